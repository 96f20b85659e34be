package report

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/console"
)

// Table is plain text in rows, the first of which has the headings. Each format escapes it in its own way.
type Table struct {
	Caption string
	Rows    [][]string
	// Labels is the number of columns at the left that hold words. The others hold figures.
	Labels int
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

var markdownSyntax = regexp.MustCompile("[\\\\`*_\\[\\]<>|~&$#]")

// EscapeMarkdown makes text safe within a line of Markdown.
func EscapeMarkdown(text string) string {
	return markdownSyntax.ReplaceAllString(console.Clean(text), `\$0`)
}

// Markdown returns the table below its caption, with a blank line after it.
func (t Table) Markdown() string {
	var out strings.Builder
	if t.Caption != "" {
		out.WriteString(EscapeMarkdown(t.Caption) + "\n\n")
	}
	for i, row := range t.Rows {
		out.WriteString("| " + join(row, EscapeMarkdown, " | ") + " |\n")
		if i == 0 {
			out.WriteString("|" + strings.Repeat("---|", t.Labels) + strings.Repeat("--:|", len(row)-t.Labels) + "\n")
		}
	}
	return out.String() + "\n"
}

// Brackets and stars get braces because \\ and the rules would take them for their own arguments.
var latexSyntax = strings.NewReplacer(`\`, `\textbackslash{}`, `{`, `\{`, `}`, `\}`, `$`, `\$`, `&`, `\&`, `#`, `\#`, `%`, `\%`,
	`_`, `\_`, `^`, `\textasciicircum{}`, `~`, `\textasciitilde{}`, `<`, `\textless{}`, `>`, `\textgreater{}`, `|`, `\textbar{}`,
	`[`, `{[}`, `]`, `{]}`, `*`, `{*}`, `(`, `{(}`, `--`, `-{}-`)

func escapeLaTeX(text string) string { return latexSyntax.Replace(console.Clean(text)) }

// LaTeX returns a longtable with the rules of booktabs.
func (t Table) LaTeX() string {
	var out strings.Builder
	fmt.Fprintf(&out, "\\begin{longtable}{%s%s}\n\\caption{%s} \\\\\n\\toprule\n",
		strings.Repeat("l", t.Labels), strings.Repeat("r", len(t.Rows[0])-t.Labels), escapeLaTeX(t.Caption))
	for i, row := range t.Rows {
		out.WriteString(join(row, escapeLaTeX, " & ") + " \\\\\n")
		if i == 0 {
			out.WriteString("\\midrule\n")
		}
	}
	return out.String() + "\\bottomrule\n\\end{longtable}\n\n"
}

func join(cells []string, escape func(string) string, separator string) string {
	escaped := make([]string, len(cells))
	for i, cell := range cells {
		escaped[i] = escape(cell)
	}
	return strings.Join(escaped, separator)
}

// Figure gives a measure to about three digits, and a dash for NaN.
func Figure(value float64) string {
	decimals := 2
	switch size := math.Abs(value); {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return "-"
	case size >= 100 || size < 1e-12:
		decimals = 0
	case size >= 10:
		decimals = 1
	case size < 0.1:
		return strconv.FormatFloat(value, 'g', 2, 64)
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

func orNaN(value *float64) float64 {
	if value == nil {
		return math.NaN()
	}
	return *value
}

// Summary has a row for each configuration.
func (a *Analysis) Summary() Table {
	t := Table{Labels: 1, Caption: fmt.Sprintf("Seconds, nodes and the time-averaged primal gap are geometric means shifted by %g s, %g and %g; "+
		"the primal integral is an arithmetic mean. They cover the %d pairs of instance and seed that every configuration has run. "+
		"A run that is not solved counts with its time limit.", TimeShift, NodeShift, GapShift, a.Common)}
	t.Add("Configuration", "Runs", "Solved", "At limit", "Wrong", "Failed", "Seconds", "Nodes", "Primal integral", "Primal gap")
	for _, s := range a.Summaries {
		t.Add(s.Config, strconv.Itoa(s.Runs), strconv.Itoa(s.Solved), strconv.Itoa(s.Limit), strconv.Itoa(s.Wrong), strconv.Itoa(s.Failed),
			Figure(orNaN(s.Seconds)), whole(s.Nodes), Figure(orNaN(s.Integral)), Figure(orNaN(s.AverageGap)))
	}
	return t
}

// Times has a row for each instance and a column for each configuration.
func (a *Analysis) Times() Table {
	return a.PerInstance(fmt.Sprintf("Seconds for each instance, as a geometric mean over the seeds shifted by %g s. "+
		"Where not every run was solved, the number that were follows.", TimeShift), func(runs []Measured) string {
		if solved := CountSolved(runs); solved < len(runs) {
			return fmt.Sprintf("%s (%d/%d)", Figure(MeanSeconds(runs)), solved, len(runs))
		}
		return Figure(MeanSeconds(runs))
	})
}

// Gaps is like Times, for the primal gap.
func (a *Analysis) Gaps() Table {
	return a.PerInstance(fmt.Sprintf("Time-averaged primal gap for each instance, as a geometric mean over the seeds shifted by %g.", GapShift),
		func(runs []Measured) string { return Figure(MeanGap(runs)) })
}

// Proofs counts each configuration's runs by what their proofs rest on.
func (a *Analysis) Proofs() Table {
	levels := []client.Proof{client.ProofExact, client.ProofSafe, client.ProofConfirmed, client.ProofUnconfirmed}
	t := Table{Labels: 1, Caption: "Runs that ended with a proof, by what it rests on."}
	t.Add("Configuration", "Exact", "Safe", "Confirmed", "Unconfirmed")
	for _, config := range a.Configs {
		counts := map[client.Proof]int{}
		for _, m := range a.Of(config.Name) {
			counts[proofOf(m.Result)]++
		}
		row := []string{config.Name}
		for _, level := range levels {
			row = append(row, strconv.Itoa(counts[level]))
		}
		t.Add(row...)
	}
	return t
}

// proofOf is a job's Proof. A run that was recorded before proofs had levels is unconfirmed.
func proofOf(job *client.Job) client.Proof {
	if !job.Status.Proven() {
		return ""
	}
	return cmp.Or(job.Proof, client.ProofUnconfirmed)
}

// PerInstance makes each cell from the runs of an instance under a configuration, of which there may be none.
func (a *Analysis) PerInstance(caption string, cell func([]Measured) string) Table {
	t := Table{Labels: 1, Caption: caption, Rows: [][]string{{"Instance"}}}
	for _, instance := range a.Instances {
		t.Add(instance.Name)
	}
	for _, config := range a.Configs {
		t.Rows[0] = append(t.Rows[0], config.Name)
		groups := ByInstance(a.Of(config.Name))
		for i, instance := range a.Instances {
			t.Rows[i+1] = append(t.Rows[i+1], cell(groups[instance.Name]))
		}
	}
	return t
}

// Remarkable lists the runs whose verdict has a reason: wrong answers, failures and new best solutions.
func (a *Analysis) Remarkable() Table {
	t := Table{Labels: 5, Rows: [][]string{{"Instance", "Configuration", "Seed", "Verdict", "Reason"}}}
	for _, m := range a.Ended {
		if m.Note != "" {
			t.Add(m.Instance, m.Config, strconv.FormatUint(m.Seed, 10), string(m.Verdict), m.Note)
		}
	}
	return t
}

// Line says in a line how a recorded run ended.
func Line(run client.Run) string {
	text := fmt.Sprintf("%s  %s  seed %d  %s %s  %s s  %s", run.Instance, run.Config, run.Seed,
		run.Result.Status, console.Number(run.Result.Objective), Figure(run.Result.Seconds), run.Verdict)
	if run.Note != "" {
		text += ": " + run.Note
	}
	return console.Clean(text)
}

func whole(value *float64) string {
	if value == nil {
		return "-"
	}
	return strconv.FormatFloat(*value, 'f', 0, 64)
}

package report

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/console"
)

// Table is plain text in rows, the first of which has the headings. Each format escapes it in its own way.
type Table struct {
	// Name tells the table from the others of a report, in letters, digits and hyphens.
	Name    string
	Caption string
	Rows    [][]string
	// Labels is the number of columns at the left that hold words. The others hold figures.
	Labels int
}

// Add appends a row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, cells) }

const markdownSigns = "\\`*_[]<>|~&$#"

// EscapeMarkdown makes text safe within a line of Markdown.
func EscapeMarkdown(text string) string {
	var out strings.Builder
	for _, r := range console.Clean(text) {
		if strings.ContainsRune(markdownSigns, r) {
			out.WriteByte('\\')
		}
		out.WriteRune(r)
	}
	return out.String()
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

// latexLetters are those beyond ASCII that pdfLaTeX sets without further packages. Any other would stop it.
const latexLetters = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĆćČčĚěŁłŃńŐőŒœŘřŚśŠšŰűŹźŻżŽž"

func escapeLaTeX(text string) string {
	var out strings.Builder
	for _, r := range latexSyntax.Replace(console.Clean(text)) {
		if r <= unicode.MaxASCII || strings.ContainsRune(latexLetters, r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "U+%04X", r)
		}
	}
	return out.String()
}

// LaTeX returns a longtable with the rules of booktabs, labelled tab:Name. Its headings repeat on each page.
func (t Table) LaTeX() string {
	// With more columns than this, a table of figures passes the edge of a page at the normal size.
	const roomyColumns = 4
	var out strings.Builder
	out.WriteString("\\begingroup\n")
	heading := escapeLaTeX
	if len(t.Rows[0]) > roomyColumns {
		heading = stacked
		out.WriteString("\\scriptsize\\setlength{\\tabcolsep}{3pt}\n")
	}
	head := "\\toprule\n" + join(t.Rows[0], heading, " & ") + " \\\\\n\\midrule\n"
	fmt.Fprintf(&out, "\\begin{longtable}{%s%s}\n\\caption{%s}\\label{tab:%s} \\\\\n%s\\endfirsthead\n%[5]s\\endhead\n\\bottomrule\n\\endfoot\n",
		strings.Repeat("l", t.Labels), strings.Repeat("r", len(t.Rows[0])-t.Labels), escapeLaTeX(t.Caption), t.Name, head)
	for _, row := range t.Rows[1:] {
		out.WriteString(join(row, escapeLaTeX, " & ") + " \\\\\n")
	}
	return out.String() + "\\end{longtable}\n\\endgroup\n"
}

// stacked breaks a long heading before its last word, as the figures below it are narrow.
func stacked(heading string) string {
	const longestUnbroken = 10
	at := strings.LastIndex(heading, " ")
	if at < 0 || len(heading) <= longestUnbroken {
		return escapeLaTeX(heading)
	}
	return `\shortstack[r]{` + escapeLaTeX(heading[:at]) + `\\` + escapeLaTeX(heading[at+1:]) + `}`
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

// Times has a row for each instance and a column for each configuration.
func (a *Analysis) Times() Table {
	return a.perInstance("times", fmt.Sprintf("Seconds for each instance, as a geometric mean over the seeds shifted by %g s. "+
		"Where not every run was solved, the number that were follows.", TimeShift), func(runs []Measured) string {
		if solved := CountSolved(runs); solved < len(runs) {
			return fmt.Sprintf("%s (%d/%d)", Figure(MeanSeconds(runs)), solved, len(runs))
		}
		return Figure(MeanSeconds(runs))
	})
}

// Gaps is like Times, for the primal gap.
func (a *Analysis) Gaps() Table {
	return a.perInstance("gaps", fmt.Sprintf("Time-averaged primal gap for each instance, as a geometric mean over the seeds shifted by %g.", GapShift),
		func(runs []Measured) string { return Figure(MeanGap(runs)) })
}

// Proofs counts each configuration's runs by what their proofs rest on.
func (a *Analysis) Proofs() Table {
	levels := []client.Proof{client.ProofExact, client.ProofSafe, client.ProofConfirmed, client.ProofUnconfirmed}
	t := Table{Name: "proofs", Labels: 1, Caption: "Runs that ended with a proof, by what it rests on."}
	t.Add("Configuration", "Exact", "Safe", "Confirmed", "Unconfirmed")
	counts := map[[2]string]int{}
	for _, m := range a.Ended {
		counts[[2]string{m.Config, string(proofOf(m.Result))}]++
	}
	for _, config := range a.Configs {
		row := []string{config.Name}
		for _, level := range levels {
			row = append(row, strconv.Itoa(counts[[2]string{config.Name, string(level)}]))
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

// perInstance makes each entry from the runs of an instance under a configuration, of which there may be none.
func (a *Analysis) perInstance(name, caption string, entry func([]Measured) string) Table {
	t := Table{Name: name, Labels: 1, Caption: caption, Rows: [][]string{{"Instance"}}}
	for _, config := range a.Configs {
		t.Rows[0] = append(t.Rows[0], config.Name)
	}
	byConfig := make([][]Measured, len(a.Configs))
	for _, instance := range a.Instances {
		for _, m := range a.byInstance[instance.Name] {
			at := a.configIndex[m.Config]
			byConfig[at] = append(byConfig[at], *m)
		}
		row := []string{instance.Name}
		for i, runs := range byConfig {
			row = append(row, entry(runs))
			byConfig[i] = runs[:0]
		}
		t.Add(row...)
	}
	return t
}

// Remarkable lists the runs whose verdict has a reason: wrong answers, failures and new best solutions.
func (a *Analysis) Remarkable() Table {
	t := Table{Name: "remarkable", Labels: 5, Rows: [][]string{{"Instance", "Configuration", "Seed", "Verdict", "Reason"}}}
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

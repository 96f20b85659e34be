package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/plot"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/shared/output"
)

// PageFile is the name of the page that Write makes.
const PageFile = "report.html"

// Document is the JSON form of a report.
type Document struct {
	Version int `json:"version"`
	client.Campaign
	Shifts   map[string]float64 `json:"shifts"`
	Summary  []Summary          `json:"summary"`
	Subsets  []Subset           `json:"subsets,omitempty"`
	Warnings []string           `json:"warnings,omitempty"`
}

// Document returns the campaign with its summary.
func (a *Analysis) Document() Document {
	shifts := map[string]float64{"seconds": TimeShift, "nodes": NodeShift, "average_primal_gap": GapShift}
	return Document{Version: 1, Campaign: a.Campaign, Shifts: shifts, Summary: a.Summaries, Subsets: a.Subsets, Warnings: a.Warnings}
}

// Write puts every form of the report into a folder. They are made side by side, as each takes seconds for a large campaign.
func (a *Analysis) Write(dir string) error {
	var makers errgroup.Group
	write := func(name string, content func() ([]byte, error)) {
		makers.Go(func() error {
			made, err := content()
			if err != nil {
				return err
			}
			return output.Write(filepath.Join(dir, name), made)
		})
	}
	tables := sync.OnceValue(func() []Table {
		all := []Table{a.Summary(), a.Recorded(), a.Ratios(), a.Families(), a.Brackets(), a.Objectives(), a.Times(), a.Gaps(), a.Proofs()}
		return slices.DeleteFunc(all, func(t Table) bool { return len(t.Rows) < 2 })
	})
	write(PageFile, a.Page)
	write("runs.csv", func() ([]byte, error) { return a.CSV(), nil })
	write("instances.csv", func() ([]byte, error) { return a.instancesCSV(), nil })
	write("results.json", a.documentText)
	write("tables.tex", func() ([]byte, error) { return LaTeX(tables(), a.Warnings), nil })
	write("tables.md", func() ([]byte, error) {
		out := bytes.NewBufferString("# " + EscapeMarkdown(a.Name) + "\n\n")
		for _, warning := range a.Warnings {
			out.WriteString("Warning: " + EscapeMarkdown(warning) + ".\n\n")
		}
		for _, t := range tables() {
			out.WriteString(t.Markdown())
		}
		return out.Bytes(), nil
	})
	makers.Go(func() error { return a.writePlots(filepath.Join(dir, "plots")) })
	return makers.Wait()
}

// documentText is indented unless the campaign is too large to read by eye, where that would double the size and the time.
func (a *Analysis) documentText() ([]byte, error) {
	const mostIndented = 10_000
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	if len(a.Runs) <= mostIndented {
		encoder.SetIndent("", " ")
	}
	err := encoder.Encode(a.Document())
	return out.Bytes(), err
}

// LaTeX returns a file of tables for \input, with the warnings as comments.
func LaTeX(tables []Table, warnings []string) []byte {
	out := bytes.NewBufferString("% Needs \\usepackage{booktabs,longtable}\n")
	for _, warning := range warnings {
		out.WriteString("% Warning: " + console.Clean(warning) + ".\n")
	}
	for _, t := range tables {
		out.WriteString("\n" + t.LaTeX())
	}
	return out.Bytes()
}

// writePlots writes each chart in both formats. The files are not synced, as there are many and the next report remakes them.
func (a *Analysis) writePlots(dir string) error {
	// mostPlots keeps a campaign of many instances from filling the folder. The page still has every chart.
	const mostPlots = 1000
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	charts := map[string]plot.Chart{}
	for _, c := range a.overview() {
		charts[strings.ToLower(strings.ReplaceAll(c.Title, " ", "-"))] = c
	}
	taken := map[string]bool{}
	for i, instance := range a.Instances[:min(len(a.Instances), mostPlots)] {
		// A dot would end the name for \includegraphics, and some file systems do not tell cases apart.
		name := "bounds-" + strings.ReplaceAll(folder.FileName(instance.Name), ".", "_")
		for taken[strings.ToLower(name)] {
			name += "-" + strconv.Itoa(i)
		}
		taken[strings.ToLower(name)] = true
		if c := a.progress(instance.Name); len(c.Lines) > 0 {
			charts[name] = c
		}
	}
	for name, c := range charts {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.WriteFile(path+".svg", c.SVG(), 0o666), os.WriteFile(path+".pdf", c.PDF(), 0o666)); err != nil {
			return err
		}
	}
	return nil
}

// CSV has a row for each recorded run.
func (a *Analysis) CSV() []byte {
	rows := [][]string{{
		"instance", "config", "seed", "status", "objective", "bound", "seconds", "verdict", "note", "gap", "nodes", "primal_integral",
		"sense", "reference", "time_limit", "slots", "kind", "instance_hash", "solution", "job", "coppice", "highs", "hardware", "proof", "proved_by",
		"options", "gap_limit", "date", "host", "commit", "processor_seconds", "peak_memory",
	}}
	for _, m := range a.Ended {
		job, instance, solution, date := m.Result, m.problem, "", ""
		if m.Checked {
			solution = folder.SolutionFile(m.Run)
		}
		if job.Finished != nil {
			date = job.Finished.UTC().Format(time.RFC3339)
		}
		var processor, memory string
		if m.Usage != nil {
			processor, memory = exact(&m.Usage.ProcessorSeconds), strconv.FormatInt(m.Usage.PeakMemory, 10)
		}
		var builds, solvers, hardware, commits []string
		for _, machine := range m.Machines {
			builds, solvers, hardware = append(builds, machine.Build), append(solvers, machine.Highs), append(hardware, machine.Hardware)
			commits = append(commits, commitOf(machine.Build))
		}
		options := plan.Options(plan.WithOptions(a.Configs[a.configIndex[m.Config]], instance.Options))
		rows = append(rows, []string{
			asText(m.Instance), asText(m.Config), strconv.FormatUint(m.Seed, 10), asText(string(job.Status)), exact(job.Objective), exact(job.Bound),
			exact(&job.Seconds), string(m.Verdict), asText(m.Note), exact(job.Gap), strconv.FormatInt(job.Nodes, 10), exact(stats.Finite(m.Integral)),
			asText(string(instance.Sense)), exact(instance.Reference.Objective), exact(job.Settings.TimeLimit), strconv.Itoa(job.Settings.MaxSlots),
			asText(instance.Kind), asText(instance.Hash), solution, asText(job.ID), asText(builds...), asText(solvers...), asText(hardware...),
			string(proofOf(job)), asText(job.ProvedBy),
			asText(options...), exact(&job.Settings.Gap), date, asText(m.Hosts...), asText(commits...), processor, memory,
		})
	}
	return csvOf(rows)
}

// commitOf returns the commit that ends a version such as v0.0.0-20260102030405-0123456789ab+dirty, or else a release's tag.
func commitOf(build string) string {
	const digits = 12
	last := build[strings.LastIndex(build, "-")+1:]
	if hash := strings.TrimSuffix(last, "+dirty"); len(hash) >= digits && strings.Trim(hash, "0123456789abcdef") == "" {
		return last
	}
	return strings.TrimPrefix(build, "devel")
}

func csvOf(rows [][]string) []byte {
	var out bytes.Buffer
	_ = csv.NewWriter(&out).WriteAll(rows) // A buffer takes everything.
	return out.Bytes()
}

// asText keeps a spreadsheet from running a cell as a formula.
func asText(parts ...string) string {
	text := console.Clean(strings.Join(parts, "; "))
	if strings.IndexAny(strings.TrimSpace(text), "=+-@") == 0 {
		return "'" + text
	}
	return text
}

func exact(value *float64) string {
	if value == nil {
		return ""
	}
	text, _ := json.Marshal(*value) // It has every digit, and an exponent only at extremes. A job's values are finite.
	return string(text)
}

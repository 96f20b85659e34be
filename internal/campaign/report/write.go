package report

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/shared/output"
)

// PageFile is the name of the page that Write makes.
const PageFile = "report.html"

// Document is the JSON form of a report.
type Document struct {
	Version int `json:"version"`
	client.Campaign
	Shifts  map[string]float64 `json:"shifts"`
	Summary []Summary          `json:"summary"`
}

// Document returns the campaign with its summary.
func (a *Analysis) Document() Document {
	shifts := map[string]float64{"seconds": TimeShift, "nodes": NodeShift, "average_primal_gap": GapShift}
	return Document{Version: 1, Campaign: a.Campaign, Shifts: shifts, Summary: a.Summaries}
}

// Write puts every form of the report into a folder.
func (a *Analysis) Write(dir string) error {
	page, pageErr := a.Page()
	document, jsonErr := json.MarshalIndent(a.Document(), "", " ")
	if err := errors.Join(pageErr, jsonErr); err != nil {
		return err
	}
	markdown, latex := "# "+EscapeMarkdown(a.Name)+"\n\n", "% Needs \\usepackage{booktabs,longtable}\n\n"
	for _, table := range []Table{a.Summary(), a.Times(), a.Gaps(), a.Proofs()} {
		markdown, latex = markdown+table.Markdown(), latex+table.LaTeX()
	}
	var err error
	for name, content := range map[string][]byte{
		"runs.csv": a.CSV(), "results.json": append(document, '\n'), "tables.md": []byte(markdown), "tables.tex": []byte(latex), PageFile: page,
	} {
		err = errors.Join(err, output.Write(filepath.Join(dir, name), content))
	}
	return err
}

// CSV has a row for each recorded run.
func (a *Analysis) CSV() []byte {
	rows := [][]string{{
		"instance", "config", "seed", "status", "objective", "bound", "seconds", "verdict", "note", "gap", "nodes", "primal_integral",
		"sense", "reference", "time_limit", "slots", "kind", "instance_hash", "solution", "job", "coppice", "highs", "hardware", "proof", "proved_by",
	}}
	instances := map[string]client.CampaignInstance{}
	for _, instance := range a.Instances {
		instances[instance.Name] = instance
	}
	for _, m := range a.Ended {
		job, instance, solution := m.Result, instances[m.Instance], ""
		if m.Checked {
			solution = folder.SolutionFile(m.Run)
		}
		var builds, solvers, hardware []string
		for _, machine := range m.Machines {
			builds, solvers, hardware = append(builds, machine.Build), append(solvers, machine.Highs), append(hardware, machine.Hardware)
		}
		rows = append(rows, []string{
			asText(m.Instance), asText(m.Config), strconv.FormatUint(m.Seed, 10), asText(string(job.Status)), exact(job.Objective), exact(job.Bound),
			exact(&job.Seconds), string(m.Verdict), asText(m.Note), exact(job.Gap), strconv.FormatInt(job.Nodes, 10), exact(known(m.Integral)),
			asText(string(instance.Sense)), exact(instance.Reference.Objective), exact(job.Settings.TimeLimit), strconv.Itoa(job.Settings.MaxSlots),
			asText(instance.Kind), asText(instance.Hash), solution, asText(job.ID), asText(builds...), asText(solvers...), asText(hardware...),
			string(proofOf(job)), asText(job.ProvedBy),
		})
	}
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

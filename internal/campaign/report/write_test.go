package report

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
)

func TestAPaperTakesTheTablesAndPlots(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("no pdflatex on the PATH; scripts/test installs it")
	}
	for name, c := range map[string]struct {
		*Analysis
		mustFit bool
	}{
		"plain":   {sample("baseline", "presolve=off", "rc_201.1"), true},
		"awkward": {sample("[x] *=5% & #1", `\input{y} $^~ (z)`, "Zürich_模型 <a>.b"), false},
	} {
		dir := t.TempDir()
		if err := c.Write(dir); err != nil {
			t.Fatal(err)
		}
		comparison := Compare(c.Analysis, c.Configs[0].Name, c.Analysis, c.Configs[1].Name)
		paper := `\documentclass{article}\usepackage[margin=1in]{geometry}\usepackage{booktabs,longtable,graphicx}\begin{document}` +
			`\ref{tab:summary} \ref{tab:ratios} \ref{tab:brackets} \ref{tab:instances} \ref{tab:compare-1} \input{tables}` +
			"\n" + string(LaTeX(comparison.Tables(1), comparison.Warnings))
		plots, _ := filepath.Glob(filepath.Join(dir, "plots", "*.pdf"))
		for _, path := range plots {
			paper += `\noindent\includegraphics[width=\linewidth]{plots/` + filepath.Base(path) + "}\n\n"
			if picture, _ := os.ReadFile(strings.TrimSuffix(path, "pdf") + "svg"); xml.Unmarshal(picture, new(struct{})) != nil {
				t.Errorf("%s has no sound SVG beside it", path)
			}
		}
		if err := os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(paper+`\end{document}`), 0o600); err != nil || len(plots) != 2+4 {
			t.Fatalf("got %d plots, %v", len(plots), err)
		}
		var log []byte
		// The second pass knows the labels and the columns' widths.
		for range 2 {
			latex := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex")
			latex.Dir = dir
			var err error
			if log, err = latex.CombinedOutput(); err != nil {
				t.Fatalf("%s: %v\n%s", name, err, log)
			}
		}
		for flaw, matters := range map[string]bool{"undefined": true, "multiply defined": true, "pdfTeX warning": true, "Overfull": c.mustFit} {
			if matters && bytes.Contains(log, []byte(flaw)) {
				t.Errorf("%s: the log says %q:\n%s", name, flaw, log)
			}
		}
	}
}

// many has four configurations on instances i0, i1, ..., of which the last has the worst objective.
func many(instances, seeds int) client.Campaign {
	c := client.Campaign{Name: "many", Configs: []client.CampaignConfig{{Name: "a"}, {Name: "b"}, {Name: "c"}, {Name: "d"}}}
	for i := range instances {
		name, optimum := fmt.Sprint("i", i), float64(i)
		c.Instances = append(c.Instances, client.CampaignInstance{Name: name, Instance: client.Instance{Hash: name}})
		for k := range seeds * len(c.Configs) {
			id := client.RunID{Instance: name, Config: c.Configs[k%4].Name, Seed: uint64(k / 4)}
			c.Runs = append(c.Runs, client.Run{RunID: id, Checked: true, Result: &client.Job{
				Status: client.StatusOptimal, Seconds: float64(1 + (i*7+k*3)%50), Objective: &optimum, Bound: &optimum,
				History: []client.Point{{Seconds: 0.5, Objective: new(optimum + 1)}, {Seconds: 1, Objective: &optimum}},
			}})
		}
	}
	verdict.JudgeAll(&c)
	return c
}

func BenchmarkAReportOfTheMostRuns(b *testing.B) {
	c := many(5000, 5)
	for b.Loop() {
		if err := Analyse(c).Write(b.TempDir()); err != nil {
			b.Fatal(err)
		}
	}
}

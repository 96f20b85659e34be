package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/report"
	"github.com/coppice-solver/coppice/internal/testkit/program"
	"github.com/coppice-solver/coppice/shared/highs/install"
)

func TestASuiteIsRunCheckedResumedAndRedone(t *testing.T) {
	if _, installed := install.Library(install.Version); !installed {
		t.Skip("this needs the preferred HiGHS; run `coppice setup`")
	}
	lists := filepath.Dir(program.WriteFile(t, "easy.test", program.Example("workshop.lp")))
	if err := os.WriteFile(filepath.Join(lists, "values.solu"), []byte("=opt= workshop 1521\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	b := &bench{
		out: t.TempDir(), coppice: program.Path(t), other: program.Path(t),
		solvers: []string{coppice, other, highsOne}, options: map[string]string{"baseline": "true"},
	}
	chosen, err := b.check([]string{lists, "easy"})
	if err != nil {
		t.Fatal(err)
	}
	run := func() []client.Run {
		var tables strings.Builder
		if err := b.run(t.Context(), chosen, &tables); err != nil || !strings.Contains(tables.String(), "median extra seconds") {
			t.Fatal(err, tables.String())
		}
		if !regexp.MustCompile(`highspy on one thread +\| ` + install.Version).MatchString(tables.String()) {
			t.Errorf("the tables do not name the peer's version:\n%s", &tables)
		}
		f, err := folder.Read(filepath.Join(b.out, "easy"))
		if err != nil {
			t.Fatal(err)
		}
		return f.Campaign(nil).Runs
	}
	first := run()
	for _, r := range first {
		if history := r.Result.History; r.Verdict != client.VerdictOK || !r.Checked || history[len(history)-1].Seconds > r.Result.Seconds {
			t.Errorf("got %+v with %+v", r, r.Result)
		}
		if (r.Result.Source == "baseline") != (r.Config == coppice) {
			t.Errorf("the options are for Coppice alone, and %s has a solution by %q", r.Config, r.Result.Source)
		}
	}
	b.redo = []string{coppice}
	if second := run(); len(second) != 3 || second[0].Result.ID == first[0].Result.ID || second[1].Result.Seconds != first[1].Result.Seconds {
		t.Errorf("only Coppice should have run again: %+v", second)
	}
}

func TestTheLogOfHighs(t *testing.T) {
	var r trial
	r.readHighs("         0       0         0   0.00%   -inf            inf                  inf        0      0      0         0     0.0s", 1)
	r.readHighs(" L    1204k     115        21  93.10%   -61.5           -40*               53.75%      164     28    157      1986     4.3s", 2)
	r.readHighs("  Status            Time limit reached", 3)
	if h := r.job.History; len(h) != 2 || h[0].Objective != nil || *h[1].Objective != -40 || *h[1].Bound != -61.5 || r.job.Status != client.StatusTimeLimit {
		t.Errorf("got %+v", r.job)
	}
}

func TestMeasuresUseOnlyPairedRuns(t *testing.T) {
	f := &findings{Analysis: &report.Analysis{}}
	for solver, times := range map[string][]float64{coppice: {1, 7, 50}, highsOne: {15, 3}} {
		for i, seconds := range times {
			f.Ended = append(f.Ended, report.Measured{Run: client.Run{RunID: client.RunID{Instance: "abc"[i : i+1], Config: solver}}, Charged: seconds})
		}
	}
	f.Instances = []client.CampaignInstance{{Name: "a"}, {Name: "b"}, {Name: "c"}}
	// The shifted means are 3 and 7, and the extra times -14 and 4.
	f.proof()
	f.easy()
	if len(f.measures) != 2 || f.measures[0][3] != "2.33" || f.measures[0][4] != "yes" || f.measures[1][3] != "-5.00" || f.losses[0][1] != "b" {
		t.Errorf("got %q and the losses %q", f.measures, f.losses)
	}
}

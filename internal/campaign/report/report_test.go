package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
)

// sample has two configurations on instances whose optimum is -100, with a limit of 15 s. Only the first has run d.
func sample(first, second, a string) *Analysis {
	c := client.Campaign{Name: a, Configs: []client.CampaignConfig{{Name: first}, {Name: second}}}
	for _, name := range []string{a, "b", "c", "d"} {
		c.Instances = append(c.Instances, client.CampaignInstance{
			Name: name, Instance: client.Instance{Hash: name}, Reference: client.Reference{Status: client.StatusOptimal, Objective: new(-100.0)},
		})
	}
	add := func(config, instance string, status client.Status, seconds, objective float64) {
		c.Runs = append(c.Runs, client.Run{RunID: client.RunID{Instance: instance, Config: config}, Key: "0", Checked: true, Result: &client.Job{
			Status: status, Seconds: seconds, Objective: &objective, Settings: client.Settings{TimeLimit: new(15.0)},
			Instance: client.Instance{Hash: instance}, History: []client.Point{{Seconds: 1, Objective: &objective}},
		}})
	}
	add(first, a, "optimal", 1, -100)
	add(first, "b", "optimal", 3, -100)
	add(first, "c", "optimal", 7, -100)
	add(first, "d", "optimal", 14, -100)
	add(second, a, "optimal", 1.5, -100)
	add(second, "b", "time_limit", 15.2, -50)
	add(second, "c", "optimal", 2, -90)
	c.Runs = append(c.Runs, client.Run{RunID: client.RunID{Instance: "d", Config: second}})
	verdict.JudgeAll(&c)
	return Analyse(c)
}

func TestSummaryAndComparison(t *testing.T) {
	a := sample("x", "y", "a")
	x, y := a.Summaries[0], a.Summaries[1]
	if a.Common != 3 || x.Runs != 3 || x.Solved != 3 || x.Recorded.Solved != 4 || len(a.Recorded().Rows) != 3 || y.Runs != 3 || y.Solved != 1 || y.Limit != 1 || y.Wrong != 1 {
		t.Fatalf("got %d common runs, %+v and %+v", a.Common, x, y)
	}
	c := Compare(a, "x", a, "y")
	// The time-out and the wrong answer both count with 15 s. The one has a gap of 0.5 for 14 s, and the other of 1 throughout.
	for what, pair := range map[string][2]float64{
		"x seconds":     {*x.Seconds, 3},
		"y seconds":     {*y.Seconds, math.Cbrt(2.5*16*16) - 1},
		"x integral":    {*x.Integral, 1},
		"y integral":    {*y.Integral, (1 + 8 + 15) / 3.0},
		"y gap":         {*y.AverageGap, math.Cbrt((1.0/15+0.001)*(8.0/15+0.001)*1.001) - 0.001},
		"compared":      {*c.Seconds.First, 3},
		"ratio":         {*c.Seconds.Ratio.Value, *y.Seconds / 3},
		"in the report": {*a.Subsets[0].Configs[1].SecondsRatio.High, *c.Seconds.Ratio.High},
		"highest":       {*c.Seconds.Ratio.High, 15.0 / 3},
		"y final gap":   {*y.FinalGap, (0 + 0.5 + 1) / 3},
		"p":             {c.Seconds.Test.P, 2.0 / 8},
		"pairs":         {float64(c.AverageGap.Test.Pairs), 2},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-9 {
			t.Errorf("%s: got %v, want %v", what, pair[0], pair[1])
		}
	}
	// y solves one run of three, at 1.5 times the time of x. The axis ends at 2.2, and at 104%.
	if got, want := string(a.overview()[1].SVG()), `"M0 210H205.7V142.7H400"`; !strings.Contains(got, want) {
		t.Errorf("the profile %s lacks %s", got, want)
	}
}

func TestUsersTextStaysText(t *testing.T) {
	a := sample("=SUM(1,2)", "a|b_c & 5% \\x\n", "../<img src=x>")
	rows, err := csv.NewReader(bytes.NewReader(a.CSV())).ReadAll()
	if err != nil || len(rows) != 8 || rows[1][1] != "'=SUM(1,2)" || rows[1][4] != "-100" {
		t.Errorf("got %q, %v", rows, err)
	}
	if page, err := a.Page(); err != nil || bytes.Contains(page, []byte("<img")) || !bytes.Contains(page, []byte("&lt;img src=x&gt;")) {
		t.Errorf("the page takes a name for markup, or fails: %v", err)
	}
	if text := a.Times().Markdown(); !strings.Contains(text, `| a\|b\_c \& 5% \\x? |`) || !strings.Contains(text, `\<img`) {
		t.Error(text)
	}
	if text := a.Times().LaTeX(); !strings.Contains(text, `a\textbar{}b\_c \& 5\% \textbackslash{}x?`) {
		t.Error(text)
	}
	if file := folder.SolutionFile(a.Runs[0]); filepath.Dir(file) != "solutions" || strings.ContainsAny(file, "< (") {
		t.Error(file)
	}
}

func TestAReportOfNoRuns(t *testing.T) {
	c := sample("x", "y", "a").Campaign
	c.Runs = c.Runs[len(c.Runs)-1:]
	a := Analyse(c)
	if err := a.Write(t.TempDir()); err != nil || a.Summaries[0].Seconds != nil {
		t.Errorf("got %+v, %v", a.Summaries, err)
	}
}

func expectRows(t *testing.T, table Table, want ...string) {
	t.Helper()
	var got []string
	for _, row := range table.Rows {
		got = append(got, strings.Join(row, "|"))
	}
	for _, start := range want {
		if !slices.ContainsFunc(got, func(row string) bool { return strings.HasPrefix(row, start) }) {
			t.Errorf("no row starts with %s:\n%s", start, strings.Join(got, "\n"))
		}
	}
}

// rejudged is the sample after a change to it.
func rejudged(change func(c *client.Campaign)) *Analysis {
	c := sample("x", "y", "a").Campaign
	change(&c)
	verdict.JudgeAll(&c)
	return Analyse(c)
}

func TestAHeuristicIsShownAsSuch(t *testing.T) {
	a := rejudged(func(c *client.Campaign) {
		for _, run := range c.Runs[4:7] {
			run.Result.Status, run.Result.Seconds = client.StatusFeasible, 0.01
		}
	})
	expectRows(t, a.Summary(), "Configuration|Runs|Solved|Feasible|At limit|Wrong|Failed|Seconds|", "y|3|0|3|0|0|0|0.01|")
	if len(a.Warnings) != 1 || a.Subsets[0].Configs[2].Solved != 3 {
		t.Errorf("got the warnings %q, and the virtual best %+v", a.Warnings, a.Subsets[0].Configs[2])
	}
}

func TestOptimalRunsEndWithoutAGap(t *testing.T) {
	a := rejudged(func(c *client.Campaign) {
		// The published value is rounded to the better side.
		c.Instances[1].Reference.Objective, c.Instances[1].Reference.ObjectiveTolerance = new(-100.04), 0.05
	})
	if x := a.Summaries[0]; *x.FinalGap != 0 || *x.Integral != 1 {
		t.Errorf("got a final gap of %v and an integral of %v", *x.FinalGap, *x.Integral)
	}
}

func TestFamiliesBracketsAndTheVirtualBest(t *testing.T) {
	a := rejudged(func(c *client.Campaign) {
		c.Instances[0].Group, c.Instances[2].Group = "ac", "ac"
		c.Runs[4].Result.Seconds = 0.5
		c.Runs[0].Machines, c.Runs[4].Machines = []client.Machine{{Hardware: "slow"}}, []client.Machine{{Hardware: "fast"}}
	})
	// The best times are 0.5, 3 and 7 s, since y's 2 s are for a wrong answer.
	expectRows(t, a.Ratios(), "all|x|3|3|3|3.00|-|", "all|virtual best|3|3|3|2.63|0.88 [0.50, 1.00]|")
	expectRows(t, a.Families(), "ac|x|2|2|2|3.00|", "other|y|1|1|0|15.0|5.00|")
	expectRows(t, a.Brackets(), "[1, limit]|x|3|", "[10, limit]|y|2|2|0|15.0|", "solved by all|y|1|1|1|0.50|0.50|")
	if len(a.Warnings) != 1 || !strings.Contains(a.Warnings[0], "different processors") {
		t.Errorf("got the warnings %q", a.Warnings)
	}
	got := families([]client.CampaignInstance{{Name: "rc_201.1"}, {Name: "rc_202.4"}, {Name: "air04"}, {Name: "10teams"}, {Name: "30n"}})
	if got["rc_201.1"] != "rc" || got["air04"] != "other" || got["30n"] != "other" {
		t.Errorf("got the families %v", got)
	}
}

func TestFiguresOverSeeds(t *testing.T) {
	a := rejudged(func(c *client.Campaign) {
		c.Instances[0].Sense, c.Instances[0].Reference = client.Maximize, client.Reference{}
		for i := range 3 {
			job := c.Runs[i].Result
			c.Runs[i].Instance, c.Runs[i].Seed = "a", uint64(i)
			job.Status, job.Objective, job.Bound, job.Gap = client.StatusFeasible, new(10+2*float64(i)), new(20+float64(i)), new(float64(i)/10)
		}
	})
	expectRows(t, a.Objectives(), "a|x|3|0|3|14|12|2.00|20|10.0|1.00|3.67|3.06")
}

func TestTheCommitOfABuild(t *testing.T) {
	for build, want := range map[string]string{
		"v0.0.0-20260102030405-0123456789ab+dirty": "0123456789ab+dirty", "devel-0123456789ab": "0123456789ab", "v1.2.0-rc1": "v1.2.0-rc1", "devel": "",
	} {
		if got := commitOf(build); got != want {
			t.Errorf("%s: got %q", build, got)
		}
	}
}

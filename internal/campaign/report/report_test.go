package report

import (
	"bytes"
	"encoding/csv"
	"math"
	"path/filepath"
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
	if a.Common != 3 || x.Runs != 4 || x.Solved != 4 || y.Runs != 3 || y.Solved != 1 || y.Limit != 1 || y.Wrong != 1 {
		t.Fatalf("got %d common runs, %+v and %+v", a.Common, x, y)
	}
	c := Compare(a, "x", a, "y")
	// The time-out and the wrong answer both count with 15 s. The one has a gap of 0.5 for 14 s, and the other of 1 throughout.
	for what, pair := range map[string][2]float64{
		"x seconds":  {*x.Seconds, 3},
		"y seconds":  {*y.Seconds, math.Cbrt(2.5*16*16) - 1},
		"x integral": {*x.Integral, 1},
		"y integral": {*y.Integral, (1 + 8 + 15) / 3.0},
		"y gap":      {*y.AverageGap, math.Cbrt((1.0/15+0.001)*(8.0/15+0.001)*1.001) - 0.001},
		"compared":   {*c.Seconds.First, 3},
		"p":          {c.Seconds.Test.P, 2.0 / 8},
		"pairs":      {float64(c.AverageGap.Test.Pairs), 2},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-9 {
			t.Errorf("%s: got %v, want %v", what, pair[0], pair[1])
		}
	}
	// y solves one run of three, at 1.5 times the time of x. The axis ends at 2.2, and at 104%.
	if got, want := a.overview()[1].Lines[1].Path, "M0 210H205.7V142.7H400"; got != want {
		t.Errorf("the profile is %s, want %s", got, want)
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

package verdict

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit/program"
	"github.com/coppice-solver/coppice/jobs/mip"
)

var none = math.NaN()

func value(x, sign float64) *float64 {
	if math.IsNaN(x) {
		return nil
	}
	return new(sign * x)
}

func ran(status client.Status, objective, bound, sign float64) client.Run {
	return client.Run{RunID: client.RunID{Instance: "a"}, Checked: !math.IsNaN(objective), Result: &client.Job{
		Status: status, Objective: value(objective, sign), Bound: value(bound, sign), Settings: client.Settings{Gap: 1e-4},
	}}
}

func solu(t *testing.T, text string) (map[string]client.Reference, error) {
	t.Helper()
	return ReadSolu(program.WriteFile(t, "values.solu", text))
}

func TestEveryTagInBothSenses(t *testing.T) {
	for _, c := range []struct {
		lines            string
		status           client.Status
		objective, bound float64
		want             client.Verdict
	}{
		{"=opt= a 1000", "optimal", 1000, 1000, "ok"},
		{"=opt= a 1000", "optimal", 1000.0005, 1000.0005, "ok"},
		{"=opt= a 1000", "optimal", 1000.09, 999.995, "ok"},
		{"=opt= a 1000", "optimal", 1000.09, 1000.09, "invalid_bound"},
		{"=opt= a 1000", "optimal", 1000.2, 1000.2, "wrong_objective"},
		{"=opt= a 1000", "optimal", 999.95, 999.95, "ok"},
		{"=opt= a 1000", "optimal", 999, 999, "wrong_objective"},
		{"=opt= a 1000", "optimal", none, none, "wrong_objective"},
		{"=opt= a 1000", "time_limit", 1100, 900, "limit_reached"},
		{"=opt= a 1000", "time_limit", none, 1001, "invalid_bound"},
		{"=opt= a 1000", "time_limit", 990, none, "wrong_objective"},
		{"=opt= a 1000", "feasible", 1000, none, "feasible"},
		{"=opt= a 1000", "infeasible", none, none, "wrong_objective"},
		{"=opt= a 1000", "unbounded", none, none, "wrong_objective"},
		{"=opt= a 1000", "failed", none, none, "failed"},
		{"=opt= a 1000", "cancelled", 1100, none, "failed"},
		{"=opt= a 1000", "running", none, none, "pending"},
		{"=opt= a 0", "optimal", 1e-9, 1e-9, "ok"},
		{"=opt= a 0", "optimal", 1e-3, 1e-3, "wrong_objective"},
		{"=opt= a 111.111", "optimal", 111.1114, 111.1114, "ok"},
		{"=inf= a", "infeasible", none, none, "ok"},
		{"=inf= a", "time_limit", none, 5, "limit_reached"},
		{"=inf= a", "time_limit", 7, 5, "wrong_objective"},
		{"=inf= a", "unbounded", none, none, "wrong_objective"},
		{"=unbd= a", "unbounded", none, none, "ok"},
		{"=unbd= a", "optimal", 7, 7, "wrong_objective"},
		{"=unbd= a", "infeasible", none, none, "wrong_objective"},
		{"=unbd= a", "time_limit", 7, none, "limit_reached"},
		{"=unbd= a", "time_limit", 7, 5, "invalid_bound"},
		{"=best= a 1000", "optimal", 1000, 1000, "ok"},
		{"=best= a 1000", "optimal", 1010, 1010, "wrong_objective"},
		{"=best= a 1000", "time_limit", 990, 900, "new_best"},
		{"=best= a 1000", "time_limit", 1000, 900, "limit_reached"},
		{"=best= a 1000\n=bestdual= a 950", "optimal", 990, 990, "new_best"},
		{"=best= a 1000\n=bestdual= a 950", "time_limit", 940, 900, "wrong_objective"},
		{"=bestdual= a 950", "optimal", 950, 950, "ok"},
		{"=bestdual= a 950", "optimal", 990, 990, "unverified"},
		{"=bestdual= a 950", "infeasible", none, none, "unverified"},
		{"=feas= a", "optimal", 7, 7, "unverified"},
		{"=feas= a", "infeasible", none, none, "wrong_objective"},
		{"=unkn= a", "infeasible", none, none, "unverified"},
		{"=unkn= a", "time_limit", 7, 8, "invalid_bound"},
		{"=opt= b 3", "optimal", 7, 7, "unverified"},
	} {
		for _, sense := range []client.Sense{client.Minimize, client.Maximize} {
			references, err := solu(t, c.lines)
			if err != nil {
				t.Fatal(err)
			}
			reference, sign := references["a"], Sign(sense)
			for _, published := range []*float64{reference.Objective, reference.Bound} {
				if published != nil {
					*published *= sign
				}
			}
			if got, note := Judge(ran(c.status, c.objective, c.bound, sign), client.CampaignInstance{Sense: sense, Reference: reference}); got != c.want {
				t.Errorf("%v, %s: got %s (%s)", c, sense, got, note)
			}
		}
	}
}

func TestRunsThatContradictEachOther(t *testing.T) {
	for _, sense := range []client.Sense{client.Minimize, client.Maximize} {
		sign := Sign(sense)
		faulty := ran("time_limit", 1, none, sign)
		faulty.Checked, faulty.Fault = false, "a row is broken"
		c := client.Campaign{Instances: []client.CampaignInstance{{Name: "a", Sense: sense}}, Runs: []client.Run{
			ran("optimal", 100, 100, sign), ran("time_limit", 90, 50, sign), ran("infeasible", none, none, sign),
			ran("optimal", 90.001, 89.995, sign), faulty, {RunID: client.RunID{Instance: "a"}},
		}}
		JudgeAll(&c)
		for i, want := range []client.Verdict{"contradiction", "limit_reached", "contradiction", "unverified", "invalid_solution", "pending"} {
			if c.Runs[i].Verdict != want {
				t.Errorf("%s: run %d is %s, want %s", sense, i, c.Runs[i].Verdict, want)
			}
		}
		if c.Done != 5 || c.Wrong != 3 || c.Solved != 1 {
			t.Errorf("got %+v", c)
		}
		c.Runs = []client.Run{ran("unbounded", none, none, sign), ran("optimal", 3, 3, sign)}
		if JudgeAll(&c); c.Wrong != 2 {
			t.Errorf("unbounded against optimal: got %v", c.Verdicts)
		}
	}
}

func TestCheckReadsTheFileBack(t *testing.T) {
	instance, err := mip.Kind{}.Read("a.lp", strings.NewReader("Maximize\n 3 x\nSubject To\n cap: x <= 2\nEnd\n"))
	if err != nil {
		t.Fatal(err)
	}
	job := client.Job{Sense: client.Maximize, Objective: new(6.0)}
	for file, good := range map[string]bool{"=obj= 6\nx 2\n": true, "=obj= 6\nx 1\n": false, "x 3\n": false, "=infeas=\n": false, "": false} {
		if err := Check(instance, job, []byte(file)); (err == nil) != good {
			t.Errorf("%q: got %v", file, err)
		}
	}
}

func TestReadingSolu(t *testing.T) {
	got, err := solu(t, "\ufeff# values\r\n=OPT=\tmy model\t-1.5e3 # proven\r\n\r\n=best= 7 9\n=opt= 7 8\n=best= c 1e+20\n=inf= 12")
	want := map[string]client.Reference{
		"my model": {Status: "optimal", Objective: new(-1500.0)}, "7": {Status: "optimal", Objective: new(8.0)}, "c": {}, "12": {Status: "infeasible"},
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	for _, line := range []string{"=opt= b", "=opt= b 1,5", "=opt= b 1 234", "=opt= a 2", "=inf= a", "opt b 1", "=best=", "=opt= b nan"} {
		if _, err := solu(t, "=opt= a 1\n"+line); err == nil || !strings.Contains(err.Error(), "values.solu:2: ") {
			t.Errorf("%q: got %v", line, err)
		}
	}
}

func TestAReferenceIsAsExactAsItsDigits(t *testing.T) {
	for _, c := range []struct {
		published            string
		objective, tolerance float64
		agrees               bool
	}{
		{"444.54", 444.5425, 0, true}, {"444.54", 444.535, 0, true}, {"444.54", 444.546, 0, false}, {"444.54", 444.534, 0, false},
		{"4.4454e2", 444.5425, 0, true}, {"444.540", 444.5425, 0, false}, {"682.4", 682.403, 0, true}, {"682.40", 682.41, 0, false},
		{"444.00", 444.003, 0, true}, {"444.00", 445, 0, false}, {"444", 444.3, 0, false}, {"444.0", 444.03, 0, false}, {"0.0", 0.04, 0, false},
		{"1.2e3", 1201, 0, false}, {"6307996", 6307997, 0, false}, {"6307996.0", 6307995, 0, false}, {"6307996", 6307996.0001, 0, true},
		{"1.2345679e+08", 123456789, 0, true}, {"444", 444.3, 1e-3, true}, {"444.54", 444.5425, 1e-6, false},
	} {
		for _, sign := range []float64{1, -1} {
			references, err := solu(t, "=opt= a "+map[float64]string{-1: "-"}[sign]+c.published)
			if err != nil {
				t.Fatal(err)
			}
			instance, run := client.CampaignInstance{Reference: references["a"]}, ran("optimal", c.objective, c.objective, sign)
			if c.tolerance > 0 {
				instance.Reference = Within(instance.Reference, c.tolerance)
			}
			run.Result.Settings.Gap = 0
			if got, note := Judge(run, instance); (got == client.VerdictOK) != c.agrees {
				t.Errorf("%+v, sign %v: got %s (%s)", c, sign, got, note)
			}
		}
	}
}

func TestRoundingMakesNoRecordAndHidesNoContradiction(t *testing.T) {
	references, err := solu(t, "=opt= a 2.5\n=best= b 444.54\n=bestdual= b 440.1")
	if err != nil {
		t.Fatal(err)
	}
	for objective, want := range map[float64]client.Verdict{444.537: "limit_reached", 444.53: "new_best", 440.06: "new_best", 440.04: "wrong_objective"} {
		run := ran("time_limit", objective, none, 1)
		run.Result.Settings.Gap = 0
		if got, _ := Judge(run, client.CampaignInstance{Reference: references["b"]}); got != want {
			t.Errorf("%v: got %s, want %s", objective, got, want)
		}
	}
	c := client.Campaign{
		Instances: []client.CampaignInstance{{Name: "a", Reference: references["a"]}},
		Runs:      []client.Run{ran("optimal", 2.54, 2.54, 1), ran("optimal", 2.51, 2.51, 1)},
	}
	if JudgeAll(&c); c.Runs[0].Verdict != client.VerdictContradiction || c.Runs[1].Verdict != client.VerdictOK {
		t.Errorf("got %v", c.Verdicts)
	}
}

func TestEachVariantIsJudgedByItself(t *testing.T) {
	c := client.Campaign{Instances: []client.CampaignInstance{{
		Name: "a", Reference: client.Reference{Status: "optimal", Objective: new(10.0)}, Variants: map[string]client.Variant{
			"1": {Hash: "one"}, "1 again": {Hash: "one"}, "2": {Hash: "two", Reference: client.Reference{Status: "optimal", Objective: new(14.0)}},
		},
	}}}
	for i, config := range []string{"0", "1", "1 again", "2"} {
		run := ran("optimal", 10+float64(i), 10+float64(i), 1)
		run.Config = config
		c.Configs, c.Runs = append(c.Configs, client.CampaignConfig{Name: config}), append(c.Runs, run)
	}
	JudgeAll(&c)
	for i, want := range []client.Verdict{"ok", "unverified", "contradiction", "wrong_objective"} {
		if c.Runs[i].Verdict != want {
			t.Errorf("run %d is %s, want %s", i, c.Runs[i].Verdict, want)
		}
	}
	if alone := Problems(c.Instances[0], c.Configs[1:3])("1"); alone.Reference != c.Instances[0].Reference {
		t.Errorf("the one problem that all solve has the reference %+v", alone.Reference)
	}
}

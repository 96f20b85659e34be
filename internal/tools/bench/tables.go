package main

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/report"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
	"github.com/coppice-solver/coppice/internal/console"
)

// findings are what one suite shows.
type findings struct {
	*report.Analysis
	suite   suite
	reading map[string]reading

	// measures are rows of the table of targets, and losses those of the table of models on which Coppice is behind.
	measures, losses [][]string
	tables           []report.Table
}

// target is a limit on a measure, with a further one to aim for. The zero value is none.
type target struct {
	must, aim string
	met       func(float64) bool
}

func atLeast(limit float64, aim string) target {
	return target{fmt.Sprintf("at least %g", limit), aim, func(x float64) bool { return x >= limit }}
}

func atMost(limit float64, aim string) target {
	return target{fmt.Sprintf("at most %g", limit), aim, func(x float64) bool { return x <= limit }}
}

// add notes a measure, unless it has no runs to rest on.
func (f *findings) add(name string, runs int, value float64, t target) {
	if runs == 0 {
		return
	}
	met := ""
	if t.met != nil {
		met = map[bool]string{true: "yes", false: "NO"}[t.met(value)]
	}
	f.measures = append(f.measures, []string{f.suite.name + ": " + name, t.must, t.aim, report.Figure(value), met, fmt.Sprint(runs)})
}

// paired returns two solvers' runs on the models and seeds that both have run, in the same order.
func (f *findings) paired(first, second string) (a, b []report.Measured) {
	others := f.Of(second)
	for _, m := range f.Of(first) {
		if at := slices.IndexFunc(others, func(o report.Measured) bool { return o.Instance == m.Instance && o.Seed == m.Seed }); at >= 0 {
			a, b = append(a, m), append(b, others[at])
		}
	}
	return a, b
}

func (f *findings) lose(model, peer, what, ours, theirs string) {
	f.losses = append(f.losses, []string{f.suite.name, model, peer, what, ours, theirs})
}

// behind notes the models on which a mean of ours is higher than a peer's by more than a margin.
func (f *findings) behind(solver, peer, what string, mean func([]report.Measured) float64, margin float64) {
	ours, theirs := f.paired(solver, peer)
	a, b := report.ByInstance(ours), report.ByInstance(theirs)
	for _, instance := range f.Instances {
		if x, y := mean(a[instance.Name]), mean(b[instance.Name]); x > y+margin {
			f.lose(instance.Name, peer, what, report.Figure(x), report.Figure(y))
		}
	}
}

func (f *findings) proof() {
	targets := map[string]target{highsOne: atLeast(1.3, "2"), highsTwo: atLeast(1.15, "")}
	for _, peer := range peers {
		ours, theirs := f.paired(coppice, peer)
		f.add("times as fast as "+peer+", shifted geometric mean (1 s)", len(ours), report.MeanSeconds(theirs)/report.MeanSeconds(ours), targets[peer])
		f.behind(coppice, peer, "seconds", report.MeanSeconds, 0)
	}
	simulated, actual := f.paired(simulate2, coppice)
	f.add("simulated over real time on 2 slots, geometric mean", len(actual), meanRatio(simulated, actual),
		target{must: "0.75 to 1.25", met: func(x float64) bool { return math.Abs(x-1) <= 0.25 }})
	f.tables = []report.Table{f.Summary(), f.Recorded(), f.Times()}
}

func (f *findings) hard() {
	targets := map[string]target{highsTwo: atMost(0.5, "0.25")}
	for _, peer := range peers {
		ours, theirs := f.paired(coppice, peer)
		f.add("time-averaged primal gap over that of "+peer+", shifted geometric mean (0.001)", len(ours),
			report.MeanGap(ours)/report.MeanGap(theirs), targets[peer])
		f.behind(coppice, peer, "primal gap", report.MeanGap, 0)
	}
	f.tables = []report.Table{f.Summary(), f.Recorded(), f.Gaps()}
}

func (f *findings) easy() {
	const allowed = 0.15
	ours, theirs := f.paired(coppice, highsOne)
	extra := make([]float64, len(ours))
	for i := range ours {
		extra[i] = ours[i].Charged - theirs[i].Charged
	}
	f.add("median extra seconds over "+highsOne, len(ours), stats.Median(extra), atMost(allowed, "0"))
	f.behind(coppice, highsOne, "seconds", report.MeanSeconds, allowed)
	f.behind(coppice, other, "seconds", report.MeanSeconds, allowed)
	f.tables = []report.Table{f.Summary(), f.Recorded(), f.Times()}
}

// worse reports that our value lies behind the peer's by more than the gap that both were given. With a sign of 1,
// lower is better. A missing value is the worst.
func worse(ours, theirs *float64, sign float64) bool {
	return theirs != nil && (ours == nil || sign*(*ours-*theirs) > client.DefaultGap*math.Abs(*theirs)+verdict.Tolerance(*theirs))
}

func (f *findings) large() {
	table := report.Table{Labels: 2, Rows: [][]string{{"Model", "Solver", "Objective", "Bound", "Seconds", "Reading, seconds"}},
		Caption: "Reading is the best of three tries: for Coppice inside a running process, for HiGHS from its start until it describes the model."}
	for _, m := range f.Ended {
		seconds := math.NaN()
		if times, found := f.reading[m.Instance]; found {
			seconds = map[bool]float64{false: times.ours, true: times.highs}[isPeer(m.Config)]
		}
		table.Add(m.Instance, m.Config, console.Number(m.Result.Objective), console.Number(m.Result.Bound),
			report.Figure(m.Result.Seconds), report.Figure(seconds))
	}
	f.tables = []report.Table{table}

	ours, theirs := f.paired(coppice, highsOne)
	var objectives, bounds, slowest float64
	for i, m := range ours {
		a, b, sign := m.Result, theirs[i].Result, verdict.Sign(m.Result.Sense)
		if worse(a.Objective, b.Objective, sign) {
			objectives++
			f.lose(m.Instance, highsOne, "objective", console.Number(a.Objective), console.Number(b.Objective))
		}
		if worse(a.Bound, b.Bound, -sign) {
			bounds++
			f.lose(m.Instance, highsOne, "bound", console.Number(a.Bound), console.Number(b.Bound))
		}
	}
	for _, instance := range f.Instances {
		if times, found := f.reading[instance.Name]; found {
			if slowest = max(slowest, times.ours/times.highs); times.ours > times.highs {
				f.lose(instance.Name, highsOne, "reading", report.Figure(times.ours), report.Figure(times.highs))
			}
		}
	}
	f.add("runs with a worse solution than "+highsOne, len(ours), objectives, atMost(0, ""))
	f.add("runs with a worse bound than "+highsOne, len(ours), bounds, atMost(0, ""))
	f.add("reading time over that of HiGHS, worst model", len(f.reading), slowest, atMost(1, ""))
}

// meanRatio is the geometric mean of the paired runs' times, first over second.
func meanRatio(first, second []report.Measured) float64 {
	ratios := make([]float64, len(first))
	for i := range first {
		ratios[i] = first[i].Charged / second[i].Charged
	}
	return stats.ShiftedGeometricMean(ratios, 0)
}

func (f *findings) tree() {
	ours, theirs := f.paired(simulate8, highsOne)
	f.add("simulated speed-up over "+highsOne+" on 8 slots, geometric mean", len(ours), meanRatio(theirs, ours), atLeast(3, "4"))
	ours, theirs = f.paired(simulate32, highsOne)
	longest := longestFor(f.Analysis)
	isLong := func(m report.Measured) bool { return slices.Contains(longest, m.Instance) }
	ours, theirs = report.Where(ours, isLong), report.Where(theirs, isLong)
	f.add("simulated speed-up on 32 slots, the three longest models", len(ours), meanRatio(theirs, ours), atLeast(6, "10"))
	f.behind(simulate8, highsOne, "simulated seconds", report.MeanSeconds, 0)
	f.tables = []report.Table{f.Times()}
}

// remarks lists the runs with a wrong answer, a failure, or anything else to say.
func (f *findings) remarks() report.Table {
	table := f.Remarkable()
	for _, m := range f.Ended {
		if len(m.Result.Warnings) > 0 {
			table.Add(m.Instance, m.Config, fmt.Sprint(m.Seed), string(m.Verdict), strings.Join(m.Result.Warnings, "; "))
		}
	}
	return table
}

// solversTable says what ran, by the records. A solver whose runs were made with several builds has a row for each.
func solversTable(runs map[string][]report.Measured) report.Table {
	table := report.Table{Labels: 5, Rows: [][]string{{"Solver", "Program", "HiGHS", "Options", "Hardware"}},
		Caption: "Times are those of whole processes, except that HiGHS' leave out the start of Python, and that " +
			"simulate-N has the virtual time of N simulated slots."}
	programs := map[string]string{highsOne: "highspy on one thread", highsTwo: "highspy on two threads", scip: "pyscipopt " + scipVersion}
	for _, solver := range solverNames {
		for _, machine := range report.Machines(runs[solver]) {
			var options []string
			set := runs[solver][0].Result.Settings.Options
			for _, key := range slices.Sorted(maps.Keys(set)) {
				options = append(options, key+"="+set[key])
			}
			table.Add(solver, cmp.Or(programs[solver], "Coppice "+machine.Build), machine.Highs, strings.Join(options, " "), machine.Hardware)
		}
	}
	return table
}

func printFindings(out io.Writer, all []*findings) {
	targets := report.Table{Labels: 3, Rows: [][]string{{"Measure", "Must be", "Aim", "Measured", "Met", "Runs"}}}
	losses := report.Table{Labels: 4, Rows: [][]string{{"Suite", "Model", "Peer", "Measure", "Coppice", "Peer's"}}}
	runs := map[string][]report.Measured{}
	for _, f := range all {
		targets.Rows, losses.Rows = append(targets.Rows, f.measures...), append(losses.Rows, f.losses...)
		for _, m := range f.Ended {
			runs[m.Config] = append(runs[m.Config], m)
		}
	}
	fmt.Fprint(out, "## Targets\n\n", targets.Markdown())
	fmt.Fprint(out, "## Solvers\n\n", solversTable(runs).Markdown())
	fmt.Fprint(out, "## Where Coppice is behind\n\n", losses.Markdown())
	for _, f := range all {
		if len(f.Ended) == 0 {
			continue
		}
		fmt.Fprintf(out, "## %s\n\n%s with a limit of %g s. %d of %d runs are recorded; %d are wrong.\n\n",
			f.suite.name, f.suite.list, f.Ended[0].Horizon, f.Done, f.Total, f.Wrong)
		for _, table := range append(f.tables, f.remarks()) {
			if len(table.Rows) > 1 {
				fmt.Fprint(out, table.Markdown())
			}
		}
	}
}

package report

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
)

// Summary is a configuration's line in a report. A mean of no runs is nil.
type Summary struct {
	Config string `json:"config"`
	// Outcomes and the means cover the same runs: those of the common pairs. Recorded counts all that have ended.
	Outcomes
	Recorded Outcomes `json:"recorded"`
	// Seconds, Nodes and AverageGap are shifted geometric means. Integral and FinalGap are arithmetic ones.
	Seconds    *float64 `json:"seconds"`
	Nodes      *float64 `json:"nodes"`
	Integral   *float64 `json:"primal_integral"`
	AverageGap *float64 `json:"average_primal_gap"`
	FinalGap   *float64 `json:"final_primal_gap"`
}

// Outcomes counts some runs, and the ways in which they ended.
type Outcomes struct {
	Runs     int `json:"runs"`
	Solved   int `json:"solved"`
	Feasible int `json:"feasible"`
	Limit    int `json:"limit_reached"`
	Wrong    int `json:"wrong"`
	Failed   int `json:"failed"`
}

var outcomeHeadings = []string{"Solved", "Feasible", "At limit", "Wrong", "Failed"}

func (o *Outcomes) count(m *Measured) {
	o.Runs++
	switch {
	case m.Solved:
		o.Solved++
	case m.Feasible():
		o.Feasible++
	case m.Verdict.Wrong():
		o.Wrong++
	case m.Verdict == client.VerdictFailed:
		o.Failed++
	default:
		o.Limit++
	}
}

func (o Outcomes) row(config string) []string {
	row := []string{config}
	for _, count := range []int{o.Runs, o.Solved, o.Feasible, o.Limit, o.Wrong, o.Failed} {
		row = append(row, strconv.Itoa(count))
	}
	return row
}

func (a *Analysis) summarise() {
	for i, config := range a.Configs {
		a.Summaries = append(a.Summaries, summaryOf(config.Name, a.column(a.cells, i)))
	}
	for i, m := range a.Ended {
		a.Summaries[a.configIndex[m.Config]].Recorded.count(&a.Ended[i])
	}
}

func charged(m *Measured) float64 { return m.Charged }

func meanGapOf(runs []*Measured) *float64 {
	return stats.Finite(stats.ShiftedGeometricMean(values(runs, (*Measured).AverageGap), GapShift))
}

func summaryOf(config string, runs []*Measured) Summary {
	s := Summary{Config: config}
	for _, m := range runs {
		s.count(m)
	}
	s.Seconds = stats.Finite(stats.ShiftedGeometricMean(values(runs, charged), TimeShift))
	s.Nodes = stats.Finite(stats.ShiftedGeometricMean(values(runs, func(m *Measured) float64 { return float64(m.Result.Nodes) }), NodeShift))
	s.Integral = stats.Finite(stats.Mean(values(runs, func(m *Measured) float64 { return m.Integral })))
	s.AverageGap = meanGapOf(runs)
	s.FinalGap = stats.Finite(stats.Mean(values(runs, func(m *Measured) float64 { return m.FinalGap })))
	return s
}

// Summary has a row for each configuration.
func (a *Analysis) Summary() Table {
	t := Table{Name: "summary", Labels: 1, Caption: fmt.Sprintf(
		"Counts and means cover the %d pairs of instance and seed that every configuration has run. "+
			"Seconds, nodes and the primal gap averaged over time are geometric means shifted by %g s, %g and %g; "+
			"the primal integral and the final primal gap are arithmetic means. "+
			"A feasible run ended by itself without a proof, and counts with its own time. Any other unsolved run counts with its time limit.",
		a.Common, TimeShift, NodeShift, GapShift)}
	t.Add(slices.Concat([]string{"Configuration", "Runs"}, outcomeHeadings,
		[]string{"Seconds", "Nodes", "Primal integral", "Gap over time", "Final primal gap"})...)
	for _, s := range a.Summaries {
		t.Add(append(s.row(s.Config),
			Figure(orNaN(s.Seconds)), whole(s.Nodes), Figure(orNaN(s.Integral)), Figure(orNaN(s.AverageGap)), Figure(orNaN(s.FinalGap)))...)
	}
	return t
}

// Recorded counts all recorded runs. It has only headings if the Summary leaves none out.
func (a *Analysis) Recorded() Table {
	t := Table{Name: "recorded", Labels: 1, Caption: "All recorded runs, with those that another configuration still lacks."}
	t.Add(append([]string{"Configuration", "Recorded"}, outcomeHeadings...)...)
	if len(a.Ended) > a.Common*len(a.Configs) {
		for _, s := range a.Summaries {
			t.Add(s.Recorded.row(s.Config)...)
		}
	}
	return t
}

// unfairness says why the configurations' times do not compare.
func (a *Analysis) unfairness() []string {
	if len(a.Configs) < 2 {
		return nil
	}
	warnings := unfairRuns(a.Ended)
	if a.problemsDiffer() {
		warnings = append(warnings, "the configurations' options make different problems of an instance, so a ratio compares problems, not methods")
	}
	return warnings
}

func (a *Analysis) problemsDiffer() bool {
	return slices.ContainsFunc(a.cells, func(runs cell) bool {
		return slices.ContainsFunc(runs, func(m *Measured) bool { return m.problem.Hash != runs[0].problem.Hash })
	})
}

// unfairRuns says why the times of some runs do not compare.
func unfairRuns(runs []Measured) (warnings []string) {
	machines := Machines(runs)
	if at := slices.IndexFunc(machines, func(m client.Machine) bool { return m.Hardware != machines[0].Hardware }); at >= 0 {
		warnings = append(warnings, fmt.Sprintf("the runs are from different processors: %s, and %s", machines[0].Hardware, machines[at].Hardware))
	}
	if at := slices.IndexFunc(runs, func(m Measured) bool { return m.Horizon != runs[0].Horizon }); at >= 0 {
		warnings = append(warnings, fmt.Sprintf("unsolved runs and primal gaps count up to %s s on one side, and %s s on the other",
			Figure(runs[0].Horizon), Figure(runs[at].Horizon)))
	}
	if slices.ContainsFunc(runs, Measured.Feasible) && CountSolved(runs) > 0 {
		warnings = append(warnings, "some runs ended as feasible, so their seconds are not the time to a proof")
	}
	return warnings
}

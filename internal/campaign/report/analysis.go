// Package report measures a campaign, and writes its tables and its page.
package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
)

// The shifts of the geometric means.
const (
	TimeShift = 1.0
	NodeShift = 100.0
	GapShift  = 0.001
)

// Analysis is a judged campaign with its measures.
type Analysis struct {
	client.Campaign
	// Ended has the recorded runs, in the plan's order.
	Ended     []Measured
	Summaries []Summary
	// Common counts the pairs of instance and seed that every configuration has run. Summaries and Subsets cover only those.
	Common  int
	Subsets []Subset
	// Warnings name what makes a comparison of the configurations unfair.
	Warnings []string

	configIndex map[string]int
	// byInstance and cells point into Ended. There is a cell for each of the Common pairs.
	byInstance map[string][]*Measured
	cells      []cell
}

// cell has the runs of one instance and seed, in the order of the configurations.
type cell []*Measured

// Measured is a recorded run.
type Measured struct {
	client.Run
	Solved bool
	// Charged is the run's seconds if it was solved or is Feasible, and otherwise the Horizon.
	Charged float64
	// Horizon is the time limit or, without one, the time of the campaign's longest run.
	Horizon float64
	// Integral is the primal integral up to the Horizon, and FinalGap the primal gap of the run's best solution.
	// Both are NaN if the instance is known to have no optimum.
	Integral, FinalGap float64

	// problem is the run's instance as its configuration has varied it.
	problem *client.CampaignInstance
}

// AverageGap is the primal gap, averaged over time.
func (m Measured) AverageGap() float64 { return m.Integral / m.Horizon }

// Feasible reports whether the run ended by itself, with a sound solution and no proof.
func (m Measured) Feasible() bool {
	return m.Result.Status == client.StatusFeasible && !m.Verdict.Wrong()
}

// Analyse measures a judged campaign. Solutions of the other campaigns count towards the best known as well.
func Analyse(c client.Campaign, others ...client.Campaign) *Analysis {
	a := &Analysis{Campaign: c, Ended: endedRuns(c), configIndex: map[string]int{}, byInstance: map[string][]*Measured{}}
	all := [][]Measured{a.Ended}
	for _, other := range others {
		all = append(all, endedRuns(other))
	}
	best, longest := bestKnown(all), math.SmallestNonzeroFloat64
	for _, m := range a.Ended {
		longest = max(longest, m.Result.Seconds)
	}
	for i, config := range c.Configs {
		a.configIndex[config.Name] = i
	}
	for i := range a.Ended {
		m := &a.Ended[i]
		m.measure(best, longest)
		a.byInstance[m.Instance] = append(a.byInstance[m.Instance], m)
	}
	a.findCells()
	a.summarise()
	a.Subsets, a.Warnings = a.subsets(), a.unfairness()
	return a
}

// endedRuns returns the recorded runs with their problems, not yet measured.
func endedRuns(c client.Campaign) []Measured {
	problemsOf := map[string]func(string) client.CampaignInstance{}
	for _, instance := range c.Instances {
		problemsOf[instance.Name] = verdict.Problems(instance, c.Configs)
	}
	ended := make([]Measured, 0, c.Done)
	for _, run := range c.Runs {
		if run.Ended() {
			ended = append(ended, Measured{Run: run, Solved: verdict.Solved(run), problem: new(problemsOf[run.Instance](run.Config))})
		}
	}
	return ended
}

func (m *Measured) measure(bestKnown map[string]float64, longest float64) {
	m.Horizon = *cmp.Or(m.Result.Settings.TimeLimit, &longest)
	m.Charged = m.Horizon
	if m.Solved || m.Feasible() {
		m.Charged = m.Result.Seconds
	}
	m.Integral, m.FinalGap = m.Horizon, 1
	switch best, known := bestKnown[m.problem.Hash]; {
	case math.IsNaN(best):
		m.Integral, m.FinalGap = math.NaN(), math.NaN()
	case known && !m.Verdict.Wrong() && m.Result.Objective != nil:
		m.Integral, m.FinalGap = stats.PrimalIntegral(m.Result.History, best, m.Horizon), 0
		if objective := *m.Result.Objective; !verdict.Agrees(objective, client.Reference{Objective: &best}) {
			m.FinalGap = stats.PrimalGap(objective, best)
		}
	}
}

// bestKnown returns the best objective by the problem's hash, and NaN for a problem that has no optimum.
func bestKnown(campaigns [][]Measured) map[string]float64 {
	best := map[string]float64{}
	offer := func(problem *client.CampaignInstance, status client.Status, objective *float64) {
		old, known := best[problem.Hash]
		switch sign := verdict.Sign(problem.Sense); {
		case status == client.StatusInfeasible || status == client.StatusUnbounded:
			best[problem.Hash] = math.NaN()
		case objective != nil && (!known || sign**objective < sign*old):
			best[problem.Hash] = *objective
		}
	}
	for _, runs := range campaigns {
		for _, m := range runs {
			if !m.Verdict.Wrong() && (m.Checked || m.Result.Objective == nil) {
				offer(m.problem, m.Result.Status, m.Result.Objective)
			}
		}
	}
	for _, runs := range campaigns {
		for _, m := range runs {
			// A solution that has the published value tells it to more digits.
			if found, known := best[m.problem.Hash]; !known || !verdict.Agrees(found, m.problem.Reference) {
				offer(m.problem, m.problem.Reference.Status, m.problem.Reference.Objective)
			}
		}
	}
	return best
}

// findCells lists the common pairs of instance and seed, with those of one instance together.
func (a *Analysis) findCells() {
	for _, instance := range a.Instances {
		runs := slices.Clone(a.byInstance[instance.Name])
		slices.SortFunc(runs, func(x, y *Measured) int {
			return cmp.Or(cmp.Compare(x.Seed, y.Seed), a.configIndex[x.Config]-a.configIndex[y.Config])
		})
		for first, width := 0, len(a.Configs); first < len(runs) && first+width <= len(runs); first++ {
			if runs[first].Seed == runs[first+width-1].Seed {
				a.cells = append(a.cells, runs[first:first+width])
			}
		}
	}
	a.Common = len(a.cells)
}

// Of returns a configuration's recorded runs.
func (a *Analysis) Of(config string) []Measured {
	return Where(a.Ended, func(m Measured) bool { return m.Config == config })
}

// Where returns the runs that meet a condition.
func Where(runs []Measured, holds func(Measured) bool) (chosen []Measured) {
	for _, m := range runs {
		if holds(m) {
			chosen = append(chosen, m)
		}
	}
	return chosen
}

// ByInstance groups runs.
func ByInstance(runs []Measured) map[string][]Measured {
	groups := map[string][]Measured{}
	for _, m := range runs {
		groups[m.Instance] = append(groups[m.Instance], m)
	}
	return groups
}

// values returns a measure of those runs that have it.
func values[M Measured | *Measured](runs []M, measure func(M) float64) []float64 {
	all := make([]float64, len(runs))
	for i, m := range runs {
		all[i] = measure(m)
	}
	return slices.DeleteFunc(all, math.IsNaN)
}

// MeanSeconds is the shifted geometric mean of the time charged, and NaN for no runs.
func MeanSeconds(runs []Measured) float64 {
	return stats.ShiftedGeometricMean(values(runs, func(m Measured) float64 { return m.Charged }), TimeShift)
}

// MeanGap is the shifted geometric mean of the time-averaged primal gap, and NaN for no runs.
func MeanGap(runs []Measured) float64 {
	return stats.ShiftedGeometricMean(values(runs, Measured.AverageGap), GapShift)
}

// CountSolved counts the solved runs.
func CountSolved(runs []Measured) int {
	count := 0
	for _, m := range runs {
		if m.Solved {
			count++
		}
	}
	return count
}

// Machines lists the sorts of machine that worked on some runs.
func Machines(runs []Measured) (machines []client.Machine) {
	for _, m := range runs {
		for _, machine := range m.Machines {
			if !slices.Contains(machines, machine) {
				machines = append(machines, machine)
			}
		}
	}
	return machines
}

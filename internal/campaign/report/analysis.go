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
	// Common counts the pairs of instance and seed that every configuration has run. Means cover only those.
	Common int
}

// Measured is a recorded run.
type Measured struct {
	client.Run
	Solved bool
	// Charged is the run's seconds if it was solved, and otherwise the Horizon.
	Charged float64
	// Horizon is the time limit or, without one, the time of the campaign's longest run.
	Horizon float64
	// Integral is the primal integral up to the Horizon, or NaN if the instance is known to have no optimum.
	Integral float64
	common   bool
}

// AverageGap is the primal gap, averaged over time.
func (m Measured) AverageGap() float64 { return m.Integral / m.Horizon }

// Summary is a configuration's line in a report. A mean of no runs is nil.
type Summary struct {
	Config string `json:"config"`
	Runs   int    `json:"runs"`
	Solved int    `json:"solved"`
	Limit  int    `json:"limit_reached"`
	Wrong  int    `json:"wrong"`
	Failed int    `json:"failed"`
	// Seconds, Nodes and AverageGap are shifted geometric means, and Integral is an arithmetic one.
	Seconds    *float64 `json:"seconds"`
	Nodes      *float64 `json:"nodes"`
	Integral   *float64 `json:"primal_integral"`
	AverageGap *float64 `json:"average_primal_gap"`
}

// Analyse measures a judged campaign. Solutions of the other campaigns count towards the best known as well.
func Analyse(c client.Campaign, others ...client.Campaign) *Analysis {
	a := &Analysis{Campaign: c}
	best := bestKnown(append([]client.Campaign{c}, others...))
	hashes, longest := map[string]string{}, math.SmallestNonzeroFloat64
	for _, instance := range c.Instances {
		hashes[instance.Name] = instance.Hash
	}
	configsOf := map[client.RunID]int{}
	cell := func(run client.Run) client.RunID { return client.RunID{Instance: run.Instance, Seed: run.Seed} }
	for _, run := range c.Runs {
		if run.Ended() {
			longest = max(longest, run.Result.Seconds)
			configsOf[cell(run)]++
		}
	}
	for _, run := range c.Runs {
		if !run.Ended() {
			continue
		}
		m := Measured{Run: run, Solved: verdict.Solved(run), Integral: math.NaN(), common: configsOf[cell(run)] == len(c.Configs)}
		m.Horizon = *cmp.Or(run.Result.Settings.TimeLimit, &longest)
		if m.Charged = m.Horizon; m.Solved {
			m.Charged = run.Result.Seconds
		}
		switch value, known := best[hashes[run.Instance]]; {
		case math.IsNaN(value):
		case !known || run.Verdict.Wrong():
			m.Integral = m.Horizon
		default:
			m.Integral = stats.PrimalIntegral(run.Result.History, value, m.Horizon)
		}
		a.Ended = append(a.Ended, m)
	}
	for _, config := range c.Configs {
		a.Summaries = append(a.Summaries, summarise(config.Name, a.Of(config.Name)))
	}
	for _, count := range configsOf {
		if count == len(c.Configs) {
			a.Common++
		}
	}
	return a
}

// bestKnown returns the best objective by instance hash, and NaN for an instance that has no optimum.
func bestKnown(campaigns []client.Campaign) map[string]float64 {
	best := map[string]float64{}
	offer := func(instance client.CampaignInstance, status client.Status, objective *float64) {
		old, known := best[instance.Hash]
		switch sign := verdict.Sign(instance.Sense); {
		case status == client.StatusInfeasible || status == client.StatusUnbounded:
			best[instance.Hash] = math.NaN()
		case objective != nil && (!known || sign**objective < sign*old):
			best[instance.Hash] = *objective
		}
	}
	for _, c := range campaigns {
		instances := map[string]client.CampaignInstance{}
		for _, instance := range c.Instances {
			instances[instance.Name] = instance
			offer(instance, instance.Reference.Status, instance.Reference.Objective)
		}
		for _, run := range c.Runs {
			if run.Ended() && !run.Verdict.Wrong() && (run.Checked || run.Result.Objective == nil) {
				offer(instances[run.Instance], run.Result.Status, run.Result.Objective)
			}
		}
	}
	return best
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
func values(runs []Measured, measure func(Measured) float64) []float64 {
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
	return len(Where(runs, func(m Measured) bool { return m.Solved }))
}

func isCommon(m Measured) bool { return m.common }

func summarise(config string, runs []Measured) Summary {
	s := Summary{Config: config, Runs: len(runs)}
	for _, m := range runs {
		switch {
		case m.Solved:
			s.Solved++
		case m.Verdict.Wrong():
			s.Wrong++
		case m.Verdict == client.VerdictFailed:
			s.Failed++
		default:
			s.Limit++
		}
	}
	runs = Where(runs, isCommon)
	s.Seconds, s.AverageGap = known(MeanSeconds(runs)), known(MeanGap(runs))
	s.Nodes = known(stats.ShiftedGeometricMean(values(runs, func(m Measured) float64 { return float64(m.Result.Nodes) }), NodeShift))
	s.Integral = known(stats.Mean(values(runs, func(m Measured) float64 { return m.Integral })))
	return s
}

func known(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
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

package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/internal/campaign/stats"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
)

// overSeeds sums up the runs of an instance under a configuration. NaN stands for what no run has.
type overSeeds struct {
	instance, config string
	runs, solved     int
	// found counts the runs with a sound solution, which are those that objective covers.
	found              int
	objective, seconds spread
	// bound is the best one, and gap the mean of the final gaps between a run's objective and its bound.
	bound, gap float64
}

// spread describes a value over the seeds.
type spread struct{ best, mean, deviation float64 }

// spreadOf takes the sign of the values' sense.
func spreadOf(values []float64, sign float64) spread {
	if len(values) == 0 {
		return spread{math.NaN(), math.NaN(), math.NaN()}
	}
	best := slices.MinFunc(values, func(x, y float64) int { return cmp.Compare(sign*x, sign*y) })
	return spread{best, stats.Mean(values), stats.Deviation(values)}
}

// eachInstance visits the recorded runs of each instance under each configuration that has any.
func (a *Analysis) eachInstance(visit func(overSeeds)) {
	for _, instance := range a.Instances {
		runs := slices.Clone(a.byInstance[instance.Name])
		slices.SortStableFunc(runs, func(x, y *Measured) int { return a.configIndex[x.Config] - a.configIndex[y.Config] })
		for len(runs) > 0 {
			end := slices.IndexFunc(runs, func(m *Measured) bool { return m.Config != runs[0].Config })
			if end < 0 {
				end = len(runs)
			}
			visit(sumUp(runs[:end], verdict.Sign(instance.Sense)))
			runs = runs[end:]
		}
	}
}

func sumUp(runs cell, sign float64) overSeeds {
	sound := slices.DeleteFunc(slices.Clone(runs), func(m *Measured) bool { return m.Verdict.Wrong() })
	objectives := values(sound, func(m *Measured) float64 { return orNaN(m.Result.Objective) })
	return overSeeds{
		instance: runs[0].Instance, config: runs[0].Config, runs: len(runs), solved: runs.solved(), found: len(objectives),
		objective: spreadOf(objectives, sign), seconds: spreadOf(values(runs, charged), 1),
		bound: spreadOf(values(sound, func(m *Measured) float64 { return orNaN(m.Result.Bound) }), -sign).best,
		gap:   stats.Mean(values(sound, func(m *Measured) float64 { return orNaN(m.Result.Gap) })),
	}
}

// Objectives has a row for each instance under each configuration.
func (a *Analysis) Objectives() Table {
	t := Table{Name: "instances", Labels: 2, Caption: "For each instance: the best and mean objective over the seeds with its standard deviation, " +
		"the best bound, the mean final gap between a run's objective and its bound, and the least and mean seconds with their deviation. " +
		"Found counts the runs with a solution. Wrong runs count only in the seconds."}
	t.Add("Instance", "Configuration", "Runs", "Solved", "Found", "Best", "Mean", "Dev.", "Bound", "Gap %", "Least s", "Mean s", "Dev. s")
	a.eachInstance(func(s overSeeds) {
		t.Add(s.instance, s.config, strconv.Itoa(s.runs), strconv.Itoa(s.solved), strconv.Itoa(s.found),
			objectiveText(s.objective.best), objectiveText(s.objective.mean), Figure(s.objective.deviation), objectiveText(s.bound), Figure(100*s.gap),
			Figure(s.seconds.best), Figure(s.seconds.mean), Figure(s.seconds.deviation))
	})
	return t
}

// instancesCSV is Objectives with every digit.
func (a *Analysis) instancesCSV() []byte {
	rows := [][]string{{
		"instance", "config", "family", "runs", "solved", "found", "objective_best", "objective_mean", "objective_deviation",
		"bound_best", "gap_mean", "seconds_best", "seconds_mean", "seconds_deviation",
	}}
	familyOf := families(a.Instances)
	a.eachInstance(func(s overSeeds) {
		row := []string{asText(s.instance), asText(s.config), asText(familyOf[s.instance]), strconv.Itoa(s.runs), strconv.Itoa(s.solved), strconv.Itoa(s.found)}
		for _, value := range []float64{s.objective.best, s.objective.mean, s.objective.deviation, s.bound, s.gap, s.seconds.best, s.seconds.mean, s.seconds.deviation} {
			row = append(row, exact(stats.Finite(value)))
		}
		rows = append(rows, row)
	})
	return csvOf(rows)
}

// objectiveText has the digits that tell two objectives apart, and fits a printed table.
func objectiveText(value float64) string {
	if math.IsNaN(value) {
		return "-"
	}
	return strconv.FormatFloat(value+0, 'g', 10, 64)
}

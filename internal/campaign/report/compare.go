package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/internal/campaign/stats"
)

// Comparison sets two configurations side by side, on the instances and seeds that both have run.
type Comparison struct {
	First  string `json:"first"`
	Second string `json:"second"`
	// Runs counts the runs on each side. Solved and Wrong have the first side's count, then the second's.
	Runs   int    `json:"runs"`
	Solved [2]int `json:"solved"`
	Wrong  [2]int `json:"wrong"`

	Seconds    Contrast `json:"seconds"`
	AverageGap Contrast `json:"average_primal_gap"`
	Instances  []Pair   `json:"instances"`
	// Warnings name what makes the comparison unfair.
	Warnings []string `json:"warnings,omitempty"`
}

// Contrast is one measure's shifted geometric mean on both sides, and a test of their difference.
type Contrast struct {
	First  *float64 `json:"first"`
	Second *float64 `json:"second"`
	Shift  float64  `json:"shift"`
	// Test has a pair for each instance, since the runs of one instance are not independent. It ranks the logarithms
	// of the shifted values' ratios, second to first.
	Test stats.SignedRank `json:"wilcoxon"`
}

// Pair is an instance's seconds on both sides, as means over the seeds.
type Pair struct {
	Instance string  `json:"instance"`
	First    float64 `json:"first"`
	Second   float64 `json:"second"`
}

// Compare pairs two configurations' runs by seed and by the instance's content, whatever its name.
func Compare(a *Analysis, first string, b *Analysis, second string) Comparison {
	c := Comparison{First: first, Second: second, Instances: []Pair{}}
	type cell struct {
		hash string
		seed uint64
	}
	partners := map[cell]Measured{}
	for _, m := range b.Of(second) {
		partners[cell{m.Result.Instance.Hash, m.Seed}] = m
	}
	var sides [2][]Measured
	for _, m := range a.Of(first) {
		at := cell{m.Result.Instance.Hash, m.Seed}
		if partner, found := partners[at]; found {
			delete(partners, at)
			partner.Instance = m.Instance
			sides[0], sides[1] = append(sides[0], m), append(sides[1], partner)
		}
	}
	if c.Runs = len(sides[0]); c.Runs == 0 {
		return c
	}
	for i, side := range sides {
		c.Solved[i], c.Wrong[i] = CountSolved(side), len(Where(side, func(m Measured) bool { return m.Verdict.Wrong() }))
	}
	c.Seconds, c.AverageGap = contrast(sides, MeanSeconds, TimeShift), contrast(sides, MeanGap, GapShift)
	left, right := ByInstance(sides[0]), ByInstance(sides[1])
	for _, instance := range a.Instances {
		if name := instance.Name; left[name] != nil {
			c.Instances = append(c.Instances, Pair{name, MeanSeconds(left[name]), MeanSeconds(right[name])})
		}
	}
	if x, y := sides[0][0].Horizon, sides[1][0].Horizon; x != y {
		c.Warnings = append(c.Warnings, fmt.Sprintf("unsolved runs and primal gaps count up to %s s on one side, and %s s on the other", Figure(x), Figure(y)))
	}
	if machines := Machines(slices.Concat(sides[:]...)); len(machines) > 0 {
		for _, machine := range machines {
			if machine.Hardware != machines[0].Hardware {
				c.Warnings = append(c.Warnings, fmt.Sprintf("the runs are from different processors: %s, and %s", machines[0].Hardware, machine.Hardware))
				break
			}
		}
	}
	return c
}

func contrast(sides [2][]Measured, mean func([]Measured) float64, shift float64) Contrast {
	var differences []float64
	right := ByInstance(sides[1])
	for name, runs := range ByInstance(sides[0]) {
		if d := math.Log(mean(right[name])+shift) - math.Log(mean(runs)+shift); !math.IsNaN(d) {
			differences = append(differences, d)
		}
	}
	return Contrast{First: known(mean(sides[0])), Second: known(mean(sides[1])), Shift: shift, Test: stats.Wilcoxon(differences)}
}

// Tables returns the instances' times, and then the totals.
func (c Comparison) Tables() []Table {
	times := Table{Labels: 1, Rows: [][]string{{"Seconds", c.First, c.Second, "Ratio"}}}
	for _, pair := range c.Instances {
		times.Add(pair.Instance, Figure(pair.First), Figure(pair.Second), Figure(pair.Second/pair.First))
	}
	totals := Table{Labels: 1, Rows: [][]string{{"", c.First, c.Second, "Ratio", "p"}}, Caption: fmt.Sprintf(
		"%d paired runs on %d instances. Means are shifted geometric ones, and a ratio is second to first. "+
			"p is from Wilcoxon's two-sided signed-rank test, with a pair for each instance.", c.Runs, len(c.Instances))}
	totals.Add("Solved", strconv.Itoa(c.Solved[0]), strconv.Itoa(c.Solved[1]), "", "")
	totals.Add("Wrong", strconv.Itoa(c.Wrong[0]), strconv.Itoa(c.Wrong[1]), "", "")
	add := func(name string, m Contrast) {
		first, second := orNaN(m.First), orNaN(m.Second)
		totals.Add(fmt.Sprintf("%s (shift %g)", name, m.Shift), Figure(first), Figure(second), Figure(second/first), fmt.Sprintf("%.2g", m.Test.P))
	}
	add("Seconds", c.Seconds)
	add("Time-averaged primal gap", c.AverageGap)
	return []Table{times, totals}
}

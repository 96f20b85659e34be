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
	// Ratio is second to first. Its interval is over the instances.
	Ratio stats.Ratio `json:"ratio"`
	// Test has a pair for each instance, since the runs of one instance are not independent. It ranks the logarithms
	// of the shifted values' ratios, second to first.
	Test stats.SignedRank `json:"wilcoxon"`
}

// Pair is an instance's seconds on both sides, as means over the seeds.
type Pair struct {
	Instance string  `json:"instance"`
	First    float64 `json:"first"`
	Second   float64 `json:"second"`
	// Ratio is second to first. Its interval is over the seeds.
	Ratio stats.Ratio `json:"ratio"`
}

// Compare pairs two configurations' runs by seed and by the instance's content, whatever its name.
func Compare(a *Analysis, first string, b *Analysis, second string) Comparison {
	c := Comparison{First: first, Second: second, Instances: []Pair{}}
	type match struct {
		hash string
		seed uint64
	}
	partners := map[match]Measured{}
	for _, m := range b.Of(second) {
		partners[match{b.content(m), m.Seed}] = m
	}
	var sides [2][]Measured
	for _, m := range a.Of(first) {
		at := match{a.content(m), m.Seed}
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
	left, right := ByInstance(sides[0]), ByInstance(sides[1])
	var instances [][2][]Measured
	for _, instance := range a.Instances {
		name := instance.Name
		if left[name] == nil {
			continue
		}
		instances = append(instances, [2][]Measured{left[name], right[name]})
		seeds := make([]stats.Block, len(left[name]))
		for i, m := range left[name] {
			seeds[i].Add(m.Charged, right[name][i].Charged, TimeShift)
		}
		c.Instances = append(c.Instances, Pair{name, MeanSeconds(left[name]), MeanSeconds(right[name]), stats.BootstrapRatio(seeds, TimeShift)})
	}
	c.Seconds = contrast(instances, func(m Measured) float64 { return m.Charged }, TimeShift)
	c.AverageGap = contrast(instances, Measured.AverageGap, GapShift)
	c.Warnings = unfairRuns(slices.Concat(sides[:]...))
	return c
}

// content is the hash of the problem that a run solved. That of a compact run's job is the exported model's.
func (a *Analysis) content(m Measured) string {
	if a.Configs[a.configIndex[m.Config]].Compact {
		return m.problem.Hash
	}
	return m.Result.Instance.Hash
}

// contrast takes each instance's paired runs.
func contrast(instances [][2][]Measured, measure func(Measured) float64, shift float64) Contrast {
	var first, second, differences []float64
	blocks := make([]stats.Block, len(instances))
	for i, sides := range instances {
		for seed, m := range sides[0] {
			blocks[i].Add(measure(m), measure(sides[1][seed]), shift)
		}
		x, y := values(sides[0], measure), values(sides[1], measure)
		first, second = append(first, x...), append(second, y...)
		if d := math.Log(stats.ShiftedGeometricMean(y, shift)+shift) - math.Log(stats.ShiftedGeometricMean(x, shift)+shift); !math.IsNaN(d) {
			differences = append(differences, d)
		}
	}
	return Contrast{
		First: stats.Finite(stats.ShiftedGeometricMean(first, shift)), Second: stats.Finite(stats.ShiftedGeometricMean(second, shift)),
		Shift: shift, Ratio: stats.BootstrapRatio(blocks, shift), Test: stats.Wilcoxon(differences),
	}
}

// Tables returns the instances' times, and then the totals. Their names end in the number.
func (c Comparison) Tables(number int) []Table {
	times := Table{Name: fmt.Sprintf("compare-instances-%d", number), Labels: 1, Rows: [][]string{{"Seconds", c.First, c.Second, "Ratio"}},
		Caption: "Seconds for each instance. With several seeds a ratio has a 95% bootstrap interval over them."}
	for _, pair := range c.Instances {
		times.Add(pair.Instance, Figure(pair.First), Figure(pair.Second), withInterval(pair.Ratio))
	}
	totals := Table{Name: fmt.Sprintf("compare-%d", number), Labels: 1, Rows: [][]string{{"", c.First, c.Second, "Ratio", "p"}}, Caption: fmt.Sprintf(
		"%d paired runs on %d instances. Means are shifted geometric ones. A ratio is second to first, with a 95%% bootstrap interval over the instances. "+
			"p is from Wilcoxon's two-sided signed-rank test, with a pair for each instance.", c.Runs, len(c.Instances))}
	totals.Add("Solved", strconv.Itoa(c.Solved[0]), strconv.Itoa(c.Solved[1]), "", "")
	totals.Add("Wrong", strconv.Itoa(c.Wrong[0]), strconv.Itoa(c.Wrong[1]), "", "")
	add := func(name string, m Contrast) {
		totals.Add(fmt.Sprintf("%s (shift %g)", name, m.Shift), Figure(orNaN(m.First)), Figure(orNaN(m.Second)), withInterval(m.Ratio), fmt.Sprintf("%.2g", m.Test.P))
	}
	add("Seconds", c.Seconds)
	add("Time-averaged primal gap", c.AverageGap)
	return []Table{times, totals}
}

// ComparisonsCSV has a row for each instance of each comparison, and then rows without an instance for its totals.
func ComparisonsCSV(comparisons []Comparison) []byte {
	rows := [][]string{{"first_config", "second_config", "instance", "measure", "first", "second", "ratio", "ratio_low", "ratio_high", "p"}}
	for _, c := range comparisons {
		add := func(instance, measure string, first, second *float64, r stats.Ratio, p *float64) {
			rows = append(rows, []string{
				asText(c.First), asText(c.Second), asText(instance), measure, exact(first), exact(second), exact(r.Value), exact(r.Low), exact(r.High), exact(p),
			})
		}
		for _, pair := range c.Instances {
			add(pair.Instance, "seconds", &pair.First, &pair.Second, pair.Ratio, nil)
		}
		add("", "solved", new(float64(c.Solved[0])), new(float64(c.Solved[1])), stats.Ratio{}, nil)
		add("", "wrong", new(float64(c.Wrong[0])), new(float64(c.Wrong[1])), stats.Ratio{}, nil)
		add("", "seconds", c.Seconds.First, c.Seconds.Second, c.Seconds.Ratio, &c.Seconds.Test.P)
		add("", "average_primal_gap", c.AverageGap.First, c.AverageGap.Second, c.AverageGap.Ratio, &c.AverageGap.Test.P)
	}
	return csvOf(rows)
}

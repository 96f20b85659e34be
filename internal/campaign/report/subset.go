package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
)

// virtualBest names the imagined configuration that always takes the best of the real ones.
const virtualBest = "virtual best"

// The ways of choosing a Subset.
const (
	byNothing = "all"
	byFamily  = "family"
	byBracket = "bracket"
)

// bracketSeconds are the lower ends of the brackets.
var bracketSeconds = []float64{0, 1, 10, 100, 1000, 10_000}

// Subset sets the configurations against one of them, on some of the common pairs of instance and seed.
type Subset struct {
	// By is "all", "family" or "bracket".
	By        string `json:"by"`
	Name      string `json:"name"`
	Instances int    `json:"instances"`
	Runs      int    `json:"runs"`
	// Against is the configuration that the ratios are taken to.
	Against string     `json:"against"`
	Configs []Standing `json:"configs"`
}

// Standing is a configuration's line in a Subset. The one that the others are set against has no ratios.
type Standing struct {
	Config       string      `json:"config"`
	Solved       int         `json:"solved"`
	Seconds      *float64    `json:"seconds"`
	SecondsRatio stats.Ratio `json:"seconds_ratio,omitzero"`
	AverageGap   *float64    `json:"average_primal_gap"`
	GapRatio     stats.Ratio `json:"average_primal_gap_ratio,omitzero"`
}

// hasVirtualBest is false where there is no choice, or where the configurations solve different problems.
func (a *Analysis) hasVirtualBest() bool { return len(a.Configs) > 1 && !a.problemsDiffer() }

// column returns a configuration's run of each cell. The index after the last configuration is that of the virtual best.
func (a *Analysis) column(cells []cell, config int) []*Measured {
	runs := make([]*Measured, len(cells))
	for i, c := range cells {
		if config < len(a.Configs) {
			runs[i] = c[config]
		} else {
			runs[i] = slices.MinFunc(c, faster)
		}
	}
	return runs
}

// faster puts solved runs before the others, and otherwise goes by the time charged.
func faster(x, y *Measured) int {
	switch {
	case x.Solved == y.Solved:
		return cmp.Compare(x.Charged, y.Charged)
	case x.Solved:
		return -1
	}
	return 1
}

func closer(x, y *Measured) int { return cmp.Compare(x.AverageGap(), y.AverageGap()) }

func (a *Analysis) subsets() (subsets []Subset) {
	var names []string
	for _, config := range a.Configs {
		names = append(names, config.Name)
	}
	if a.hasVirtualBest() {
		names = append(names, virtualBest)
	}
	add := func(by, name string, cells []cell) {
		if len(cells) > 0 {
			subsets = append(subsets, a.subset(by, name, names, cells))
		}
	}
	add(byNothing, "all", a.cells)
	familyOf, members := families(a.Instances), map[string][]cell{}
	for _, c := range a.cells {
		family := familyOf[c[0].Instance]
		members[family] = append(members[family], c)
	}
	if len(members) > 1 {
		for _, family := range slices.Sorted(maps.Keys(members)) {
			add(byFamily, family, members[family])
		}
	}
	where := func(holds func(cell) bool) []cell {
		return slices.DeleteFunc(slices.Clone(a.cells), func(c cell) bool { return !holds(c) })
	}
	for _, least := range bracketSeconds {
		add(byBracket, fmt.Sprintf("[%g, limit]", least), where(func(c cell) bool {
			return c.solved() > 0 && slices.ContainsFunc(c, func(m *Measured) bool { return m.Charged >= least })
		}))
	}
	add(byBracket, "solved by all", where(func(c cell) bool { return c.solved() == len(c) }))
	add(byBracket, "solved by none", where(func(c cell) bool { return c.solved() == 0 }))
	return subsets
}

func (c cell) solved() (count int) {
	for _, m := range c {
		if m.Solved {
			count++
		}
	}
	return count
}

func (a *Analysis) subset(by, name string, configs []string, cells []cell) Subset {
	// Without a baseline this is the first configuration.
	against := a.configIndex[plan.BaselineName]
	base := a.column(cells, against)
	s := Subset{By: by, Name: name, Runs: len(cells), Against: configs[against], Instances: len(blocksOf(base, base, charged, TimeShift))}
	for i, config := range configs {
		runs := a.column(cells, i)
		summary := summaryOf(config, runs)
		// The virtual best chooses afresh for each measure.
		closest := runs
		if i == len(a.Configs) {
			closest = make([]*Measured, len(cells))
			for k, c := range cells {
				closest[k] = slices.MinFunc(c, closer)
			}
		}
		standing := Standing{Config: config, Solved: summary.Solved, Seconds: summary.Seconds, AverageGap: meanGapOf(closest)}
		if i != against {
			standing.SecondsRatio = stats.BootstrapRatio(blocksOf(base, runs, charged, TimeShift), TimeShift)
			standing.GapRatio = stats.BootstrapRatio(blocksOf(base, closest, (*Measured).AverageGap, GapShift), GapShift)
		}
		s.Configs = append(s.Configs, standing)
	}
	return s
}

// blocksOf makes a block for each instance, from paired runs in which those of one instance stand together.
func blocksOf(first, second []*Measured, measure func(*Measured) float64, shift float64) (blocks []stats.Block) {
	for i, m := range first {
		if i == 0 || m.Instance != first[i-1].Instance {
			blocks = append(blocks, stats.Block{})
		}
		blocks[len(blocks)-1].Add(measure(m), measure(second[i]), shift)
	}
	return blocks
}

// families returns each instance's group, by its name. An instance that was given none has what stands before the first
// digit of its name, if another shares that, and otherwise "other".
func families(instances []client.CampaignInstance) map[string]string {
	familyOf, sizes := map[string]string{}, map[string]int{}
	for _, instance := range instances {
		stem := instance.Name
		if digit := strings.IndexFunc(stem, unicode.IsDigit); digit >= 0 {
			stem = strings.TrimRight(stem[:digit], "-_. ")
		}
		familyOf[instance.Name] = cmp.Or(instance.Group, stem)
		sizes[familyOf[instance.Name]]++
	}
	for _, instance := range instances {
		if family := familyOf[instance.Name]; instance.Group == "" && (family == "" || sizes[family] == 1) {
			familyOf[instance.Name] = "other"
		}
	}
	return familyOf
}

// Ratios sets the configurations against each other on all common runs. It has only headings if there is just one.
func (a *Analysis) Ratios() Table {
	t := a.subsetTable(byNothing, "ratios", "Set", "The virtual best takes the best configuration for each instance and seed. ")
	if len(a.Configs) < 2 {
		t.Rows = t.Rows[:1]
	}
	return t
}

// Families is like Ratios, for each family of instances.
func (a *Analysis) Families() Table {
	return a.subsetTable(byFamily, "families", "Family", "By family. ")
}

// Brackets is like Ratios, for each level of difficulty.
func (a *Analysis) Brackets() Table {
	return a.subsetTable(byBracket, "brackets", "Bracket",
		"By difficulty. The bracket [t, limit] has the pairs of instance and seed that some configuration solved and some needed at least t seconds for. ")
}

func (a *Analysis) subsetTable(by, name, heading, caption string) Table {
	t := Table{Name: name, Labels: 2}
	t.Add(heading, "Configuration", "Instances", "Runs", "Solved", "Seconds", "Ratio", "Gap over time", "Ratio")
	for _, s := range a.Subsets {
		if s.By != by {
			continue
		}
		t.Caption = caption + "A ratio is that of the shifted geometric mean to the one of " + s.Against + ", with a 95% bootstrap interval over the instances."
		for _, c := range s.Configs {
			t.Add(s.Name, c.Config, strconv.Itoa(s.Instances), strconv.Itoa(s.Runs), strconv.Itoa(c.Solved),
				Figure(orNaN(c.Seconds)), withInterval(c.SecondsRatio), Figure(orNaN(c.AverageGap)), withInterval(c.GapRatio))
		}
	}
	return t
}

func withInterval(r stats.Ratio) string {
	if r.Low == nil {
		return Figure(orNaN(r.Value))
	}
	return fmt.Sprintf("%s [%s, %s]", Figure(orNaN(r.Value)), Figure(*r.Low), Figure(orNaN(r.High)))
}

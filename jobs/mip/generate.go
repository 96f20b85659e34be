package mip

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/model"
)

var families = []struct {
	jobs.Family
	build func(*draft)
}{
	{jobs.Family{Name: "tiny", Summary: "a knapsack with 20 items and 3 capacities"}, func(d *draft) { d.knapsack(20, 3) }},
	{jobs.Family{Name: "knapsack", Summary: "a knapsack with 100 items and 5 capacities, after Chu and Beasley"}, func(d *draft) { d.knapsack(100, 5) }},
	{jobs.Family{Name: "set-cover", Summary: "cover 500 elements with some of 1,000 sets, at 5% density"}, func(d *draft) { d.setCover(500, 1000) }},
	{jobs.Family{Name: "market-split", Summary: "4 dense equations in 30 binaries, after Cornuéjols and Dawande"}, func(d *draft) { d.marketSplit(4, 30) }},
}

// Families implements jobs.Generator.
func (Kind) Families() []jobs.Family {
	list := make([]jobs.Family, len(families))
	for i, family := range families {
		list[i] = family.Family
	}
	return list
}

// Generate implements jobs.Generator. It writes MPS.
func (Kind) Generate(name string, seed uint64, w io.Writer) error {
	for _, family := range families {
		if family.Name == name {
			d := &draft{random: rand.NewPCG(seed, 0)}
			d.Name, d.ObjectiveName, d.Start = fmt.Sprintf("%s-%d", name, seed), "objective", []int32{0}
			family.build(d)
			return model.WriteMPS(w, &d.Model)
		}
	}
	return fmt.Errorf("there is no family %q", name)
}

// draft is a model that is built column by column.
type draft struct {
	model.Model
	random *rand.PCG
	// totals has the sum of each row's entries so far.
	totals []float64
}

// draw returns a whole number from 1 to most. It uses only the generator's raw output, which no release of Go changes.
func (d *draft) draw(most uint64) float64 { return float64(1 + d.random.Uint64()%most) }

func (d *draft) draws(count int, most uint64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = d.draw(most)
	}
	return values
}

// column adds a variable from 0 up, whose entries are given for every row.
func (d *draft) column(name string, cost, upper float64, t model.VarType, entries []float64) {
	if d.totals == nil {
		d.totals = make([]float64, len(entries))
	}
	for i, entry := range entries {
		if entry != 0 {
			d.Index, d.Value = append(d.Index, int32(i)), append(d.Value, entry)
			d.totals[i] += entry
		}
	}
	d.Start, d.ColNames = append(d.Start, int32(len(d.Index))), append(d.ColNames, fmt.Sprintf("%s%d", name, d.NumCols()))
	d.Cost, d.Lower, d.Upper, d.Type = append(d.Cost, cost), append(d.Lower, 0), append(d.Upper, upper), append(d.Type, t)
}

func (d *draft) row(name string, lower, upper float64) {
	d.RowNames = append(d.RowNames, fmt.Sprintf("%s%d", name, d.NumRows()))
	d.RowLower, d.RowUpper = append(d.RowLower, lower), append(d.RowUpper, upper)
}

// knapsack ties an item's profit to its weights, which is what makes the choice hard.
func (d *draft) knapsack(items, capacities int) {
	d.Maximize = true
	for range items {
		weights, total := d.draws(capacities, 1000), 0.0
		for _, weight := range weights {
			total += weight
		}
		d.column("item", math.Floor(total/float64(capacities))+d.draw(500), 1, model.Integer, weights)
	}
	for _, total := range d.totals {
		d.row("capacity", math.Inf(-1), math.Floor(total/2))
	}
}

func (d *draft) setCover(elements, sets int) {
	for j := range sets {
		members := make([]float64, elements)
		for i := range members {
			// The second condition leaves no element without a set.
			if d.draw(20) == 1 || i == j%elements {
				members[i] = 1
			}
		}
		d.column("set", d.draw(100), 1, model.Integer, members)
	}
	for range elements {
		d.row("element", 1, math.Inf(1))
	}
}

// marketSplit minimises the amounts by which each equation misses half of its total.
func (d *draft) marketSplit(equations, binaries int) {
	for range binaries {
		d.column("x", 0, 1, model.Integer, d.draws(equations, 99))
	}
	for _, total := range d.totals {
		d.row("split", math.Floor(total/2), math.Floor(total/2))
	}
	for i := range 2 * equations {
		entries := make([]float64, equations)
		entries[i/2] = float64(1 - i%2*2)
		d.column("miss", 1, math.Inf(1), model.Continuous, entries)
	}
}

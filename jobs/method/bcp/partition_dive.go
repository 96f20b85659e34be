package bcp

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/shared/model"
)

// The limits of a dive with discrepancies (Joncour, Michel, Sadykov, Sverdlov and Vanderbeck, 2010): the depth down to
// which a node has further children, and the number of columns that those may pass over.
const (
	discrepantDepth = 2
	discrepancies   = 3
)

// dive is one task's heuristic search on an LP of its own. It prices by Guess alone, and proves nothing.
type dive struct {
	*partitioner
	*search
	// seen has the columns of the LP solutions so far.
	seen  []*Column
	known map[*Column]bool
}

func (p *Partition) newDive(r *method.Run) (*dive, error) {
	if p.diver == nil {
		p.diver = p.newPartitioner()
	}
	s, err := p.diver.engine.begin(r)
	if err != nil {
		return nil, err
	}
	s.resetBounds()
	return &dive{partitioner: p.diver, search: s, known: map[*Column]bool{}}, p.diver.supply(r)
}

// end has the next task load the LP anew after an error.
func (d *dive) end(err error) (exhausted bool, _ error) {
	d.master.broken = err != nil
	return !d.Stopped(), err
}

// Neighbourhoods are for a kind whose slots keep a Partition: diving for a first solution and for better ones, and rebuilding.
func Neighbourhoods[W any](of func(W) *Partition) []method.Neighbourhood[W] {
	dive := func(w W, r *method.Run) (bool, error) { return of(w).dive(r) }
	rebuild := func(w W, r *method.Run) (bool, error) { return of(w).rebuild(r) }
	return []method.Neighbourhood[W]{
		{Neighbourhood: jobs.Neighbourhood{Name: "first", FirstOnly: true}, Search: dive},
		{Neighbourhood: jobs.Neighbourhood{Name: "dive"}, Search: dive},
		{Neighbourhood: jobs.Neighbourhood{Name: "rebuild", Needs: 1, Size: 0.3}, Search: rebuild},
	}
}

// dive needs no solution. It settles parts of the LP solution one by one, pricing again each
// time, takes other turns near the top, and ends with a MIP on the parts that it has seen.
func (p *Partition) dive(r *method.Run) (exhausted bool, err error) {
	d, err := p.newDive(r)
	if err != nil {
		return false, err
	}
	err = d.descend(nil, nil, 0, 0)
	if err == nil {
		err = d.combine(nil)
	}
	return d.end(err)
}

// rebuild frees some related parts of a solution, and dives on their items.
func (p *Partition) rebuild(r *method.Run) (exhausted bool, err error) {
	d, err := p.newDive(r)
	if err != nil {
		return false, err
	}
	parts, err := p.Parts(r.Task.Solutions[0].Data)
	if err != nil {
		return false, err
	}
	columns := p.columns(parts)
	// The columns of the whole LP show which parts could trade items.
	_, err = d.generate(nil, 0)
	guides := slices.Clone(d.seen)
	const rebuilds = 4
	for i := 0; i < rebuilds && err == nil && !r.Stopped(); i++ {
		var rules []Rule
		for at, free := range d.choose(parts, guides) {
			if !free {
				rules = append(rules, append(Rule{settled}, parts[at].Items...))
			}
		}
		d.engine.Supply(columns)
		err = d.descend(rules, nil, 0, 0)
	}
	if err == nil {
		err = d.combine(columns)
	}
	return d.end(err)
}

// choose frees a random part, and then mostly those that share a guide with a free one.
func (d *dive) choose(parts []Part, guides []*Column) []bool {
	free, owner := make([]bool, len(parts)), make([]int, d.Items)
	for at, part := range parts {
		for _, i := range part.Items {
			owner[i] = at
		}
	}
	for range min(len(parts), 2+int(d.Task.Size*float64(len(parts)))) {
		var near []int
		for _, c := range guides {
			items := d.part(c).Items
			if slices.ContainsFunc(items, func(i int32) bool { return free[owner[i]] }) {
				for _, i := range items {
					near = append(near, owner[i])
				}
			}
		}
		isFree := func(at int) bool { return free[at] }
		near = slices.DeleteFunc(near, isFree)
		if len(near) == 0 {
			near = slices.DeleteFunc(d.Random.Perm(len(parts)), isFree)
		}
		free[near[d.Random.IntN(len(near))]] = true
	}
	return free
}

// generate solves the LP under rules and with a least number of parts. It reports whether a better solution may be there.
func (d *dive) generate(rules []Rule, fewest float64) (promising bool, err error) {
	m := d.master
	d.node, d.Rules, d.Lower[countTerm], d.best = &branching.Open[node]{Bound: -inf}, rules, fewest, nil
	if err := m.setBounds(d.Lower, d.Upper, rules); err != nil {
		return false, err
	}
	// A dive that never reaches the bottom finds nothing, so no level prices for more than a part of the time left.
	deadline := time.Duration(math.MaxInt64)
	if now := d.Elapsed(); d.Task.Budget > 0 {
		deadline = now + (d.Task.Budget-now)/3
	}
	var stabiliser stabiliser
	for {
		if _, err := m.addColumns(d.supplied, rules); err != nil {
			return false, err
		}
		d.supplied = nil
		result, duals, artificial, err := d.optimise()
		if result != solved {
			return false, err
		}
		added := false
		err = errors.Join(m.removeAgedColumns(), d.partitioner.round(&d.Point))
		if err == nil && (artificial > artificialZero || d.Elapsed() < deadline) {
			added, err = d.search.price(&stabiliser, duals)
		}
		if err != nil || d.prunable() || d.Stopped() {
			return false, err
		}
		if added {
			continue
		}
		if artificial > artificialZero {
			return false, nil
		}
		for _, c := range d.Used {
			if !d.known[c] {
				d.known[c] = true
				d.seen = append(d.seen, c)
			}
		}
		return d.objective < d.Cutoff(), nil
	}
}

// descend never settles a part whose items are tabu.
func (d *dive) descend(rules, tabu []Rule, fewest float64, depth int) error {
	promising, err := d.generate(rules, fewest)
	if !promising || err != nil {
		return err
	}
	if count := d.X[countTerm]; Fractional(count) {
		// The last part would be left with the odds and ends, so the LP had better plan for all of it.
		return d.descend(rules, tabu, math.Ceil(count), depth)
	}
	var choices []Rule
	noisy := slices.Clone(d.Shares)
	for at := range noisy {
		noisy[at] *= 1 + 0.4*d.Random.Float64()
	}
	for _, at := range falling(noisy) {
		rule := append(Rule{settled}, d.part(d.Used[at]).Items...)
		same := func(other Rule) bool { return slices.Equal(rule, other) }
		if Fractional(d.Shares[at]) && !slices.ContainsFunc(tabu, same) && !slices.ContainsFunc(rules, same) {
			choices = append(choices, rule)
		}
	}
	for _, rule := range choices {
		err := d.descend(append(slices.Clip(rules), rule), tabu, fewest, depth+1)
		if err != nil || depth >= discrepantDepth || len(tabu) >= discrepancies || d.Stopped() {
			return err
		}
		tabu = append(slices.Clip(tabu), rule)
	}
	return nil
}

// combine looks for the best solution among the columns that were seen and some others.
func (d *dive) combine(columns []Column) error {
	if d.Stopped() || len(d.seen) == 0 {
		return nil
	}
	for _, c := range d.seen {
		columns = append(columns, *c)
	}
	// Row t is that of term t+1.
	b := &method.Builder{}
	for _, most := range d.Blocks {
		b.Row(0, most, "")
	}
	for range d.Items {
		b.Row(1, 1, "")
	}
	for _, c := range columns {
		j := b.Column(model.Integer, c.Cost, 1, "")
		for _, term := range c.Terms {
			b.Add(term-1, j, 1)
		}
	}
	var refused error
	_, err := d.SearchMIP(b.Finish(), d.Cutoff()-d.Offset, func(x []float64) {
		var parts []Part
		for j, value := range x {
			if value > 0.5 {
				parts = append(parts, d.part(&columns[j]))
			}
		}
		refused = errors.Join(refused, d.Deliver(d.Run, parts))
	})
	if refused != nil {
		return fmt.Errorf("combine parts: %w", refused)
	}
	return err
}

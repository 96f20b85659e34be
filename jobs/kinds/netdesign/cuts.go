package netdesign

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// separate returns the rows that a solution needs, and once few of those are missing the cuts that come from rounding.
func (f *paths) separate(p *bcp.Point) []bcp.Row {
	b := f.newBundler(p)
	cuts := b.needed(p)
	if len(cuts) > 10+len(f.demands)/10 {
		return cuts
	}
	// In the tree, more nodes do more for the bound than a search for these cuts in each.
	cuts = append(cuts, b.singles()...)
	if p.Whole || p.Depth%8 > 0 {
		return cuts
	}
	return slices.Concat(cuts, b.bundles(), f.cutsets(p))
}

func (f *paths) newBundler(p *bcp.Point) *bundler {
	b := &bundler{paths: f, x: p.X, users: make([][]int32, f.lanes), rising: make([]map[int32]bool, f.lanes)}
	for _, column := range p.Used {
		for _, l := range f.lanesIn(column) {
			b.users[l] = append(b.users[l], int32(column.Block))
		}
	}
	for l := range b.users {
		slices.Sort(b.users[l])
		b.users[l] = slices.Compact(b.users[l])
		if f.Gamma > 0 && len(b.users[l]) > 0 {
			b.rising[l] = f.worstRise(p.X, int32(l))
		}
	}
	return b
}

// needed returns the rows for the worst rises and the linking rows that the point breaks.
func (b *bundler) needed(p *bcp.Point) (cuts []bcp.Row) {
	for l, rising := range b.rising {
		if rising != nil {
			if cut := b.capacityRow(int32(l), rising); cut.Violation(p.X) > wanted(p) {
				cuts = append(cuts, cut)
			}
		}
	}
	for e := range int32(len(b.Links)) {
		first, end := b.lanesOf(e)
		cuts = append(cuts, b.linking(p, e, slices.Concat(b.users[first:end]...))...)
	}
	return cuts
}

// wanted is the violation from which a row that solutions must keep is added.
func wanted(p *bcp.Point) float64 {
	if p.Whole {
		return bcp.Tolerance / 2
	}
	return 1e-3
}

// linking lets no demand use a link more than it is open.
func (f *paths) linking(p *bcp.Point, e int32, users []int32) (cuts []bcp.Row) {
	gate := &f.supplies[e].gate
	if len(gate.Terms) == 0 {
		return nil
	}
	open := gate.At(p.X)
	first, end := f.lanesOf(e)
	for _, k := range users {
		used := 0.0
		for l := first; l < end; l++ {
			used += p.X[f.share(k, l)]
		}
		if used-open <= wanted(p) {
			continue
		}
		cut := bcp.AtMost(0)
		for l := first; l < end; l++ {
			cut.Add(f.share(k, l), 1)
		}
		for _, y := range gate.Terms {
			cut.Add(y, -1)
		}
		cuts = append(cuts, cut)
	}
	return cuts
}

// worstRise returns the Gamma demands whose rise weighs most on a lane. Among equals it takes those that could rise most.
func (f *paths) worstRise(x []float64, lane int32) map[int32]bool {
	order, rising := slices.Clone(f.byRise), map[int32]bool{}
	rise := func(k int32) float64 { return f.demands[k].rise * x[f.share(k, lane)] }
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(rise(b), rise(a)) })
	for _, k := range order[:min(f.Gamma, len(order))] {
		rising[k] = true
	}
	return rising
}

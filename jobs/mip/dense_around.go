package mip

import "github.com/coppice-solver/coppice/shared/wire"

// suitsDenseAround reports whether the dense tree may search neighbourhoods. The model may be larger than for a whole
// search, as fixed columns and the rows that they settle leave the tableau.
func (f *form) suitsDenseAround() bool { return f.NumRows()*f.NumCols() <= 5*denseEntries }

// denseAround searches a region of a solution with the dense tree. HiGHS can spend all of a short budget on the cuts of
// its root, where this does thousands of nodes.
func (r *run) denseAround(points [][]float64) (wire.Outcome, error) {
	choices := []func(*run, []float64) []int32{(*run).nearby, (*run).inRandomRows, (*run).atRandom, (*run).inWindows}
	b := r.around(points[0], choices[r.random.IntN(len(choices))](r, points[0]))
	var limits []limit
	for _, j := range r.integers {
		if b.lower[j] == b.upper[j] {
			limits = append(limits, limit{Col: j, Lower: b.lower[j], Upper: b.upper[j]})
		}
	}
	t := r.newDenseTree(&r.denseAside, limits, r.sharedCuts(&r.denseAside))
	if t == nil {
		return wire.Outcome{Exhausted: true}, nil
	}
	return wire.Outcome{Exhausted: len(t.search(r.task.Budget).Proof.Children) == 0}, nil
}

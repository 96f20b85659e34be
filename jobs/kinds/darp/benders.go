package darp

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// nodeVersion is the format version of a list of fixings. It must rise if the master's terms change their meaning.
	nodeVersion = 1
	// subsetsPerSet bounds the search for the smallest infeasible subsets.
	subsetsPerSet = 1500
	// shortest is the least time that a master gets once it has a solution.
	shortest = 100 * time.Millisecond
)

// fixing gives a term of the master its value in a node.
type fixing struct {
	Term  int32   `cbor:"1,keyasint"`
	Value float64 `cbor:"2,keyasint"`
}

func (f *assignments) codec() subtree.Codec[[]fixing] {
	return subtree.Codec[[]fixing]{Version: nodeVersion, Check: func(fixings []fixing) error {
		if slices.ContainsFunc(fixings, func(x fixing) bool { return x.Term < 0 || int(x.Term) >= f.master.Variables }) {
			return errors.New("it fixes what is not there")
		}
		return nil
	}}
}

// benders is logic-based Benders decomposition: it solves the master, tests its routes, adds cuts, and repairs.
// A master that has a solution is cut short, the sooner the more cuts the last rounds gave.
func (s *solver) benders(r *method.Run) (wire.Outcome, error) {
	f, err := s.prepare(r)
	if f == nil {
		return r.Proven(r.Task.Bound), err
	}
	fixings, err := f.codec().Decode(r.Task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	var last []float64
	bound, rounds := max(r.Task.Bound, float64(-len(s.servable))), int64(0)
	for limit := shortest; bound < r.Cutoff() && (rounds == 0 || !r.Stopped()); rounds++ {
		var points [][]float64
		began, known := r.Elapsed(), len(s.cuts.all)
		enough := func() bool { return len(points) > 0 && r.Elapsed() > began+limit }
		bound, _, err = r.ProveMIP(f.model(fixings), bound, enough, func(x []float64) { points = append(points, x) })
		if err != nil {
			return wire.Outcome{}, err
		}
		r.ReportBound(bound, rounds)
		for _, last = range points[max(len(points)-3, 0):] {
			f.examine(last, subsetsPerSet, r.Stopped)
			if err := f.repair(r, last); err != nil {
				return wire.Outcome{}, err
			}
		}
		limit = min(2*limit, time.Hour)
		if len(s.cuts.all) > known {
			limit = max(limit/4, shortest)
		}
	}
	outcome := r.Proven(bound)
	outcome.Nodes = rounds
	if last != nil && bound < r.Cutoff() && r.Task.Parts > 0 && 1<<len(fixings) < r.Task.Slots {
		outcome.Proof.Children = f.divide(fixings, last, outcome.Proof.Bound)
	}
	return outcome, nil
}

// divide gives other slots masters of their own, which all add to one pool of cuts. It branches on the assignment in a
// master's solution whose request is in the most cuts.
func (f *assignments) divide(fixings []fixing, x []float64, bound float64) (children []wire.Child) {
	count := make([]int, f.n)
	for _, c := range f.cuts.all {
		for _, r := range c.Requests {
			count[r-1]++
		}
	}
	var terms []int32
	for t := f.term(0, 1); int(t) < len(x); t++ {
		if x[t] > 0.5 && !slices.Contains(fixings, fixing{t, 1}) {
			terms = append(terms, t)
		}
	}
	if len(terms) == 0 {
		return nil
	}
	term := slices.MaxFunc(terms, func(a, b int32) int { return cmp.Compare(count[int(a)%f.n], count[int(b)%f.n]) })
	for value := range 2 {
		node := f.codec().Encode(append(slices.Clip(fixings), fixing{term, float64(value)}))
		children = append(children, wire.Child{Node: node, Bound: bound})
	}
	return children
}

// model is the master with all cuts that the slot knows.
func (f *assignments) model(fixings []fixing) *model.Model {
	var b method.Builder
	add := func(row bcp.Row) {
		at := b.Row(row.Lower, row.Upper, "")
		for k, term := range row.Terms {
			b.Add(at, term, row.Value(k))
		}
	}
	for _, term := range f.master.Terms {
		b.Column(model.Integer, term.Cost, term.Upper, "")
	}
	for _, fixed := range fixings {
		b.Lower[fixed.Term], b.Upper[fixed.Term] = fixed.Value, fixed.Value
	}
	for _, row := range f.master.Rows {
		add(row)
	}
	for at := range f.cuts.all {
		for k, class := range f.fleet {
			if c := &f.cuts.all[at]; c.binds(class) {
				add(f.row(k, c))
			}
		}
	}
	return b.Finish()
}

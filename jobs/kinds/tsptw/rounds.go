package tsptw

import (
	"errors"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/layered"
)

const (
	// stateVersion is the format version of states, which checkpoints store.
	stateVersion = 1
	// walks is the number that a round draws from the LP's flow, to refine where they are late.
	walks = 10
	// Labellings begin at firstWidth, and each is so many times as wide as the last.
	firstWidth, growth = 100, 4
	// mostSplits keeps windows from being divided without end.
	mostSplits = 100
	// levels is the depth of branching on arcs from which a node with a late path gets rounds of its own.
	levels = 6
)

// The rules that spare slots race on a state. Rule 0 gives labellings as much work as the LPs have had.
const (
	// labelFirst widens the labelling as far as it goes after one LP.
	labelFirst = iota + 1
	// refineMore draws many more walks, for fewer and larger LPs.
	refineMore
	rules
)

// state is a set of tours and a relaxation of it.
//
// It starts with rounds. Each solves the LP, tries to finish by labelling, drops what reduced costs rule out, and adds layers
// where the LP's paths are late. When that stalls the state is divided: by a node's window, which halves the labels where
// they are most, or, if the windows are not what makes it hard, by branch and cut on the arcs.
type state struct {
	// Arcs has a bit for each pair of nodes.
	Arcs     []byte         `cbor:"1,keyasint"`
	Earliest []float64      `cbor:"2,keyasint"`
	Latest   []float64      `cbor:"3,keyasint"`
	Layers   layered.Layers `cbor:"4,keyasint,omitempty"`
	// Cuts are those that bound in the last round. A state that branches is stored with each of its nodes, and has none.
	Cuts []cut `cbor:"5,keyasint,omitempty"`
	// Bounds are those of the LPs since the last division, and Width is that of the last labelling.
	Bounds []float64 `cbor:"6,keyasint,omitempty"`
	Width  int       `cbor:"7,keyasint,omitempty"`
	// Credit is the work that LPs have had and labellings have not, in labels.
	Credit float64 `cbor:"8,keyasint,omitempty"`
	// Splits counts the windows that have been divided.
	Splits int `cbor:"9,keyasint,omitempty"`
	// Branch says that the state is for branch and cut, and Branched that it comes from a node of that.
	Branch   bool `cbor:"10,keyasint,omitempty"`
	Branched bool `cbor:"11,keyasint,omitempty"`
}

// store fills in a state's arcs and windows.
func (s *space) store(st state) state {
	st.Arcs, st.Earliest, st.Latest = make([]byte, (len(s.time)+7)/8), s.Earliest, s.Latest
	for a, i := range s.Tail {
		ij := s.pair(i, s.Head[a])
		st.Arcs[ij/8] |= 1 << (ij % 8)
	}
	return st
}

func (st *state) open(nodes int) []bool {
	open := make([]bool, nodes*nodes)
	for ij := range open {
		open[ij] = st.Arcs[ij/8]>>(ij%8)&1 == 1
	}
	return open
}

// refine is refine.Relaxation.Refine.
func (x *relaxation) refine(p *bcp.Point, bound *float64) ([]state, bool) {
	st := &x.state
	next := state{Layers: x.graph.Layers(), Splits: st.Splits, Branched: st.Branched || st.Branch}
	late := x.graph.RefinePaths(next.Layers, p.X, 0) > 0
	if st.Branch && (!late || !p.Whole && p.Depth < levels) {
		return nil, false
	}
	count := walks
	if p.Task.Rule == refineMore {
		count *= 8
	}
	late = x.graph.RefineWalks(next.Layers, p.X, 0, count, p.Random) > 0 || late
	x.plain = !late && x.loose()
	pr, divide := x.prices(p), false
	if !st.Branch {
		next.Bounds = append(slices.Clip(st.Bounds), pr.base)
		stalled := !late || st.Splits > 0 || stalls(next.Bounds, 4, 0.1, p.Cutoff())
		if !x.label(p.Run, pr, stalled, bound) {
			return nil, false
		}
		next.Width, next.Credit = x.width, x.credit()
		divide = stalled && x.widest() == 0 || x.widened && (stalled || stalls(next.Bounds, 1, 0.05, p.Cutoff()))
	}
	if *bound >= p.Cutoff() {
		return nil, true
	}
	x.solver.cuts = x.binding(p)
	next.Cuts = x.solver.cuts
	open, earliest := x.fixByReducedCost(pr, p.Cutoff())
	switch v := x.split.node; {
	case divide && late && v > 0 && st.Splits < mostSplits:
		next.Splits, next.Bounds, next.Width, next.Credit = st.Splits+1, nil, (x.width+growth-1)/growth, 0
		if 4*x.solving > x.labelling {
			next.Layers = st.Layers // More would make the LPs the greater part of the work.
		}
		// The later part makes a tour wait if it comes early, so it overlaps the other. That loses none.
		opens, closes := slices.Clone(earliest), slices.Clone(x.Latest)
		opens[v], closes[v] = max(opens[v], x.split.time), x.split.time
		return append(x.child(next, slices.Clone(open), opens, x.Latest), x.child(next, open, earliest, closes)...), true
	case divide:
		next.Branch, next.Cuts = true, nil
	}
	return x.child(next, open, earliest, x.Latest), true
}

// child returns a state with the given arcs and windows, unless they leave no tour.
func (d *data) child(st state, open []bool, earliest, latest []float64) []state {
	if s := d.narrow(open, earliest, latest); s != nil {
		return []state{s.store(st)}
	}
	return nil
}

// widest is the width from which a state is divided instead. Branching on arcs makes many parts, so each gets less.
// So does a state that is nearly a plain travelling salesman problem, for which branch and cut is much the better method.
func (x *relaxation) widest() int {
	if x.state.Branched || x.plain {
		return (x.solver.labels + 63) / 64
	}
	return x.solver.labels
}

func (x *relaxation) credit() float64 { return x.state.Credit + x.solving - x.labelling }

// label runs ever wider labellings for as long as the LPs have had more work, and at least one if they have stalled.
// It raises the bound, and reports whether it came to an end.
func (x *relaxation) label(r *method.Run, pr *prices, stalled bool, bound *float64) bool {
	for x.widest() > 0 && *bound < r.Cutoff() && !x.widened && (x.credit() > 0 || r.Task.Rule == labelFirst || stalled && x.labelling == 0) {
		if x.pending == nil || r.Cutoff() > x.pending.cutoff {
			x.pending = x.newLabelling(pr, min(max(growth*x.width, firstWidth), x.widest()))
		}
		l := x.pending
		if !l.run(r) {
			return false
		}
		x.solver.refused = errors.Join(x.solver.refused, x.offer(r, l.best))
		x.width, x.widened, x.split, x.pending = l.width, l.width >= x.widest(), l.split, nil
		*bound, x.labelling = max(*bound, l.bound), x.labelling+l.work+1
	}
	return true
}

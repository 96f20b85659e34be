package kpcstp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/shared/wire"
)

// nodeVersion is the format version of a node of relax-and-cut: the version, and then a state for each node of the
// graph. The root is stored as no bytes at all.
const nodeVersion = 1

func (s *solver) relaxAndCut(r *method.Run) (wire.Outcome, error) {
	top := make([]byte, len(s.prize))
	if data := r.Task.Node; len(data) > 0 {
		if data[0] != nodeVersion || len(data) != 1+len(top) {
			return wire.Outcome{}, errors.New("the node is damaged, or from a later release")
		}
		copy(top, data[1:])
	} else if s.Root != nil {
		top[*s.Root] = taken
	}
	if s.relaxation == nil {
		s.relaxation = s.newRelaxation()
	}
	return method.Tree[[]byte]{
		Expand: func(node *branching.Open[[]byte]) ([][]byte, bool, error) { return s.relaxation.expand(r, node) },
		Encode: func(state []byte) []byte { return append([]byte{nodeVersion}, state...) },
	}.Search(r, top)
}

func having(state []byte, value byte) (nodes []int32) {
	for v, has := range state {
		if has == value {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

// sides returns the two branches on a node of the graph, the one that takes it last.
func sides(state []byte, v int32) [][]byte {
	without, with := slices.Clone(state), slices.Clone(state)
	without[v], with[v] = left, taken
	return [][]byte{without, with}
}

func (x *relaxation) expand(r *method.Run, node *branching.Open[[]byte]) (children [][]byte, done bool, err error) {
	state := node.Node
	in, open := having(state, taken), having(state, free)
	if x.weigh(in) > x.room {
		return nil, true, nil
	}
	if err := x.offer(r, x.repair(in)); err != nil || len(open) == 0 {
		return nil, true, err
	}
	if len(in) == 0 {
		// Without a root, any node that is taken serves as one.
		return sides(state, slices.MaxFunc(open, func(u, v int32) int { return cmp.Compare(x.prize[u], x.prize[v]) })), true, nil
	}
	root := in[0]
	if x.Root != nil {
		root = *x.Root
	}
	x.restart(state)
	steps := 80
	x.search.Patience = 6
	if len(r.Task.Node) == 0 && len(open) >= len(state)-1 {
		steps, x.search.Patience = 3000, 20
	}
	// share is a running mean of how often each node hangs on the root, and unrest of how often it breaks a row.
	share, unrest := make([]float64, len(state)), make([]float64, len(state))
	for step := 0; step < steps && !x.search.Stalled(); step++ {
		if step%4 == 3 && r.Stopped() {
			return nil, false, nil
		}
		raised := x.search.Step(func(multipliers, gradient []float64) float64 { return x.solve(root, multipliers, gradient) }, r.Best())
		// The margin is for the rounding of a long sum.
		node.Bound = max(node.Bound, x.search.Bound-1e-11*min(math.Abs(x.search.Bound), 1e300))
		if node.Bound >= r.Cutoff() {
			return nil, true, nil
		}
		var rooted []int32
		for v, top := range x.tops() {
			share[v], unrest[v] = 0.95*share[v], 0.95*unrest[v]
			if top == root {
				share[v] += 0.05
				rooted = append(rooted, int32(v))
			} else if top != int32(v) {
				unrest[v], unrest[top] = unrest[v]+0.05, unrest[top]+0.05
			}
		}
		if raised && step%4 == 0 || step%40 == 39 {
			if err := x.offer(r, x.repair(rooted)); err != nil {
				return nil, false, err
			}
		}
		if step%20 == 19 {
			x.forget()
		}
		x.separate(root)
	}
	doubt := func(v int32) float64 { return min(share[v], 1-share[v]) + 0.1*min(unrest[v], 1) }
	v := slices.MaxFunc(open, func(u, v int32) int { return cmp.Compare(doubt(u), doubt(v)) })
	return sides(state, v), true, nil
}

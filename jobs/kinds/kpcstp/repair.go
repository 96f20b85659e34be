package kpcstp

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/shared/graph"
)

// span returns a cheapest tree over the marked nodes, at a cost of +Inf if they are not connected.
func (s *solver) span(in []bool) (t arbor.Tree) {
	for v, is := range in {
		if is {
			t.Nodes = append(t.Nodes, int32(v))
			t.Cost -= s.prize[v]
		}
	}
	var cost float64
	t.Edges, cost = s.Span(in, len(t.Nodes), nil)
	if len(t.Edges) < len(t.Nodes)-1 {
		cost = inf
	}
	t.Cost += cost
	return t
}

// repair makes a solution of any nodes, and one that is no worse if they hold one. Its cost is +Inf if the root is too heavy.
func (s *solver) repair(nodes []int32) arbor.Tree {
	in := make([]bool, len(s.prize))
	for _, v := range nodes {
		in[v] = true
	}
	if s.Root != nil {
		in[*s.Root] = true
		if s.weight[*s.Root] > s.room {
			return arbor.Tree{Cost: inf}
		}
	}
	s.keepOnePart(in)
	s.trim(in)
	s.extend(in)
	s.trim(in)
	return s.span(in)
}

// keepOnePart keeps the connected part with the root, or else the one that is worth most.
func (s *solver) keepOnePart(in []bool) {
	t, sets, worth := s.span(in), graph.NewSets(len(in)), make([]float64, len(in))
	for _, e := range t.Edges {
		sets.Join(s.Edges[e].From, s.Edges[e].To)
	}
	for _, e := range t.Edges {
		worth[sets.Find(s.Edges[e].From)] -= s.Edges[e].Cost
	}
	for _, v := range t.Nodes {
		worth[sets.Find(v)] += s.prize[v]
	}
	best := s.Root
	for i, v := range t.Nodes {
		if s.Root == nil && (best == nil || worth[sets.Find(v)] > worth[sets.Find(*best)]) {
			best = &t.Nodes[i]
		}
	}
	for _, v := range t.Nodes {
		in[v] = sets.Find(v) == sets.Find(*best)
	}
}

// trim takes off the leaves that lose money, and those that earn least for their weight until the rest fits.
func (s *solver) trim(in []bool) {
	t := s.span(in)
	// With all of a leaf's other edges gone, the exclusive or of a node's edges is the one that is left.
	degree, edge := make([]int, len(in)), make([]int32, len(in))
	link := func(e int32, count int) {
		for _, v := range []int32{s.Edges[e].From, s.Edges[e].To} {
			degree[v], edge[v] = degree[v]+count, edge[v]^e
		}
	}
	for _, e := range t.Edges {
		link(e, 1)
	}
	for {
		t.Nodes = slices.DeleteFunc(t.Nodes, func(v int32) bool { return !in[v] })
		worst, least := int32(-1), inf
		for _, v := range t.Nodes {
			gain := s.prize[v]
			if degree[v] > 1 || s.Root != nil && v == *s.Root {
				continue
			} else if degree[v] == 1 {
				gain -= s.Edges[edge[v]].Cost
			}
			if rate := gain / max(s.weight[v], 1e-30); rate < least {
				worst, least = v, rate
			}
		}
		if worst < 0 || least >= 0 && s.weigh(t.Nodes) <= s.room {
			return
		}
		in[worst] = false
		if degree[worst] == 1 {
			link(edge[worst], -1)
		}
	}
}

// extend attaches the nodes that earn most for their weight, while they fit.
func (s *solver) extend(in []bool) {
	nearest, left := slices.Repeat([]float64{inf}, len(in)), s.room
	attach := func(v int32) {
		in[v], left = true, left-s.weight[v]
		for _, a := range s.Out(v) {
			nearest[s.Head[a]] = min(nearest[s.Head[a]], s.Length[a])
		}
	}
	for v, is := range in {
		if is {
			attach(int32(v))
		}
	}
	for {
		best, highest := int32(-1), 0.0
		for v, is := range in {
			// The last digits of left depend on the order of subtraction, and trim has the last word.
			if rate := (s.prize[v] - nearest[v]) / max(s.weight[v], 1e-30); !is && rate > highest && s.weight[v] <= left {
				best, highest = int32(v), rate
			}
		}
		if best < 0 {
			return
		}
		attach(best)
	}
}

// construct grows a tree from the root or a random node, and also cuts one down from all nodes.
func (s *solver) construct(r *method.Run) (bool, error) {
	all := graph.NewSets(len(s.prize))
	r.Random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
	if err := s.offer(r, s.repair(all[:min(len(all), 1)])); err != nil {
		return true, err
	}
	return true, s.offer(r, s.repair(all))
}

package kpcstp

import (
	"cmp"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/graph"
)

// tabu adds or drops one node at a time, and prices a set of nodes by its cheapest spanning tree. A node that has moved
// stays put for a tenure that shortens with gains and lengthens with losses.
func (s *solver) tabu(r *method.Run) (bool, error) {
	const shortest, longest = 5, 15
	starts, err := method.Starts[Solution](r)
	if err != nil {
		return false, err
	}
	n := len(s.prize)
	in, freeAt, sets := make([]bool, n), make([]int, n), graph.NewSets(n)
	for _, v := range starts[0].Nodes {
		in[v] = true
	}
	edges := s.Edges
	// spanning runs Kruskal's method over two sorted lists, without one node, until it has so many edges.
	spanning := func(first, second []int32, without int32, count int) (cost float64) {
		for sets.Reset(); count > 0; {
			if len(first) == 0 || len(second) > 0 && edges[second[0]].Cost < edges[first[0]].Cost {
				first, second = second, first
				if len(first) == 0 {
					return inf
				}
			}
			if e := edges[first[0]]; e.From != without && e.To != without && sets.Join(e.From, e.To) {
				cost, count = cost+e.Cost, count-1
			}
			first = first[1:]
		}
		return cost
	}
	var inner []int32
	joining := make([][]int32, n)
	t, tenure := s.span(in), shortest+r.Random.IntN(longest-shortest)
	for step := 1; step <= 30*n; step++ {
		if r.Stopped() {
			return false, nil
		}
		inner = inner[:0]
		for v := range joining {
			joining[v] = joining[v][:0]
		}
		for _, e := range s.ByCost {
			switch u, v := edges[e].From, edges[e].To; {
			case in[u] && in[v]:
				inner = append(inner, e)
			case in[u]:
				joining[v] = append(joining[v], e)
			case in[v]:
				joining[u] = append(joining[u], e)
			}
		}
		prizes, left := 0.0, s.room-s.weigh(t.Nodes)
		for _, v := range t.Nodes {
			prizes += s.prize[v]
		}
		best, least := int32(-1), inf
		for _, at := range r.Random.Perm(n) {
			v, cost := int32(at), inf
			if in[v] && (s.Root == nil || v != *s.Root) {
				cost = spanning(inner, nil, v, len(t.Nodes)-2) - prizes + s.prize[v]
			} else if !in[v] && s.weight[v] <= left && (len(joining[v]) > 0 || len(t.Nodes) == 0) {
				cost = spanning(t.Edges, joining[v], -1, len(t.Nodes)) - prizes - s.prize[v]
			}
			if cost < least && (freeAt[v] <= step || cost < r.Best()-1e-9) {
				best, least = v, cost
			}
		}
		if best < 0 {
			continue
		}
		tenure = min(max(tenure+cmp.Compare(least, t.Cost), shortest), longest)
		in[best], freeAt[best] = !in[best], step+1+r.Random.IntN(tenure)
		t = s.span(in)
		if s.weigh(t.Nodes) <= s.room {
			if err := s.offer(r, t); err != nil {
				return false, err
			}
		}
	}
	return true, nil
}

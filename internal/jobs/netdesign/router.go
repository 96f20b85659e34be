package netdesign

import (
	"slices"

	"github.com/coppice-solver/coppice/internal/shared/graph"
)

// router finds a demand's shortest path among those that it may take.
type router struct {
	*network
	// length is for the caller to fill, by arc, with values from zero to +Inf.
	length []float64
	paths  *graph.Paths
	buffer []int32
}

func (n *network) newRouter() *router {
	return &router{network: n, length: make([]float64, n.graph.Arcs()), paths: graph.NewPaths(n.graph)}
}

// measure gives every arc the length of its lane.
func (r *router) measure(length func(lane int32) float64) {
	for l := range int32(r.lanes) {
		value := length(l)
		r.length[l<<r.toLane], r.length[(l+1)<<r.toLane-1] = value, value
	}
}

// shortest returns the lanes of a path without a loop and its length, which is +Inf if there is none.
func (r *router) shortest(d *demand) ([]int32, float64) {
	var arcs []int32
	least := inf
	if d.listed == nil {
		r.paths.From(r.length, d.to, d.from)
		r.buffer = r.paths.Append(r.buffer[:0], d.to)
		if arcs, least = r.buffer, r.paths.Distance[d.to]; d.hops > 0 && len(arcs) > d.hops {
			arcs, least = r.within(d)
		}
	}
	for _, path := range d.listed {
		sum := 0.0
		for _, a := range path {
			sum += r.length[a]
		}
		if sum < least {
			arcs, least = path, sum
		}
	}
	return shifted(arcs, r.toLane), least
}

// within keeps to the hop limit, by the method of Bellman and Ford. A further hop must gain something, so there is no loop.
func (r *router) within(d *demand) (arcs []int32, length float64) {
	g := r.graph
	distance, via := slices.Repeat([]float64{inf}, g.Nodes), slices.Repeat([]int32{-1}, d.hops*g.Nodes)
	distance[d.from] = 0
	before := slices.Clone(distance)
	for hop := range d.hops {
		for a, length := range r.length {
			if further := before[g.Tail[a]] + length; further < distance[g.Head[a]] {
				distance[g.Head[a]], via[hop*g.Nodes+int(g.Head[a])] = further, int32(a)
			}
		}
		copy(before, distance)
	}
	for hop, at := d.hops-1, d.to; hop >= 0; hop-- {
		if a := via[hop*g.Nodes+int(at)]; a >= 0 {
			arcs, at = append(arcs, a), g.Tail[a]
		}
	}
	slices.Reverse(arcs)
	return arcs, distance[d.to]
}

package netdesign

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// router finds a demand's shortest path among those that it may take.
type router struct {
	*network
	// length is for the caller to fill, by arc, with values from zero to +Inf.
	length []float64
	paths  *graph.Paths
	buffer []int32
	// hops is 1 for every arc.
	hops    []float64
	limited *graph.Limited
}

func (n *network) newRouter() *router {
	return &router{
		network: n, length: make([]float64, n.graph.Arcs()), paths: graph.NewPaths(n.graph),
		hops: slices.Repeat([]float64{1}, n.graph.Arcs()), limited: graph.NewLimited(n.graph),
	}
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
		arcs, least = r.buffer, r.paths.Distance[d.to]
		if d.hops > 0 && len(arcs) > d.hops {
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

// within keeps to the hop limit.
func (r *router) within(d *demand) ([]int32, float64) {
	r.limited.From(d.from, r.length, r.hops, float64(d.hops), inf)
	if r.limited.Weight(d.to) == inf {
		return nil, inf
	}
	arcs := r.limited.Back(d.to)
	slices.Reverse(arcs)
	return arcs, r.limited.Weight(d.to)
}

package rdcstp

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/graph"
)

// construct builds a tree at the true costs.
func (s *solver) construct(r *method.Run) (bool, error) {
	if s.usable == nil {
		return true, nil
	}
	return true, s.offer(r, s.join(slices.Clone(s.cost), r.Stopped))
}

// join is the constrained-path heuristic. It takes the nodes from the farthest on, and buys for each that is not yet
// joined its cheapest path within the limit, which sets those prices to zero. It returns the arc into each node.
//
// The paths may enter a node in several ways, so the tree is that of the shortest distances over all that was bought.
// Once stopped, it buys shortest paths.
func (s *solver) join(price []float64, stopped func() bool) (parent []int32) {
	shortest, _ := s.nearest(func(a int32) bool { return s.usable.Length[a] < inf })
	bought, joined := make([]bool, s.Arcs()), make([]bool, s.Nodes)
	f := finder{solver: s, lowest: make([]float64, s.Nodes)}
	for _, v := range s.farthest {
		if joined[v] {
			continue
		}
		path := shortest.Append(nil, v)
		if !stopped() {
			path = f.find(price, path)
		}
		for _, a := range path {
			bought[a], joined[s.Head[a]], price[a] = true, true, 0
		}
	}
	tree, _ := s.nearest(func(a int32) bool { return bought[a] })
	return tree.Via
}

// finder keeps the memory of a search for paths.
type finder struct {
	*solver
	heap   graph.Heap
	labels []label
	// lowest is the least distance of the paths to each node that are settled.
	lowest []float64
}

// label is a path from the root: an arc added to an earlier label.
type label struct {
	distance  float64
	arc, from int32
}

// find returns the cheapest path within the limit that ends where the given one does.
func (f *finder) find(price []float64, path []int32) []int32 {
	target, ceiling, best := f.Head[path[len(path)-1]], 0.0, label{from: -1}
	for _, a := range path {
		ceiling += price[a]
	}
	for v := range f.lowest {
		f.lowest[v] = inf
	}
	f.labels = append(f.labels[:0], label{arc: -1})
	f.heap.Clear()
	for f.heap.Push(0, 0); f.heap.Len() > 0 && f.heap.Least() < ceiling; {
		i, cost := f.heap.Pop()
		l, v := f.labels[i], f.root
		if i > 0 {
			v = f.Head[l.arc]
		}
		if l.distance >= f.lowest[v] {
			continue
		}
		f.lowest[v] = l.distance
		for _, a := range f.Out(v) {
			next, dearer := label{l.distance + f.usable.Length[a], a, i}, cost+price[a]
			switch {
			case dearer >= ceiling || next.distance > f.limit || next.distance >= f.lowest[f.Head[a]]:
			case f.Head[a] == target:
				best, ceiling = next, dearer
			default:
				f.heap.Push(int32(len(f.labels)), dearer)
				f.labels = append(f.labels, next)
			}
		}
	}
	if best.from >= 0 {
		for path = path[:0]; best.arc >= 0; best = f.labels[best.from] {
			path = append(path, best.arc)
		}
	}
	return path
}

package kpcstp

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/volume"
	"github.com/coppice-solver/coppice/shared/graph"
)

// The states of a node of the graph in a node of the search.
const (
	free byte = iota
	taken
	left
)

// relaxation is Lagrangian relax-and-cut over spanning trees (Lucena and Resende, 2004). An extra hub is joined to every
// node at the cost of its prize, and taking that spoke means leaving the node out. What makes such a node a leaf is
// relaxed: for a set S and one of its nodes j, the edges within S and the spokes of S without j number less than S.
// Multiplier 0 is the knapsack's, and the others are made for the sets that spanning trees break.
type relaxation struct {
	*solver
	search *volume.Search
	// sets has those of the multipliers from 1 on, each with its j first. known has them as strings.
	sets  [][]int32
	known map[string]bool
	// scale divides the knapsack row, so that its subgradient is as large as the others'.
	scale float64

	state []byte
	// length is that of each edge, and then of each spoke, under the multipliers.
	length []float64
	// parent is each node's neighbour towards the hub, or -1 for the hub, and order lists parents first.
	parent, order []int32
	inside        []bool
	heap          graph.Heap
	key           []float64
}

func (s *solver) newRelaxation() *relaxation {
	n := len(s.prize)
	return &relaxation{
		solver: s, search: volume.New([]float64{0}), known: map[string]bool{}, scale: max(slices.Max(append(slices.Clone(s.weight), 0)), 1e-9),
		length: make([]float64, len(s.Edges)+n), parent: make([]int32, n), inside: make([]bool, n), key: make([]float64, n),
	}
}

// restart begins a new maximisation from the last multipliers.
func (x *relaxation) restart(state []byte) {
	x.state, x.search = state, volume.New(x.search.Best)
}

func (x *relaxation) mark(set []int32, value bool) {
	for _, v := range set {
		x.inside[v] = value
	}
}

// solve is the volume.Relaxation, for a tree that hangs on the root.
func (x *relaxation) solve(root int32, multipliers, gradient []float64) float64 {
	spokes := x.length[len(x.Edges):]
	for e := range x.Edges {
		x.length[e] = x.Length[2*e]
	}
	price := multipliers[0] / x.scale
	value := -price * x.room
	for v := range spokes {
		spokes[v] = x.prize[v] - price*x.weight[v]
		value -= spokes[v]
	}
	for i, set := range x.sets {
		if u := multipliers[1+i]; u > 0 {
			value -= u * float64(len(set)-1)
			x.mark(set, true)
			for _, v := range set {
				spokes[v] += u
				for _, a := range x.Out(v) {
					if a&1 == 0 && x.inside[x.Head[a]] {
						x.length[a/2] += u
					}
				}
			}
			spokes[set[0]] -= u
			x.mark(set, false)
		}
	}
	value += x.span(root, spokes)
	if value == inf {
		return inf
	}

	gradient[0] = -x.room / x.scale
	for v, parent := range x.parent {
		if parent >= 0 || int32(v) == root {
			gradient[0] += x.weight[v] / x.scale
		}
	}
	for i, set := range x.sets {
		x.mark(set, true)
		gradient[1+i] = float64(1 - len(set))
		for k, v := range set {
			if parent := x.parent[v]; parent >= 0 && x.inside[parent] || parent < 0 && k > 0 && v != root {
				gradient[1+i]++
			}
		}
		x.mark(set, false)
	}
	return value
}

// span is Prim's method from the hub. The root's spoke is free and always taken.
func (x *relaxation) span(root int32, spokes []float64) (cost float64) {
	x.heap.Clear()
	x.order = x.order[:0]
	for v, state := range x.state {
		x.parent[v], x.key[v] = -1, spokes[v]
		switch {
		case int32(v) == root:
			x.key[v] = -inf
		case state == left:
			cost, x.key[v], x.inside[v], x.order = cost+spokes[v], inf, true, append(x.order, int32(v))
			continue
		case state == taken:
			x.key[v] = inf
		}
		x.heap.Push(int32(v), x.key[v])
	}
	for x.heap.Len() > 0 {
		v, key := x.heap.Pop()
		if x.inside[v] {
			continue
		}
		x.inside[v] = true
		x.order = append(x.order, v)
		if v != root {
			cost += key
		}
		for _, a := range x.Out(v) {
			if w, length := x.Head[a], x.length[a/2]; length < x.key[w] && !x.inside[w] {
				x.key[w], x.parent[w] = length, v
				x.heap.Push(w, length)
			}
		}
	}
	clear(x.inside)
	return cost
}

// tops returns, for each node, the one through whose spoke the last spanning tree reaches it.
func (x *relaxation) tops() []int32 {
	top := make([]int32, len(x.parent))
	for _, v := range x.order {
		top[v] = v
		if x.parent[v] >= 0 {
			top[v] = top[x.parent[v]]
		}
	}
	return top
}

// separate relaxes the rows that the last spanning tree breaks: for all that hangs on a node which is left out, and for
// that node with each of its children.
func (x *relaxation) separate(root int32) {
	hanging := map[int32][]int32{}
	var tops []int32
	for v, top := range x.tops() {
		if top != root && top != int32(v) {
			hanging[top] = append(hanging[top], int32(v))
			if len(hanging[top]) == 1 {
				tops = append(tops, top)
			}
		}
	}
	add := func(set []int32) {
		if key := keyOf(set); !x.known[key] {
			x.known[key] = true
			x.sets = append(x.sets, set)
			x.search.Add(1)
		}
	}
	for _, top := range tops {
		set := hanging[top]
		slices.SortStableFunc(set, func(u, v int32) int { return cmp.Compare(x.prize[v], x.prize[u]) })
		for _, v := range set {
			if x.parent[v] == top {
				add([]int32{v, top})
			}
		}
		set = append(set, top)
		slices.Sort(set[1:])
		add(set)
	}
}

func keyOf(set []int32) string {
	key, _ := binary.Append(nil, binary.LittleEndian, set) // Numbers of a fixed size always encode.
	return string(key)
}

// forget drops the sets that play no part.
func (x *relaxation) forget() {
	clear(x.known)
	x.sets = x.sets[:x.search.Drop(1, func(from, to int) {
		x.sets[to-1], x.known[keyOf(x.sets[from-1])] = x.sets[from-1], true
	})-1]
}

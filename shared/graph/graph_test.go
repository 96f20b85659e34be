package graph

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomGraph has loops and parallel arcs, and weights of which a third are zero.
func randomGraph(seed uint64) (*Digraph, []float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	nodes, arcs := 2+random.IntN(7), random.IntN(30)
	tail, head, weight := make([]int32, arcs), make([]int32, arcs), make([]float64, arcs)
	for a := range arcs {
		tail[a], head[a], weight[a] = random.Int32N(int32(nodes)), random.Int32N(int32(nodes)), float64(max(random.IntN(9)-2, 0))/4
	}
	return New(nodes, tail, head), weight
}

func sum(arcs []int32, weight []float64) (total float64) {
	for _, a := range arcs {
		total += weight[a]
	}
	return total
}

func leastCut(g *Digraph, capacity []float64) float64 {
	least := math.Inf(1)
	for side := 1; side < 1<<g.Nodes; side += 4 {
		cut := 0.0
		for a, c := range capacity {
			if side>>g.Tail[a]&1 == 1 && side>>g.Head[a]&1 == 0 {
				cut += c
			}
		}
		least = min(least, cut)
	}
	return least
}

func TestFlowsEqualTheLeastCutOfAll(t *testing.T) {
	for seed := range uint64(300) {
		g, capacity := randomGraph(seed)
		f := NewFlow(g)
		f.Load(slices.Repeat([]float64{1}, g.Arcs()))
		f.Load(capacity)
		want := leastCut(g, capacity)
		for range 2 {
			got := f.Push(0, 1, math.Inf(1))
			near, far := f.SinkCut(nil, 1), f.SourceCut(nil, 0)
			if got != want || sum(near, capacity) != want || sum(far, capacity) != want {
				t.Fatalf("seed %d: a flow of %v with the cuts %v and %v, want %v", seed, got, near, far, want)
			}
			wider := slices.Clone(capacity)
			for _, a := range near {
				f.Widen(a, 1)
				wider[a]++
			}
			if got += f.Push(0, 1, math.Inf(1)); got != leastCut(g, wider) {
				t.Fatalf("seed %d: a flow of %v after widening, want %v", seed, got, leastCut(g, wider))
			}
			f.Clear()
		}
	}
}

func TestPathsEqualThoseOfBellmanAndFord(t *testing.T) {
	for seed := range uint64(300) {
		g, length := randomGraph(seed)
		want := slices.Repeat([]float64{math.Inf(1)}, g.Nodes)
		want[0], want[1] = 0, 0
		for range g.Nodes {
			for a, l := range length {
				want[g.Head[a]] = min(want[g.Head[a]], want[g.Tail[a]]+l)
			}
		}
		p := NewPaths(g)
		p.From(length, -1, int32(g.Nodes-1))
		p.From(length, -1, 0)
		for p.Add(1, 0); p.Next(length) >= 0; {
			continue
		}
		for v, distance := range want {
			if path := p.Append(nil, int32(v)); p.Distance[v] != distance || distance < math.Inf(1) && sum(path, length) != distance {
				t.Fatalf("seed %d: node %d is at %v by %v, want %v", seed, v, p.Distance[v], path, distance)
			}
		}
	}
}

func TestARepeatedSearchAllocatesNothing(t *testing.T) {
	g := Undirected(50, 200, func(e int) (int32, int32) { return int32(e % 50), int32(e * e % 47) })
	weight, cut := slices.Repeat([]float64{1}, g.Arcs()), make([]int32, 0, g.Arcs())
	f, p := NewFlow(g), NewPaths(g)
	if n := testing.AllocsPerRun(3, func() {
		f.Load(weight)
		f.Push(0, 9, math.Inf(1))
		f.SinkCut(cut, 9)
		p.From(weight, -1, 0)
	}); n > 0 {
		t.Errorf("%v allocations", n)
	}
}

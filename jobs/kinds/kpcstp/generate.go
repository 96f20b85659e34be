package kpcstp

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// families are the classes of Cordone and Trubian, by their number of nodes. Each instance draws its range of prizes,
// and a capacity of one to four fifths of all weight.
func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "a planar graph of 20 nodes with weights of 1 to 10", Write: writer(20, planar, true)}}
	for _, n := range []int{50, 100, 200, 300, 500, 1000, 2000, 4000} {
		if n <= 1000 {
			list = append(list, native.Family{Name: fmt.Sprint("dense-", n), Summary: "a complete graph", Write: writer(n, complete, false)})
		}
		list = append(list,
			native.Family{Name: fmt.Sprint("planar-", n), Summary: "short edges that do not cross", Write: writer(n, planar, false)},
			native.Family{Name: fmt.Sprint("random-", n), Summary: "5% or 10% of the short edges", Write: writer(n, scattered, false)},
			native.Family{Name: fmt.Sprint("weighted-", n), Summary: "planar, with weights of 1 to 10", Write: writer(n, planar, true)})
	}
	return list
}

func writer(n int, connect func(*rand.Rand, *Problem), weighted bool) func(*rand.Rand, io.Writer) error {
	return native.JSONWriter(name, func(random *rand.Rand) *Problem {
		p, total := &Problem{Root: new(int32(0))}, 0.0
		for _, place := range random.Perm(100 * 100)[:n] {
			node := Node{Weight: 1, X: float64(place % 100), Y: float64(place / 100)}
			if weighted {
				node.Weight += float64(random.IntN(10))
			}
			p.Nodes = append(p.Nodes, node)
			total += node.Weight
		}
		p.Capacity = math.Floor(total * float64(1+random.IntN(4)) / 5)
		connect(random, p)
		return p
	})
}

func (p *Problem) drawPrizes(random *rand.Rand, least, most int) {
	for v := range p.Nodes {
		p.Nodes[v].Prize = float64(least + random.IntN(most-least+1))
	}
}

func complete(random *rand.Rand, p *Problem) {
	p.drawPrizes(random, 40, 100+50*random.IntN(3))
	for v := range int32(len(p.Nodes)) {
		p.Nodes[v].X, p.Nodes[v].Y = 0, 0
		for u := range v {
			p.Edges = append(p.Edges, arbor.Edge{From: u, To: v, Cost: float64(50 + random.IntN(101))})
		}
	}
}

// short lists, in random order, the pairs that span at most three tenths of the grid's diagonal.
func (p *Problem) short(random *rand.Rand) (edges []arbor.Edge) {
	p.drawPrizes(random, -50*random.IntN(2), 100)
	for v, b := range p.Nodes {
		for u, a := range p.Nodes[:v] {
			if square := (a.X-b.X)*(a.X-b.X) + (a.Y-b.Y)*(a.Y-b.Y); square <= 1800 {
				edges = append(edges, arbor.Edge{From: int32(u), To: int32(v), Cost: math.Round(math.Sqrt(square))})
			}
		}
	}
	random.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return edges
}

func scattered(random *rand.Rand, p *Problem) {
	odds := 10 * (1 + random.IntN(2))
	for _, e := range p.short(random) {
		if random.IntN(odds) == 0 {
			p.Edges = append(p.Edges, e)
		}
	}
}

func planar(random *rand.Rand, p *Problem) {
	// apart reports whether the line through one edge has the ends of another strictly on its two sides.
	apart := func(e, f arbor.Edge) bool {
		a, b := p.Nodes[e.From], p.Nodes[e.To]
		side := func(c Node) float64 { return (b.X-a.X)*(c.Y-a.Y) - (b.Y-a.Y)*(c.X-a.X) }
		return side(p.Nodes[f.From])*side(p.Nodes[f.To]) < 0
	}
	for _, e := range p.short(random) {
		if !slices.ContainsFunc(p.Edges, func(f arbor.Edge) bool { return apart(e, f) && apart(f, e) }) {
			p.Edges = append(p.Edges, e)
		}
	}
}

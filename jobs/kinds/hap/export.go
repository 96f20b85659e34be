package hap

import (
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/graph"
	"github.com/coppice-solver/coppice/shared/model"
)

// maxModel bounds the coefficients of the compact model.
const maxModel = 30_000_000

// rooted has the columns that put each vertex into the area of one root, or none.
type rooted struct {
	root    int32
	columns []int32
}

// assign is Colombo's model with an area for each root, but for its being connected.
func (g *region) assign(b *method.Builder) (areas []rooted, err error) {
	b.Offset = -g.total
	count := b.Row(0, float64(g.areas), "areas")
	for v := range g.n {
		b.Row(1, 1, "cover", v)
	}
	var tails, heads []int32
	for v, list := range g.neighbours {
		tails = append(tails, slices.Repeat([]int32{int32(v)}, len(list))...)
		heads = append(heads, list...)
	}
	network, banned, entries := graph.New(g.n, tails, heads), make([]bool, g.n), 0
	for _, root := range g.order {
		vertices, l := g.within(network, root, banned), int(root)
		banned[root] = true
		if len(vertices) == 0 {
			continue
		}
		area := rooted{root, slices.Repeat([]int32{none}, g.n)}
		load, meets := b.Row(-inf, 0, "load", l), map[int32]int32{}
		entries += g.n
		for _, v := range vertices {
			// The root's column stands for all subsets of the root.
			cost := g.own[v]
			if v == root {
				cost = g.alone[v]
			}
			x := b.Column(model.Integer, cost, 1, "in", l, int(v))
			area.columns[v], entries = x, entries+2*len(g.of[v])+5*len(g.neighbours[v])
			b.Add(count+1+v, x, 1)
			b.Add(load, x, cost)
			if v == root {
				b.Add(load, x, -g.limit)
				b.Add(count, x, 1)
				continue
			}
			atMost(b, x, area.columns[root], "open", l, int(v))
			for _, s := range g.of[v] {
				if slices.Contains(g.of[root], s) {
					continue
				}
				if _, has := meets[s]; !has {
					meets[s] = b.Column(model.Continuous, g.shared[s].Cost, 1, "meets", l, int(s))
					b.Add(load, meets[s], g.shared[s].Cost)
				}
				atMost(b, x, meets[s], "pay", l, int(v), int(s))
			}
		}
		areas = append(areas, area)
		if entries > maxModel {
			return nil, fmt.Errorf("the compact model would have more than %d coefficients", maxModel)
		}
	}
	return areas, nil
}

func atMost(b *method.Builder, lesser, greater int32, stem string, indices ...int) {
	row := b.Row(-inf, 0, stem, indices...)
	b.Add(row, lesser, 1)
	b.Add(row, greater, -1)
}

// within lists, from the root on, the vertices that can share an area with it. Each subset that the root does not meet
// is shared out among its vertices, so that the length of a path is at most its load.
func (g *region) within(network *graph.Digraph, root int32, banned []bool) (vertices []int32) {
	weight, extra := slices.Clone(g.own), slices.Clone(g.own)
	for _, s := range g.shared {
		if !slices.Contains(s.Vertices, root) {
			left := slices.DeleteFunc(slices.Clone(s.Vertices), func(v int32) bool { return banned[v] })
			for _, v := range left {
				weight[v], extra[v] = weight[v]+s.Cost/float64(len(left)), extra[v]+s.Cost
			}
		}
	}
	length := make([]float64, network.Arcs())
	for a, v := range network.Head {
		length[a] = weight[v]
		if banned[v] || g.alone[root]+extra[v] > g.limit {
			length[a] = inf
		}
	}
	paths := graph.NewPaths(network)
	paths.Add(root, g.alone[root])
	for v := paths.Next(length); v >= 0 && paths.Distance[v] <= g.limit; v = paths.Next(length) {
		vertices = append(vertices, v)
	}
	return vertices
}

// Export implements native.Problem. Each root sends a unit of flow to every other vertex of its area.
func (p *Problem) Export() (*model.Model, error) {
	g, b := p.newRegion(), &method.Builder{Named: true}
	// A solver has a tolerance of its own.
	g.limit = p.Limit + 1e-3*p.tolerance() + 1e-15*g.total
	areas, err := g.assign(b)
	for _, area := range areas {
		l, others := int(area.root), 0.0
		balance, inflow := make([]int32, g.n), make([]int32, g.n)
		var own []float64
		for v, x := range area.columns {
			if x != none && v != l {
				balance[v], inflow[v], own = b.Row(0, 0, "balance", l, v), b.Row(-inf, 0, "inflow", l, v), append(own, g.own[v])
			}
		}
		// No more vertices fit beside the root than the lightest do.
		slices.Sort(own)
		for at, load := 0, g.alone[l]; at < len(own) && load+own[at] <= g.limit; at++ {
			others, load = others+1, load+own[at]
		}
		for v, x := range area.columns {
			if x == none || v == l {
				continue
			}
			b.Add(balance[v], x, -1)
			b.Add(inflow[v], x, -others)
			for _, u := range g.neighbours[v] {
				if area.columns[u] != none {
					flow := b.Column(model.Continuous, 0, others, "flow", l, int(u), v)
					b.Add(balance[v], flow, 1)
					b.Add(inflow[v], flow, 1)
					if u != area.root {
						b.Add(balance[u], flow, -1)
					}
				}
			}
		}
	}
	return b.Finish(), err
}

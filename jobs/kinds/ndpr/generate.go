package ndpr

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// families follow the recipes of Cabral, Erkut, Laporte and Patterson (2007), of Konak (2012), and of Riedler (2018).
func families() (list []native.Family) {
	add := func(family, summary string, draw func(*rand.Rand) *Problem) {
		list = append(list, native.Family{Name: family, Summary: summary, Write: native.JSONWriter(name, draw)})
	}
	add("tiny", "a grid of 3 by 4 nodes with 3 pairs", cabral(3, 4, 3, 45))
	for _, pairs := range []int{5, 10} {
		for width := 4; width <= 12; width++ {
			add(fmt.Sprintf("cabral-%d-%d", width, pairs), fmt.Sprintf("a grid of %d by 5 nodes, and %d pairs that share a node", width, pairs), cabral(width, 5, pairs, 70))
		}
	}
	for sort, cost := range []string{"their length", "the range less their length"} {
		for _, nodes := range []int{40, 50, 60, 80, 160} {
			for _, c := range [][2]int{{5, 30}, {5, 35}, {10, 30}, {10, 35}} {
				summary := fmt.Sprintf("%d points, %d pairs, a range of %d, and edges that cost %s", nodes, c[0], c[1], cost)
				add(fmt.Sprintf("konak%d-%d-%d-%d", sort+1, nodes, c[0], c[1]), summary, konak(nodes, c[0], c[1], sort == 1))
			}
		}
	}
	for _, nodes := range []int{40, 50, 60, 80} {
		for _, free := range []int{20, 50, 80} {
			family, summary := fmt.Sprintf("arlp-%d-%d", nodes, free), fmt.Sprintf("%d points, %d%% free edges, and ", nodes, free)
			add(family, summary+"all pairs", arlp(nodes, free, 1))
			add(family+"-p25", summary+"a quarter of the pairs", arlp(nodes, free, 4))
		}
	}
	return list
}

func cabral(width, height, pairs int, reach float64) func(*rand.Rand) *Problem {
	return func(random *rand.Rand) *Problem {
		p := &Problem{Range: reach}
		join := func(u, v int) {
			p.Edges = append(p.Edges, Edge{int32(u), int32(v), float64(10 + random.IntN(21)), float64(10 + random.IntN(21))})
		}
		for v := range width * height {
			p.Nodes = append(p.Nodes, Node{float64(70 + random.IntN(71)), float64(v % width), float64(v / width)})
			if v%width > 0 {
				join(v-1, v)
			}
			if v >= width {
				join(v-width, v)
			}
		}
		order := random.Perm(width * height)
		for _, v := range order[1 : 1+pairs] {
			p.Pairs = append(p.Pairs, Pair{int32(order[0]), int32(v)})
		}
		return p
	}
}

// scatter draws points until the edges up to a length connect them. Lengths are to two decimals.
func scatter(random *rand.Rand, nodes, longest int) *Problem {
	for {
		p := &Problem{Range: float64(nodes * longest)}
		for v := range int32(nodes) {
			at := Node{X: float64(random.IntN(101)), Y: float64(random.IntN(101))}
			for u, other := range p.Nodes {
				if dx, dy := int(at.X-other.X), int(at.Y-other.Y); dx*dx+dy*dy <= longest*longest {
					p.Edges = append(p.Edges, Edge{From: int32(u), To: v, Length: math.Round(math.Sqrt(float64(10000*(dx*dx+dy*dy)))) / 100})
				}
			}
			p.Nodes = append(p.Nodes, at)
			p.Pairs = append(p.Pairs, Pair{0, v})
		}
		if len(p.network().demands) == 0 {
			p.Pairs = nil
			return p
		}
	}
}

func konak(nodes, pairs, reach int, opposed bool) func(*rand.Rand) *Problem {
	return func(random *rand.Rand) *Problem {
		p := scatter(random, nodes, reach)
		p.Range = float64(reach)
		for e, edge := range p.Edges {
			p.Edges[e].Cost = edge.Length
			if opposed {
				p.Edges[e].Cost = (float64(100*reach) - math.Round(100*edge.Length)) / 100
			}
		}
		for v := range p.Nodes {
			p.Nodes[v].Cost = float64(random.IntN(101))
		}
		for len(p.Pairs) < pairs {
			ends := random.Perm(nodes)
			if pair := (Pair{int32(min(ends[0], ends[1])), int32(max(ends[0], ends[1]))}); !slices.Contains(p.Pairs, pair) {
				p.Pairs = append(p.Pairs, pair)
			}
		}
		return p
	}
}

// normal rounds up a nearly normal number, to at least 1. A sum of twelve whole draws is the same on every machine.
func normal(random *rand.Rand, mean float64, deviation int) float64 {
	sum := -6000
	for range 12 {
		sum += random.IntN(1001)
	}
	return max(math.Ceil(mean+float64(sum*deviation)/1000), 1)
}

// arlp keeps one in so many of the pairs that free edges do not serve.
func arlp(nodes, free, oneIn int) func(*rand.Rand) *Problem {
	return func(random *rand.Rand) *Problem {
		p, total, paid := scatter(random, nodes, 30), 0.0, 0.0
		p.Range = 50
		for e := range p.Edges {
			edge := &p.Edges[e]
			edge.Length = math.Ceil(edge.Length)
			if random.IntN(100) >= free {
				edge.Cost = normal(random, edge.Length, 5)
				total, paid = total+edge.Cost, paid+1
			}
		}
		for v := range int32(nodes) {
			p.Nodes[v].Cost = normal(random, 10*total/max(paid, 1), 20)
			for u := range v {
				p.Pairs = append(p.Pairs, Pair{u, v})
			}
		}
		demands := p.network().demands
		p.Pairs = nil
		for _, d := range demands {
			for _, v := range d.targets {
				if random.IntN(oneIn) == 0 {
					p.Pairs = append(p.Pairs, Pair{d.source, v})
				}
			}
		}
		return p
	}
}

package steiner

import (
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native/rules"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	in := make([]bool, len(p.Numbers))
	for _, number := range s.Nodes {
		v, found := slices.BinarySearch(p.Numbers, number)
		if !found {
			return 0, fmt.Errorf("the graph has no node %d with an edge or a prize", number)
		}
		in[v] = true
	}
	for _, e := range s.Edges {
		cost, found := p.costs()[[2]int32{min(e[0], e[1]), max(e[0], e[1])}]
		if !found {
			return 0, fmt.Errorf("the graph has no edge from %d to %d", e[0], e[1])
		}
		objective += cost
	}
	for v, prize := range p.Prizes {
		if !in[v] && math.IsInf(prize, 1) {
			return 0, fmt.Errorf("terminal %d is not in the tree", p.Numbers[v])
		} else if !in[v] {
			objective += prize
		}
	}
	return p.Fixed + objective, rules.Tree(s.Nodes, s.Edges)
}

func (p *Problem) costs() map[[2]int32]float64 {
	p.cheapest.Do(func() {
		p.cheapest.cost = map[[2]int32]float64{}
		for _, e := range p.Edges {
			ends := [2]int32{p.Numbers[min(e.From, e.To)], p.Numbers[max(e.From, e.To)]}
			if cost, found := p.cheapest.cost[ends]; !found || e.Cost < cost {
				p.cheapest.cost[ends] = e.Cost
			}
		}
	})
	return p.cheapest.cost
}

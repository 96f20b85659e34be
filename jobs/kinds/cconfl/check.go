package cconfl

import (
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native/rules"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	nodes := []int32{p.Root}
	var ends [][2]int32
	for _, e := range s.Edges {
		if e < 0 || int(e) >= len(p.Edges) {
			return 0, fmt.Errorf("there is no edge %d", e)
		}
		edge := p.Edges[e]
		nodes = append(nodes, edge.From, edge.To)
		ends = append(ends, [2]int32{edge.From, edge.To})
		objective += edge.Cost
	}
	slices.Sort(nodes)
	nodes = slices.Compact(nodes)
	if err := rules.Tree(nodes, ends); err != nil {
		return 0, err
	}
	load := map[int32]int64{}
	for _, i := range s.Open {
		if _, twice := load[i]; twice || i < 0 || int(i) >= len(p.Facilities) {
			return 0, fmt.Errorf("facility %d does not exist, or is opened twice", i)
		}
		if _, joined := slices.BinarySearch(nodes, p.Facilities[i].Node); !joined {
			return 0, fmt.Errorf("facility %d is open, but the tree does not reach its node %d", i, p.Facilities[i].Node)
		}
		load[i], objective = 0, objective+p.Facilities[i].Cost
	}
	if len(s.Facilities) != len(p.Customers) {
		return 0, fmt.Errorf("there are facilities for %d customers, not for %d", len(s.Facilities), len(p.Customers))
	}
	for k, c := range p.Customers {
		if s.Facilities[k] == nil {
			if c.Prize == nil {
				return 0, fmt.Errorf("customer %d must be served", k)
			}
			objective += *c.Prize
			continue
		}
		i := *s.Facilities[k]
		if _, open := load[i]; !open {
			return 0, fmt.Errorf("customer %d is at facility %d, which is not open", k, i)
		}
		if c.Costs[i] == nil {
			return 0, fmt.Errorf("customer %d may not be served by facility %d", k, i)
		}
		load[i], objective = load[i]+c.Demand, objective+*c.Costs[i]
		if load[i] > p.Facilities[i].Capacity {
			return 0, fmt.Errorf("facility %d has more demand than its capacity of %d", i, p.Facilities[i].Capacity)
		}
	}
	return objective, nil
}

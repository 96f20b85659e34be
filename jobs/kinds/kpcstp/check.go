package kpcstp

import (
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native/rules"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	weight := 0.0
	for _, v := range s.Nodes {
		if v < 0 || int(v) >= len(p.Nodes) {
			return 0, fmt.Errorf("there is no node %d", v)
		}
		weight, objective = weight+p.Nodes[v].Weight, objective-p.Nodes[v].Prize
	}
	var ends [][2]int32
	for _, e := range s.Edges {
		if e < 0 || int(e) >= len(p.Edges) {
			return 0, fmt.Errorf("there is no edge %d", e)
		}
		ends = append(ends, [2]int32{p.Edges[e].From, p.Edges[e].To})
		objective += p.Edges[e].Cost
	}
	if err := rules.Tree(s.Nodes, ends); err != nil {
		return 0, err
	}
	if p.Root != nil && !slices.Contains(s.Nodes, *p.Root) {
		return 0, fmt.Errorf("the root, node %d, is not in the tree", *p.Root)
	}
	// The allowance is for the rounding of sums such as 0.1 + 0.2.
	if weight > p.Capacity*(1+1e-12) {
		return 0, fmt.Errorf("the nodes weigh %v, above the capacity %v", weight, p.Capacity)
	}
	return objective, nil
}

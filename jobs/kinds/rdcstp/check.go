package rdcstp

import (
	"fmt"
	"math"

	"github.com/coppice-solver/coppice/jobs/kinds/native/rules"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	if _, err := rules.Chosen("edge", s.Edges, len(p.Edges)); err != nil {
		return 0, err
	}
	nodes, steps := make([]int32, p.Nodes), make(rules.Steps, p.Nodes)
	for v := range nodes {
		nodes[v] = int32(v)
	}
	var ends [][2]int32
	for _, e := range s.Edges {
		edge := p.Edges[e]
		steps.Join(edge.From, edge.To, edge.Distance)
		ends = append(ends, [2]int32{edge.From, edge.To})
		objective += edge.Cost
	}
	if err := rules.Tree(nodes, ends); err != nil {
		return 0, err
	}
	for v, distance := range steps.Distances(math.Inf(1), p.Root) {
		if !rules.Fits(distance, p.Limit) {
			return 0, fmt.Errorf("node %d is %v from the root, beyond the limit %v", v, distance, p.Limit)
		}
	}
	return objective, nil
}

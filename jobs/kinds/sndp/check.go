package sndp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native/rules"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	_, wrongEdge := rules.Chosen("edge", s.Edges, len(p.Edges))
	served, wrongCustomer := rules.Chosen("customer", s.Served, len(p.Customers))
	if err := errors.Join(wrongEdge, wrongCustomer); err != nil {
		return 0, err
	}
	// The root is a node after all others.
	root, merged := p.Nodes, make([]int32, p.Nodes)
	for v := range p.Nodes {
		merged[v] = v
	}
	for _, v := range p.Infrastructure {
		merged[v] = root
	}
	ends := func(e Edge) (low, high int32) {
		return min(merged[e.From], merged[e.To]), max(merged[e.From], merged[e.To])
	}
	better := func(a, b Edge) bool { return cmp.Or(cmp.Compare(a.Cost, b.Cost), cmp.Compare(a.Length, b.Length)) < 0 }
	access := map[int32]int{}
	for i, e := range p.Edges {
		if v, high := ends(e); high == root && v != root {
			if best, found := access[v]; !found || better(e, p.Edges[best]) {
				access[v] = i
			}
		}
	}
	built := make(rules.Steps, p.Nodes+1)
	for _, i := range s.Edges {
		e := p.Edges[i]
		u, v := ends(e)
		if best := access[u]; v == root && u != root && better(p.Edges[best], e) {
			return 0, fmt.Errorf("edge %d may not be built: node %d joins the infrastructure by its cheapest edge, %d", i, u, best)
		}
		built.Join(u, v, e.Length)
		objective += e.Cost
	}

	fromRoot, starts := built.Distances(math.Inf(1), root), onRings(built, root)
	if p.RingsOnly {
		built[root] = nil
	} else {
		starts = append(starts, root)
	}
	line := built.Distances(math.Inf(1), starts...)
	for k, c := range p.Customers {
		switch v := merged[c.Node]; {
		case !served[k] && c.Prize == nil:
			return 0, fmt.Errorf("customer %d must be served", k)
		case !served[k]:
			objective += *c.Prize
		case math.IsInf(fromRoot[v], 1):
			return 0, fmt.Errorf("customer %d has no path to the infrastructure", k)
		case c.Bmax == nil || v == root:
		case math.IsInf(line[v], 1):
			return 0, fmt.Errorf("customer %d has no branch line to a ring", k)
		case !rules.Fits(line[v], *c.Bmax):
			return 0, fmt.Errorf("customer %d has a branch line of length %g, and its bmax is %g", k, line[v], *c.Bmax)
		}
	}
	return objective, nil
}

// onRings lists the other nodes of the root's blocks that have at least three nodes (Hopcroft and Tarjan, 1973).
func onRings(built rules.Steps, root int32) (nodes []int32) {
	depth := make([]int, len(built))
	var stack []int32
	var visit func(v int32, level int) (low int)
	visit = func(v int32, level int) (low int) {
		depth[v], low, stack = level, level, append(stack, v)
		for _, step := range built[v] {
			if depth[step.To] > 0 {
				low = min(low, depth[step.To])
				continue
			}
			block := len(stack)
			reach := visit(step.To, level+1)
			low = min(low, reach)
			if reach >= level {
				if v == root && len(stack)-block >= 2 {
					nodes = slices.Concat(nodes, stack[block:])
				}
				stack = stack[:block]
			}
		}
		return low
	}
	visit(root, 1)
	return nodes
}

package mrwadc

import (
	"fmt"
	"slices"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (float64, error) {
	reached, lit, total := map[int32]bool{}, map[int32]bool{}, 0.0
	for t, tree := range s.Trees {
		if l := tree.Wavelength; l < 0 || l >= p.Wavelengths || lit[l] {
			return 0, fmt.Errorf("tree %d: wavelength %d does not exist, or has another tree", t, l)
		}
		cost, err := p.checkTree(tree, reached)
		if err != nil {
			return 0, fmt.Errorf("tree %d: %w", t, err)
		}
		lit[tree.Wavelength], total = true, total+cost
	}
	for _, d := range p.Destinations {
		if !reached[d] {
			return 0, fmt.Errorf("no tree reaches destination %d", d)
		}
	}
	return p.Alpha*total + (1-p.Alpha)*float64(len(s.Trees)), nil
}

// checkTree marks the nodes that a tree reaches, and returns the cost of its arcs.
func (p *Problem) checkTree(tree Tree, reached map[int32]bool) (cost float64, err error) {
	leaving, entered := map[int32][]Arc{}, map[int32]bool{}
	for _, a := range tree.Arcs {
		if a < 0 || int(a) >= len(p.Arcs) {
			return 0, fmt.Errorf("there is no arc %d", a)
		}
		arc := p.Arcs[a]
		switch {
		case slices.Contains(arc.Busy, tree.Wavelength):
			return 0, fmt.Errorf("arc %d is busy on wavelength %d", a, tree.Wavelength)
		case arc.To == p.Source:
			return 0, fmt.Errorf("arc %d enters the source", a)
		case entered[arc.To]:
			return 0, fmt.Errorf("node %d is entered twice", arc.To)
		case len(leaving[arc.From]) >= int(p.Splits[arc.From]):
			return 0, fmt.Errorf("more arcs leave node %d than its split limit of %d", arc.From, p.Splits[arc.From])
		}
		entered[arc.To] = true
		leaving[arc.From] = append(leaving[arc.From], arc)
		cost += arc.Cost
	}
	delays := map[int32]float64{p.Source: 0}
	for queue := slices.Clone(leaving[p.Source]); len(queue) > 0; queue = queue[1:] {
		arc := queue[0]
		delay := delays[arc.From] + arc.Delay
		if delay > p.Limit+p.tolerance() {
			return 0, fmt.Errorf("node %d has a delay of %v, above the limit of %v", arc.To, delay, p.Limit)
		}
		delays[arc.To], reached[arc.To], queue = delay, true, append(queue, leaving[arc.To]...)
	}
	for _, a := range tree.Arcs {
		if _, joined := delays[p.Arcs[a].To]; !joined {
			return 0, fmt.Errorf("arc %d is not connected to the source", a)
		}
	}
	return cost, nil
}

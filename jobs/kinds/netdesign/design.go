package netdesign

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// design is the part of a formulation that buys capacity. Its variables come first in every model.
type design struct {
	*network
	variables []variable
	supplies  []supply
	rows      []bcp.Row
}

// variable counts a module of a link, or with the module -1 says that the link is set up.
type variable struct {
	link, module int
	cost, upper  float64
}

// supply states a link's capacity as a constant and a sum of variables.
type supply struct {
	bcp.Sum
	constant float64
	// gate, if it has terms, is at least 1 whenever the link is used.
	gate bcp.Sum
	// unit is the least capacity above zero that the link can have, or 1.
	unit float64
}

func (n *network) newDesign() *design {
	d := &design{network: n}
	add := func(v variable) int32 {
		d.variables = append(d.variables, v)
		return int32(len(d.variables) - 1)
	}
	for e, l := range n.Links {
		// Capacity beyond the total demand is of no use, and would weaken the relaxation.
		s, modules := supply{constant: min(l.Existing, n.total), unit: inf}, bcp.Sum{}
		missing := n.total - s.constant
		for m, module := range l.Modules {
			if capacity := min(module.Capacity, missing); capacity > 0 {
				v := variable{e, m, module.Cost, 1}
				if n.Capacity == modular {
					v.upper = math.Ceil(missing / capacity)
				}
				y := add(v)
				s.Add(y, capacity)
				modules.Add(y, 1)
				s.unit = min(s.unit, capacity)
			}
		}
		if s.constant > 0 {
			s.unit = s.constant
		} else if s.gate = modules; s.unit == inf {
			s.unit = 1
		}
		// count bounds the number of modules, or their excess over the setup variable.
		count := bcp.Row{Sum: bcp.Sum{Terms: slices.Clone(modules.Terms)}, Lower: -inf, Upper: inf}
		if n.Capacity == fixed && len(modules.Terms) > 1 {
			count.Upper = 1
		}
		if l.SetupCost > 0 {
			z := add(variable{e, -1, l.SetupCost, 1})
			count.Add(z, -1)
			if n.Capacity == fixed {
				count.Upper = 0
			}
			s.gate = (bcp.Sum{Terms: []int32{z}})
			if s.constant > 0 {
				s.Add(z, s.constant)
			} else {
				count.Lower = 0
			}
			s.constant = 0
		}
		d.supplies = append(d.supplies, s)
		if count.Lower > -inf || count.Upper < inf {
			d.rows = append(d.rows, count)
		}
	}
	return d
}

// shut reports whether a link cannot be used while the variables have at most the given values.
func (s *supply) shut(x []float64) bool {
	return s.constant == 0 && len(s.Terms) == 0 || len(s.gate.Terms) > 0 && s.gate.At(x) < 0.5
}

// assemble makes a solution of whole values of the variables and the routes that go with them.
func (d *design) assemble(x []float64, routes [][]route) *Solution {
	// Within its tolerances an LP may leave traces on links that it has not bought.
	for k, list := range routes {
		routes[k] = slices.DeleteFunc(list, func(r route) bool {
			return slices.ContainsFunc(r.lanes, func(l int32) bool { return d.supplies[l>>d.toLink].shut(x) })
		})
	}
	return d.solution(routes, func(e int32) []int64 {
		counts := make([]int64, len(d.Links[e].Modules))
		for _, y := range d.supplies[e].Terms {
			if m := d.variables[y].module; m >= 0 {
				counts[m] = int64(math.Round(x[y]))
			}
		}
		return counts
	})
}

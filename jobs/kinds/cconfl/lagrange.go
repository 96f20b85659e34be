package cconfl

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/volume"
)

// mostMultipliers keeps the Lagrangian search within some hundred megabytes.
const mostMultipliers = 8 << 20

// lagrangian relaxes the rule that a customer's path uses only edges and assignments that are bought. What is left is a
// shortest path for each customer, a choice for each edge, and a knapsack for each facility. A customer's multipliers
// are those of the edges, and then those of the facilities. A slot keeps the search from task to task.
type lagrangian struct {
	*solver
	search *volume.Search
	length []float64
	// choice has each customer's facility in the last relaxation, and use how many paths took each edge.
	choice []int32
	use    []float64
	// crude is the cost of the best design before improvement.
	crude float64
}

func (s *solver) newLagrangian() *lagrangian {
	var start []float64
	for k := range s.Customers {
		for _, e := range s.network.Edges {
			start = append(start, e.Cost/float64(len(s.Customers)))
		}
		for _, cost := range s.cost[k] {
			start = append(start, min(cost, s.ceiling))
		}
	}
	return &lagrangian{
		solver: s, search: volume.New(start), crude: inf,
		length: make([]float64, s.network.Arcs()), choice: make([]int32, len(s.Customers)), use: make([]float64, len(s.network.Edges)),
	}
}

// solve is the volume.Relaxation.
func (l *lagrangian) solve(multipliers, gradient []float64) (value float64) {
	edges := len(l.network.Edges)
	width, paid := edges+len(l.Facilities), make([]float64, edges)
	clear(l.use)
	for k := range l.Customers {
		u, g := multipliers[k*width:][:width], gradient[k*width:][:width]
		for e, price := range u[:edges] {
			l.length[2*e], l.length[2*e+1], paid[e] = price, price, paid[e]+price
		}
		l.paths.From(l.length, -1, l.Root)
		least := l.prize[k]
		l.choice[k] = nowhere
		for i, f := range l.Facilities {
			if total := l.paths.Distance[f.Node] + u[edges+i]; total < least && l.cost[k][i] < inf {
				least, l.choice[k] = total, int32(i)
			}
		}
		value += least
		if l.choice[k] != nowhere {
			g[edges+int(l.choice[k])]++
			for a := l.paths.Via[l.Facilities[l.choice[k]].Node]; a >= 0; a = l.paths.Via[l.network.Tail[a]] {
				g[a/2]++
				l.use[a/2]++
			}
		}
	}
	for e, edge := range l.network.Edges {
		if paid[e] > edge.Cost {
			value += edge.Cost - paid[e]
			for k := range l.Customers {
				gradient[k*width+e]--
			}
		}
	}
	for i, f := range l.Facilities {
		if profit, taken := l.pack(i, f.Capacity, func(k int) float64 { return multipliers[k*width+edges+i] - l.cost[k][i] }); profit > f.Cost {
			value += f.Cost - profit
			for _, k := range taken {
				gradient[int(k)*width+edges+i]--
			}
		}
	}
	return value
}

// repair opens the facilities that the paths end at, the most wanted first, where their customers pay for it.
func (l *lagrangian) repair() *design {
	d, wanted := l.newDesign(), make([]int, len(l.Facilities))
	var order []int32
	for _, i := range l.choice {
		if i != nowhere {
			wanted[i]++
			if wanted[i] == 1 {
				order = append(order, i)
			}
		}
	}
	slices.SortStableFunc(order, func(i, j int32) int { return cmp.Compare(wanted[j], wanted[i]) })
	for _, i := range order {
		profit, taken := l.pack(int(i), d.room[i], func(k int) float64 {
			if l.choice[k] != i {
				return 0
			}
			return l.prize[k] - l.cost[k][i]
		})
		for _, k := range taken {
			if profit > l.Facilities[i].Cost {
				d.move(k, i)
			}
		}
	}
	for a := range l.length {
		l.length[a] = l.network.Length[a] / (1 + l.use[a/2])
	}
	d.join(l.length)
	return d
}

// lagrange goes on with the slot's search. It improves the designs that are about as good as the best crude one.
func (s *solver) lagrange(r *method.Run) (bool, error) {
	if len(s.Customers)*(len(s.network.Edges)+len(s.Facilities)) > mostMultipliers {
		return true, nil
	}
	if s.lagrangian == nil || s.lagrangian.search.Stalled() {
		s.lagrangian = s.newLagrangian()
	}
	l := s.lagrangian
	for step := 0; !l.search.Stalled(); step++ {
		if r.Stopped() {
			return false, nil
		}
		l.search.Step(l.solve, r.Best())
		if step%4 != 0 {
			continue
		}
		d := l.repair()
		l.crude = min(l.crude*1.01, d.cost)
		if d.cost > l.crude {
			continue
		}
		d.fill(func(int) bool { return false })
		d.improve(r)
		d.polish(r)
		if err := d.offer(r); err != nil {
			return false, err
		}
	}
	return true, nil
}

package sndp

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/volume"
)

// mostMultipliers keeps the Lagrangian search within some hundred megabytes.
const mostMultipliers = 4 << 20

// lagrangian relaxes the rule that a customer uses only edges that are built, with a multiplier for each customer and
// edge. What is left is each customer's lightest connection. A slot keeps the search from task to task.
type lagrangian struct {
	*solver
	search *volume.Search
	// used has the edges of the last connections, which together are a solution.
	used []int32
	// crude is the cost that such a solution must beat to be improved, and tried has the costs of those that were.
	crude float64
	tried map[float64]bool
}

func (s *solver) newLagrangian() *lagrangian {
	var start []float64
	for range s.customers {
		for _, e := range s.edges {
			start = append(start, e.Cost/float64(len(s.customers)))
		}
	}
	return &lagrangian{solver: s, search: volume.New(start), crude: inf, tried: map[float64]bool{}}
}

// solve is the volume.Relaxation.
func (l *lagrangian) solve(multipliers, gradient []float64) (value float64) {
	edges := len(l.edges)
	paid, weight := make([]float64, edges), make([]float64, l.Arcs())
	l.used = l.used[:0]
	for k := range l.customers {
		for e, price := range multipliers[k*edges:][:edges] {
			weight[2*e], weight[2*e+1], paid[e] = price, price, paid[e]+price
		}
		arcs, total := l.route(&l.customers[k], weight, func(v int32) bool { return v == l.root }), 0.0
		for _, a := range arcs {
			total += weight[a]
		}
		value += min(total, l.prizes[k])
		if total < l.prizes[k] {
			for _, a := range arcs {
				gradient[k*edges+int(a/2)] = 1
				l.used = append(l.used, a/2)
			}
		}
	}
	for e, edge := range l.edges {
		if paid[e] > edge.Cost {
			value += edge.Cost - paid[e]
			for k := range l.customers {
				gradient[k*edges+e]--
			}
		}
	}
	return value
}

// lagrange goes on with the slot's search, and improves the solutions that are about as good as its best.
func (s *solver) lagrange(r *method.Run) (bool, error) {
	if s.impossible || len(s.customers)*len(s.edges) > mostMultipliers {
		return true, nil
	}
	if s.lagrangian == nil || s.lagrangian.search.Stalled() {
		s.lagrangian = s.newLagrangian()
	}
	for l := s.lagrangian; !r.Stopped(); {
		l.search.Step(l.solve, r.Best()-s.lost)
		s.lay(l.used...)
		d := s.trim(s.prizes)
		l.crude *= 1.002
		if d.cost <= l.crude && !l.tried[d.cost] {
			l.crude, l.tried[d.cost] = d.cost, true
			if err := s.offer(r, s.improve(r, d)); err != nil {
				return false, err
			}
		}
		if l.search.Stalled() {
			return true, nil
		}
	}
	return false, nil
}

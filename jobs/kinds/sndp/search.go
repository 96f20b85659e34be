package sndp

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// shuffled lists the customers that are wanted, in random order.
func shuffled(r *method.Run, wanted []bool) (customers []int32) {
	for _, k := range r.Random.Perm(len(wanted)) {
		if wanted[k] {
			customers = append(customers, int32(k))
		}
	}
	return customers
}

// rebuild connects the wanted customers, starting from the edges that are laid. Nil weights are the costs.
func (s *solver) rebuild(r *method.Run, wanted []bool, weight []float64) design {
	if weight == nil {
		s.scratch = append(s.scratch[:0], s.costs...)
		weight = s.scratch
	}
	s.complete(shuffled(r, wanted), weight)
	return s.trim(s.prizes)
}

// start makes a Steiner tree on all customers, and adds the redundancy to it.
func (s *solver) start(r *method.Run) design {
	edges, terminals := make([]arbor.Edge, len(s.edges)), make([]float64, s.Nodes)
	for i, e := range s.edges {
		edges[i] = arbor.Edge{From: e.From, To: e.To, Cost: e.Cost}
	}
	terminals[s.root] = inf
	for _, c := range s.customers {
		terminals[c.node] = inf
	}
	treeBuilder := arbor.NewTreeBuilder(arbor.NewNetwork(s.Nodes, edges), terminals)
	s.lay(treeBuilder.Grow(s.root, s.costs, func(v int32) bool { return terminals[v] > 0 }).Edges...)
	return s.rebuild(r, slices.Repeat([]bool{true}, len(s.customers)), nil)
}

func (s *solver) construct(r *method.Run) (bool, error) {
	if s.impossible {
		return true, nil
	}
	d := s.start(r)
	if err := s.offer(r, d); err != nil {
		return false, err
	}
	return true, s.offer(r, s.improve(r, d))
}

// improve is a variable neighbourhood descent. It goes back to the first neighbourhood after each gain.
func (s *solver) improve(r *method.Run, d design) design {
	moves := []func(*method.Run, design) design{s.exchangePaths, s.exchangeConnections, s.dropJunctions}
	for at := 0; at < len(moves) && !r.Stopped(); at++ {
		if better := moves[at](r, d); better.cost < d.cost {
			d, at = better, -1
		}
	}
	return d
}

func cheaper(old, other design) design {
	if other.cost < old.cost*(1-1e-12) {
		return other
	}
	return old
}

// without lays a design but for some edges.
func (s *solver) without(d design, edges []int32) {
	for _, e := range d.edges {
		if !slices.Contains(edges, e) {
			s.lay(e)
		}
	}
}

// exchangePaths takes out each key path in turn, and connects again whoever needed it.
func (s *solver) exchangePaths(r *method.Run, d design) design {
	for _, path := range s.keyPaths(d, d.edges) {
		if !r.Stopped() && slices.Contains(d.edges, path.edges[0]) {
			s.without(d, path.edges)
			d = cheaper(d, s.rebuild(r, d.served, nil))
		}
	}
	return d
}

// dropJunctions is exchangePaths for all the key paths at a node together.
func (s *solver) dropJunctions(r *method.Run, d design) design {
	at := make([][]int32, s.Nodes)
	meeting := make([]int, s.Nodes)
	for _, path := range s.keyPaths(d, d.edges) {
		for _, v := range path.ends {
			at[v] = append(at[v], path.edges...)
			meeting[v]++
		}
	}
	for v, edges := range at {
		if meeting[v] > 1 && !r.Stopped() {
			s.without(d, edges)
			d = cheaper(d, s.rebuild(r, d.served, nil))
		}
	}
	return d
}

// exchangeConnections adds each customer that is not served, and drops and connects anew each redundant one that is.
func (s *solver) exchangeConnections(r *method.Run, d design) design {
	for k, c := range s.customers {
		if d.served[k] && !c.redundant() || r.Stopped() {
			continue
		}
		wanted := slices.Clone(d.served)
		s.lay(d.edges...)
		if wanted[k] {
			prizes := slices.Clone(s.prizes)
			prizes[k] = 0
			rest := s.trim(prizes)
			s.lay(rest.edges...)
			d = cheaper(d, s.prune(s.prizes))
			s.lay(rest.edges...)
		}
		wanted[k] = true
		d = cheaper(d, s.rebuild(r, wanted, nil))
	}
	return d
}

// shake makes some nodes of a design dear and the rest of it cheap, flips as many customers between served and not,
// and builds it again.
func (s *solver) shake(r *method.Run, d design, size int) design {
	weight, wanted := s.byArc(func(e int32) float64 { return s.cost(e) * (0.7 + 0.6*r.Random.Float64()) }), slices.Clone(d.served)
	discount := 0.7 * r.Random.Float64()
	for _, e := range d.edges {
		weight[2*e], weight[2*e+1] = discount*weight[2*e], discount*weight[2*e]
	}
	for range size {
		if len(d.edges) > 0 {
			for _, a := range s.Out(s.Tail[2*d.edges[r.Random.IntN(len(d.edges))]+r.Random.Int32N(2)]) {
				weight[a], weight[a^1] = 10*s.costs[a], 10*s.costs[a]
			}
		}
		k := r.Random.IntN(len(wanted))
		wanted[k] = !wanted[k] || s.prizes[k] == inf
	}
	return s.rebuild(r, wanted, weight)
}

// vary is a variable neighbourhood search, whose shakes grow while they find nothing.
func (s *solver) vary(r *method.Run) (bool, error) {
	starts, err := method.Starts[Solution](r)
	if err != nil || len(s.customers) == 0 {
		return true, err
	}
	d, largest := s.load(starts[0]), max(len(s.customers)/2, 2)
	for misses := 0; misses < 25*largest; misses++ {
		if err := s.offer(r, d); err != nil || r.Stopped() {
			return false, err
		}
		if other := s.improve(r, s.shake(r, d, 1+misses%largest)); cheaper(d, other).cost < d.cost {
			d, misses = other, -1
		}
	}
	return true, nil
}

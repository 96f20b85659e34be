package steiner

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// construct submits the best tree of the reductions, which the shortest-path heuristic built.
func (s *solver) construct(r *method.Run) (bool, error) { return true, s.offer(r, s.best) }

// start returns a tree of the core that is close to the task's solution, or nothing if the core needs no search.
func (s *solver) start(r *method.Run) (t arbor.Tree, err error) {
	starts, err := method.Starts[Solution](r)
	terminals, _ := s.terminals()
	if err != nil || s.solved || len(terminals) == 0 {
		return t, err
	}
	var nodes []int32
	in, numbers := make([]bool, s.Nodes), slices.Sorted(slices.Values(starts[0].Nodes))
	has := func(member int32) bool {
		_, found := slices.BinarySearch(numbers, s.problem.Numbers[member])
		return found
	}
	for v := range int32(s.Nodes) {
		in[v] = arbor.Required(s.Prize[v]) || slices.ContainsFunc(s.members[v].appendTo(nil), has)
		if in[v] {
			nodes = append(nodes, v)
		}
	}
	t = s.Over(nodes)
	if t.Cost == inf || len(nodes) == 0 {
		length := slices.Clone(s.Length)
		for a := range length {
			if in[s.Tail[a]] && in[s.Head[a]] {
				length[a] /= 100
			}
		}
		t = s.Grow(terminals[0], length, func(v int32) bool { return in[v] && s.Prize[v] > 0 })
	}
	if t.Cost == inf {
		return arbor.Tree{}, nil
	}
	return t, nil
}

// cooling is the temperature of a task that starts at a random share of the mean edge cost, and ends cold.
func (s *solver) cooling(r *method.Run, t arbor.Tree, hottest float64) (mean float64, now func() float64) {
	for _, e := range t.Edges {
		mean += s.Edges[e].Cost / float64(len(t.Edges))
	}
	first := mean * hottest * math.Pow(0.1, r.Random.Float64())
	return mean, func() float64 { return first * max(1-r.Elapsed().Seconds()/r.Task.Budget.Seconds(), 0.05) }
}

// reconnect takes a small region out of the tree, and joins what is left by shortest paths under noisy costs.
func (s *solver) reconnect(r *method.Run) (bool, error) {
	t, err := s.start(r)
	if len(t.Nodes) == 0 {
		return true, err
	}
	_, temperature := s.cooling(r, t, 0.2)
	noisy, in, freed := make([]float64, s.Arcs()), make([]bool, s.Nodes), make([]bool, s.Nodes)
	for round := 0; err == nil && !r.Stopped(); round++ {
		if round > 50*s.Nodes {
			return true, nil
		}
		noise := r.Random.Float64() / 2
		for a := 0; a < len(noisy); a += 2 {
			noisy[a] = s.Length[a] * (1 + noise*r.Random.Float64())
			noisy[a+1] = noisy[a]
		}
		clear(in)
		clear(freed)
		for _, v := range t.Nodes {
			in[v] = true
		}
		// The region is a random walk, so it also holds prizes that the tree has left out.
		for v, steps := t.Nodes[r.Random.IntN(len(t.Nodes))], 1+r.Random.IntN(12); steps > 0; steps-- {
			freed[v] = true
			if len(s.Out(v)) > 0 {
				v = s.Head[s.Out(v)[r.Random.IntN(len(s.Out(v)))]]
			}
		}
		for _, e := range t.Edges {
			if edge := s.Edges[e]; !freed[edge.From] && !freed[edge.To] {
				noisy[2*e], noisy[2*e+1] = 0, 0
			}
		}
		next := s.Grow(t.Nodes[r.Random.IntN(len(t.Nodes))], noisy, func(v int32) bool { return s.Prize[v] > 0 && (in[v] || freed[v]) })
		if anneal.Accepts(r.Random, temperature(), t.Cost, next.Cost) {
			t, err = next, s.offerCore(r, next)
		}
	}
	return false, err
}

// anneal adds, drops and swaps single nodes, and prices a set of nodes by its spanning forest. Each further part of
// that forest costs a penalty, which lets it pass between trees where a few Steiner nodes must cover many terminals.
func (s *solver) anneal(r *method.Run) (bool, error) {
	t, err := s.start(r)
	var free []int32
	for v, prize := range s.Prize {
		if !arbor.Required(prize) {
			free = append(free, int32(v))
		}
	}
	if len(t.Edges) == 0 || len(free) == 0 {
		return true, err
	}
	mean, cooling := s.cooling(r, t, 0.3)
	in, count, lost := make([]bool, s.Nodes), 0, finiteSum(s.Prize)
	flip := func(v int32) {
		sign := 1
		in[v] = !in[v]
		if !in[v] {
			sign = -1
		}
		count += sign
		if !arbor.Required(s.Prize[v]) {
			lost -= float64(sign) * s.Prize[v]
		}
	}
	for _, v := range t.Nodes {
		flip(v)
	}
	var forest []int32
	value, temperature, penalty := t.Cost, 0.0, mean*(1.5+r.Random.Float64())
	for round := 0; err == nil && round < 400*len(free); round++ {
		if round%16 == 0 {
			temperature = cooling()
			if r.Stopped() {
				return false, nil
			}
		}
		move := s.move(r, in, free)
		for _, v := range move {
			flip(v)
		}
		var cost float64
		forest, cost = s.Span(in, count, forest[:0])
		parts := count - len(forest)
		cost += lost + penalty*float64(parts-1)
		if count == 0 || !anneal.Accepts(r.Random, temperature, value, cost) {
			for _, v := range move {
				flip(v)
			}
		} else if value = cost; parts == 1 && s.problem.Fixed+s.offset+cost < r.Best()-1e-9 {
			err = s.offerCore(r, s.Over(marked(in)))
		}
	}
	return true, err
}

// move returns a node to add, one to drop, or one to drop and another two steps away to add.
func (s *solver) move(r *method.Run, in []bool, free []int32) []int32 {
	adding := r.Random.IntN(5) == 0
	v := free[r.Random.IntN(len(free))]
	for tries := 0; tries < 50 && in[v] == adding; tries++ {
		v = free[r.Random.IntN(len(free))]
	}
	if !in[v] || r.Random.IntN(4) == 0 {
		return []int32{v}
	}
	w := v
	for steps := 0; steps < 6 && len(s.Out(w)) > 0; steps++ {
		w = s.Head[s.Out(w)[r.Random.IntN(len(s.Out(w)))]]
		if !in[w] && steps > 0 {
			return []int32{v, w}
		}
	}
	return []int32{v}
}

func marked(in []bool) (nodes []int32) {
	for v, is := range in {
		if is {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}

package rdcstp

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

// The temperatures of annealing, as shares of the spread of costs.
const hot, warm, cold = 0.45, 0.2, 0.11

// annealing exchanges edges of a tree. The tree may break the limit at a fine, which is steered so that it mostly does.
type annealing struct {
	*solver
	// parent is the arc into each node, and arcs lists the tree's arcs out of it, the one back to its parent included.
	parent []int32
	arcs   [][]int32
	level  []float64
	total  float64
	// late counts the nodes beyond the limit.
	late int
	fine float64
}

// reheat anneals a known solution.
func (s *solver) reheat(r *method.Run) (bool, error) {
	starts, err := method.Starts[Solution](r)
	if err != nil {
		return false, err
	}
	progress := func() float64 { return float64(r.Elapsed()) / float64(r.Task.Budget) }
	return false, s.anneal(r, s.within(starts[0].Edges).Via, warm+(hot-warm)*r.Random.Float64(), progress)
}

// anneal cools a solution from the given temperature while progress goes from 0 to 1, and offers the best that it meets.
func (s *solver) anneal(r *method.Run, parent []int32, hot float64, progress func() float64) error {
	if len(s.farthest) < 2 {
		return nil
	}
	t := &annealing{solver: s, parent: parent, arcs: make([][]int32, s.Nodes), level: make([]float64, s.Nodes)}
	for _, v := range s.farthest {
		t.link(parent[v])
	}
	for _, a := range t.arcs[s.root] {
		t.hang(a)
	}
	// batch is the number of moves between two looks at the clock.
	spread, least, batch := t.spread(), min(t.total, r.Best()), min(2000, 2*s.Nodes*s.Nodes)
	t.fine = spread * max(float64(s.Nodes)/40, 1) // A large tree that strays far is slow to come back.
	var best []int32
	offered := r.Elapsed()
	for done := 0.0; done < 1 && !r.Stopped(); done = progress() {
		temperature, broken := spread*(hot+(cold-hot)*done), 0
		for range batch {
			v := s.farthest[r.Random.IntN(len(s.farthest))]
			choices, draw := s.cheapest[v], r.Random.Float64()
			t.try(choices[int(draw*draw*draw*float64(len(choices)))], r.Random.Uint64(), anneal.Threshold(r.Random, temperature))
			if t.late > 0 {
				broken++
			} else if t.total < least {
				least = t.total
				best = append(best[:0], t.parent...)
			}
		}
		t.fine *= 0.97
		if broken > batch*4/5 {
			t.fine = min(t.fine*1.06, 1e12*spread)
		}
		// A long task must not keep what it has found until its end.
		if best != nil && r.Elapsed() > offered+200*time.Millisecond {
			if err := s.offer(r, best); err != nil {
				return err
			}
			best, offered = nil, r.Elapsed()
		}
	}
	if best == nil {
		return nil
	}
	return s.offer(r, best)
}

// spread is how much dearer than its cheapest arc a node's usual choices are. A median keeps a few huge costs out of it.
func (t *annealing) spread() float64 {
	var spreads []float64
	for _, v := range t.farthest {
		choices := t.cheapest[v]
		if more := max(t.cost[t.parent[v]], t.cost[choices[min(3, len(choices)-1)]]) - t.cost[choices[0]]; more > 0 {
			spreads = append(spreads, more)
		}
	}
	if len(spreads) == 0 {
		return 1
	}
	slices.Sort(spreads)
	return spreads[len(spreads)/2]
}

func (t *annealing) link(a int32) {
	t.arcs[t.Tail[a]], t.arcs[t.Head[a]], t.total = append(t.arcs[t.Tail[a]], a), append(t.arcs[t.Head[a]], a^1), t.total+t.cost[a]
}

func (t *annealing) unlink(a int32) {
	for _, b := range []int32{a, a ^ 1} {
		t.arcs[t.Tail[b]] = slices.DeleteFunc(t.arcs[t.Tail[b]], func(c int32) bool { return c == b })
	}
	t.total -= t.cost[a]
}

// hang sets the parents and levels of all that lies behind an arc of the tree.
func (t *annealing) hang(a int32) {
	v := t.Head[a]
	if t.level[v] > t.limit {
		t.late--
	}
	t.parent[v], t.level[v] = a, t.level[t.Tail[a]]+t.distance[a]
	if t.level[v] > t.limit {
		t.late++
	}
	for _, b := range t.arcs[v] {
		if b != a^1 {
			t.hang(b)
		}
	}
}

// excess is what a node at some level is fined for.
func (t *annealing) excess(level float64) float64 {
	if level <= t.limit {
		return 0
	}
	return 0.1 + (level-t.limit)/t.limit
}

// change is how much more excess there would be behind an arc that starts at some level, if another were cut.
func (t *annealing) change(a, cut int32, level float64) float64 {
	v, level := t.Head[a], level+t.distance[a]
	more := t.excess(level) - t.excess(t.level[v])
	for _, b := range t.arcs[v] {
		if b != a^1 && b != cut^1 {
			more += t.change(b, cut, level)
		}
	}
	return more
}

// try puts in an arc, unless that costs more than the allowance. It cuts the arc into its head, or into one of the
// nodes above, as the random bits say; the path from there turns round.
func (t *annealing) try(a int32, bits uint64, allowance float64) {
	cut := t.parent[t.Head[a]]
	for ; bits&3 == 0 && t.Tail[cut] != t.root; bits >>= 2 {
		cut = t.parent[t.Tail[cut]]
	}
	dearer := t.cost[a] - t.cost[cut]
	if a == t.parent[t.Head[a]] || dearer > allowance && t.late == 0 {
		return
	}
	for v := t.Tail[a]; v != t.root; v = t.Tail[t.parent[v]] {
		if v == t.Head[cut] {
			return
		}
	}
	if dearer+t.fine*t.change(a, cut, t.level[t.Tail[a]]) <= allowance {
		t.unlink(cut)
		t.link(a)
		t.hang(a)
	}
}

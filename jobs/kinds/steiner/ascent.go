package steiner

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// ascent is a dual solution of the directed-cut formulation for one root, found greedily (Wong, 1984). A tree through
// the root costs at least bound, plus the reduced costs of its arcs, plus the budgets of the nodes that it leaves out.
type ascent struct {
	*core
	root            int32
	bound           float64
	reduced, budget []float64
	// work counts the arcs that were looked at.
	work int
	// raised, if set, hears of each set that was raised, and of its terminal, which comes first.
	raised func(nodes []int32)
}

// newAscent leaves the barred nodes out of the graph, and pays their prizes.
func (c *core) newAscent(root int32, barred []int32) *ascent {
	a := &ascent{core: c, root: root, bound: c.offset, reduced: slices.Clone(c.Length), budget: slices.Clone(c.Prize)}
	for _, v := range barred {
		a.bound, a.budget[v] = a.bound+c.Prize[v], 0
		for _, arc := range c.Out(v) {
			a.reduced[arc], a.reduced[arc^1] = inf, inf
		}
	}
	return a
}

// ascend raises the bound until it reaches enough, or every terminal is paid for or joined to the root by arcs without
// reduced cost. It keeps to the terminal with the fewest arcs around it, give or take a quarter.
func (a *ascent) ascend(enough float64) {
	var heap graph.Heap
	for v, budget := range a.budget {
		if budget > 0 && int32(v) != a.root {
			heap.Push(int32(v), float64(len(a.In(int32(v)))))
		}
	}
	inside := make([]bool, a.Nodes)
	// through marks the nodes whose own ascent will take care of any terminal that they reach.
	through := make([]bool, a.Nodes)
	for v, budget := range a.budget {
		through[v] = budget == inf || int32(v) == a.root
	}
	var nodes, cut []int32
	for heap.Len() > 0 && a.bound < enough {
		t, _ := heap.Pop()
		nodes = append(nodes[:0], t)
		cut = cut[:0]
		inside[t] = true
		for seen, ended := 0, false; ; {
			for ; seen < len(nodes) && !ended; seen++ {
				v := nodes[seen]
				ended = v != t && through[v]
				a.work += len(a.In(v))
				for _, arc := range a.In(v) {
					if u := a.Tail[arc]; !inside[u] && a.reduced[arc] == 0 {
						nodes = append(nodes, u)
						inside[u] = true
					} else if !inside[u] {
						cut = append(cut, arc)
					}
				}
			}
			if ended {
				through[t] = false
				break
			}
			step, kept := a.budget[t], cut[:0]
			for _, arc := range cut {
				if !inside[a.Tail[arc]] {
					kept = append(kept, arc)
					if a.reduced[arc] < step {
						step = a.reduced[arc]
					}
				}
			}
			cut, a.work = kept, a.work+len(cut)
			if heap.Len() > 0 && float64(len(cut)) > 1.25*heap.Least() {
				heap.Push(t, float64(len(cut)))
				break
			}
			a.bound += step
			if step == inf {
				break
			}
			if a.raised != nil {
				a.raised(nodes)
			}
			for _, arc := range cut {
				a.reduced[arc] -= step
				if a.reduced[arc] == 0 && !inside[a.Tail[arc]] {
					nodes = append(nodes, a.Tail[arc])
					inside[a.Tail[arc]] = true
				}
			}
			a.budget[t] -= step
			if a.budget[t] == 0 {
				break
			}
		}
		for _, v := range nodes {
			inside[v] = false
		}
	}
}

// keepByReducedCost marks the edges that a tree through the root may use and still cost less than a value. Its leaves have prizes.
func (a *ascent) keepByReducedCost(below float64, useful []bool) {
	from, to := graph.NewPaths(a.Digraph), graph.NewPaths(a.Reversed())
	from.From(a.reduced, -1, a.root)
	var leaves []int32
	for v, prize := range a.Prize {
		if prize > 0 && int32(v) != a.root {
			leaves = append(leaves, int32(v))
		}
	}
	to.From(a.reduced, -1, leaves...)
	for arc, reduced := range a.reduced {
		if a.Head[arc] != a.root && a.bound+from.Distance[a.Tail[arc]]+reduced+to.Distance[a.Head[arc]] < below {
			useful[arc/2] = true
		}
	}
	a.work += 8 * len(a.reduced)
}

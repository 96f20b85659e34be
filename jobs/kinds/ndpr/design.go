package ndpr

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/graph"
)

// design lists the items that are bought.
type design struct {
	items []int32
	cost  float64
}

// builder makes designs. The one in hand is what its signal has on.
type builder struct {
	*signal
	// suspects has the demands, those that have lately failed first.
	suspects []demand

	heap     graph.Heap
	steps    []step
	shortest []float64
}

// step is the walk of an earlier one, and then an edge or a relay.
type step struct {
	node, item, before int32
	used               float64
}

func newBuilder(n *network) *builder {
	return &builder{signal: newSignal(n), suspects: slices.Clone(n.demands), shortest: make([]float64, n.Nodes)}
}

// take starts from the free items and some more.
func (b *builder) take(items []int32) {
	b.reset()
	for _, item := range items {
		b.on[item] = true
	}
}

// feasible reports whether all pairs are served.
func (b *builder) feasible() bool {
	for at, d := range b.suspects {
		if !b.send(d) {
			copy(b.suspects[1:], b.suspects[:at])
			b.suspects[0] = d
			return false
		}
	}
	return true
}

// walk returns the items of a light walk between two nodes, with what is on for free. It finds one if there is any.
// Steps are taken in order of weight, so one counts only if it has used less of the range than all before it at its node.
func (b *builder) walk(from, to int32, weight []float64) (items []int32) {
	for v := range b.shortest {
		b.shortest[v] = inf
	}
	b.heap.Clear()
	b.steps = b.steps[:0]
	push := func(s step, total float64) {
		b.heap.Push(int32(len(b.steps)), total+1e-9*s.used)
		b.steps = append(b.steps, s)
	}
	for push(step{from, -1, -1, 0}, 0); b.heap.Len() > 0; {
		at, total := b.heap.Pop()
		s := b.steps[at]
		if s.node == to {
			for ; s.before >= 0; s = b.steps[s.before] {
				items = append(items, s.item)
			}
			break
		}
		if s.used >= b.shortest[s.node] {
			continue
		}
		b.shortest[s.node] = s.used
		if s.used > 0 && b.on[b.relay(s.node)] {
			push(step{s.node, b.relay(s.node), at, 0}, total)
			continue
		} else if s.used > 0 {
			push(step{s.node, b.relay(s.node), at, 0}, total+weight[b.relay(s.node)])
		}
		for _, a := range b.Out(s.node) {
			next := step{b.Head[a], a / 2, at, s.used + b.length[a]}
			switch {
			case next.used > b.limit || next.used >= b.shortest[next.node]:
			case b.on[next.item] || b.shortest[next.node] < inf && b.holds(at, next.item):
				push(next, total)
			default:
				push(next, total+weight[next.item])
			}
		}
	}
	return items
}

// holds reports whether a step's walk has paid for an edge lately, as one does that is on its way back from a relay.
func (b *builder) holds(at, edge int32) bool {
	for left := 12; at >= 0 && left > 0; at, left = b.steps[at].before, left-1 {
		if b.steps[at].item == edge {
			return true
		}
	}
	return false
}

// complete buys a walk for each pair that lacks one, in random order, and then gives back what proves needless.
// If it is stopped before all are served, the cost is +Inf.
func (b *builder) complete(r *method.Run, weight []float64) design {
	for _, at := range r.Random.Perm(len(b.demands)) {
		d := b.demands[at]
		for served := b.send(d); !served; served = b.send(d) {
			missing := slices.DeleteFunc(slices.Clone(d.targets), b.reaches)
			for _, item := range b.walk(d.source, missing[r.Random.IntN(len(missing))], weight) {
				b.on[item] = true
			}
			if r.Stopped() && r.Best() < inf {
				return design{cost: inf}
			}
		}
	}
	return b.shed(r, weight)
}

// shed turns off what the pairs can do without, the heaviest first.
func (b *builder) shed(r *method.Run, weight []float64) (d design) {
	var items []int32
	for item, on := range b.on {
		if on && b.cost[item] > 0 {
			items = append(items, int32(item))
		}
	}
	slices.SortStableFunc(items, func(i, j int32) int { return cmp.Compare(weight[j], weight[i]) })
	for at, item := range items {
		b.on[item] = false
		if at >= 100 && r.Stopped() || !b.feasible() {
			b.on[item] = true
			d.items = append(d.items, item)
			d.cost += b.cost[item]
		}
	}
	return d
}

package hap

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// explorer goes through the connected areas within the limit, each once. With prices it is a branch and bound.
//
// A piece is the size of an area, its vertices from the root on, and then banned vertices. It stands for that area and
// all larger ones without a banned vertex or one that comes before the root.
type explorer struct {
	patch
	// visit sees each area. Stopped is asked after each stride of them.
	visit         func()
	stopped       func() bool
	stride, steps int64
	halted        bool
	rest          []bcp.Piece

	// seen marks the vertices that are in the area, next to it or banned, and blocks counts the reasons not to add one.
	seen   []bool
	blocks []int32
	banned []int32
	// stack holds the lists of candidates of all levels.
	stack []int32

	// query is nil when all areas are wanted. Value is the reduced cost of the area but for its load.
	query *bcp.Query
	value float64
	// effort is the mean number of steps below a vertex, by the share of the limit that was used before it.
	effort [16]float64
	bounder
}

func (g *region) newExplorer() *explorer {
	e := &explorer{patch: g.newPatch(), stride: 1024, seen: make([]bool, g.n), blocks: make([]int32, g.n)}
	e.reached, e.sums = make([]bool, g.n), make([]float64, len(g.shared))
	return e
}

// roots are pieces that hold every area.
func (g *region) roots() (pieces []bcp.Piece) {
	for _, v := range g.order {
		if g.alone[v] <= g.limit {
			pieces = append(pieces, bcp.Piece{1, v})
		}
	}
	return pieces
}

// price is exact pricing on a piece.
func (e *explorer) price(q *bcp.Query, piece bcp.Piece) ([]bcp.Piece, error) {
	return e.explore(piece, q, q.Stopped, func() {
		if e.load+e.value < 0 {
			q.Note(bcp.Part{Items: e.area, Cost: e.load})
		}
	}), nil
}

// explore returns the pieces that are left if it is stopped. It always takes a step.
func (e *explorer) explore(piece bcp.Piece, q *bcp.Query, stopped func() bool, visit func()) []bcp.Piece {
	e.query, e.stopped, e.visit, e.halted, e.rest, e.steps = q, stopped, visit, false, nil, 0
	area := piece[1:][:piece[0]]
	e.banned = append(e.banned[:0], piece[1+len(area):]...)
	clear(e.seen)
	clear(e.blocks)
	for _, list := range [][]int32{e.order[:slices.Index(e.order, area[0])], e.banned} {
		for _, v := range list {
			e.seen[v], e.blocks[v] = true, 1
		}
	}
	e.value, e.stack = 0, e.stack[:0]
	if q != nil {
		e.value = -q.Bonus[0]
	}
	for _, v := range area {
		e.seen[v] = true
		e.enter(v)
	}
	for _, v := range area {
		e.meet(v)
	}
	visit()
	e.grow(0, len(e.stack))
	e.clear()
	return e.rest
}

func (e *explorer) enter(v int32) {
	e.add(v)
	e.block(v, 1)
	if e.query != nil {
		e.value -= e.query.Prices[v]
	}
}

// block counts a vertex of the area as a reason against itself, and against those that it must not meet.
func (e *explorer) block(v, change int32) {
	e.blocks[v] += change
	if e.query != nil {
		for _, w := range e.query.Apart[v] {
			e.blocks[w] += change
		}
	}
}

// meet puts the new neighbours of a vertex on the stack.
func (e *explorer) meet(v int32) {
	for _, w := range e.neighbours[v] {
		if !e.seen[w] {
			e.seen[w] = true
			e.stack = append(e.stack, w)
		}
	}
}

// grow adds each candidate in a range of the stack in turn, and bans it for the later ones.
func (e *explorer) grow(from, to int) {
	top, bans := len(e.stack), len(e.banned)
	for _, v := range e.stack[from:to] {
		if e.blocks[v] == 0 && e.fits(v) {
			e.stack = append(e.stack, v)
		}
	}
	end := len(e.stack)
	// A bound costs about as much as a step for every other vertex, so it pays only above larger subtrees.
	effort := &e.effort[int(e.load/e.limit*float64(len(e.effort)-1))]
	bounding := e.query != nil && (*effort == 0 || *effort > float64(e.n)/4)
	if bounding {
		gain := func(v int32) float64 { return e.query.Prices[v] - e.extra[v] }
		slices.SortFunc(e.stack[top:], func(u, v int32) int { return cmp.Compare(gain(v), gain(u)) })
	}
	for at := top; at < end; at++ {
		if bounding && e.load+e.value-e.mostGain(e.stack[at:end]) >= e.query.Least[0] {
			break
		}
		e.halted = e.halted || e.steps%e.stride == 0 && e.steps > 0 && e.stopped()
		if e.halted {
			e.rest = append(e.rest, slices.Concat([]int32{int32(len(e.area))}, e.area, e.banned))
			break
		}
		v, value, before := e.stack[at], e.value, e.steps
		e.steps++
		e.enter(v)
		e.visit()
		e.meet(v)
		e.grow(at+1, len(e.stack))
		for _, w := range e.stack[end:] {
			e.seen[w] = false
		}
		e.remove(len(e.area) - 1)
		e.block(v, -1)
		e.stack = e.stack[:end]
		e.value = value
		e.banned = append(e.banned, v)
		e.blocks[v]++
		*effort += (float64(e.steps-before) - *effort) / 64
	}
	for _, v := range e.banned[bans:] {
		e.blocks[v]--
	}
	e.stack, e.banned = e.stack[:top], e.banned[:bans]
}

// bounder is the working memory of mostGain.
type bounder struct {
	reached []bool
	queue   []int32
	sums    []float64
	lots    []lot
}

type lot struct{ gain, weight float64 }

// mostGain bounds how far the reduced cost can fall by growing through some candidates. Each subset that the area does
// not meet is shared out among its vertices within reach, by their prices. What is left is a fractional knapsack.
func (e *explorer) mostGain(candidates []int32) (gain float64) {
	e.queue = append(e.queue[:0], candidates...)
	prices, queue := e.query.Prices, e.queue
	for at := 0; at < len(queue); at++ {
		for _, w := range e.neighbours[queue[at]] {
			if !e.seen[w] && !e.reached[w] && e.blocks[w] == 0 && e.fits(w) {
				e.reached[w] = true
				queue = append(queue, w)
			}
		}
	}
	worth := func(v int32) float64 { return max(prices[v]-e.own[v], 0) }
	for _, v := range queue {
		e.reached[v] = false
		for _, s := range e.of[v] {
			e.sums[s] += worth(v)
		}
	}
	e.lots = e.lots[:0]
	for _, v := range queue {
		if worth := worth(v); worth > 0 {
			share := 0.0
			for _, s := range e.of[v] {
				if e.met[s] == 0 {
					share += e.shared[s].Cost / e.sums[s]
				}
			}
			if share < 1 {
				e.lots = append(e.lots, lot{worth * (1 - share), e.own[v] + worth*share})
			}
		}
	}
	for _, v := range queue {
		for _, s := range e.of[v] {
			e.sums[s] = 0
		}
	}
	e.queue = queue
	slices.SortFunc(e.lots, func(a, b lot) int { return cmp.Compare(b.gain*a.weight, a.gain*b.weight) })
	room := e.limit - e.load
	for _, l := range e.lots {
		if l.weight > room {
			return gain + l.gain*room/l.weight
		}
		gain, room = gain+l.gain, room-l.weight
	}
	return gain
}

// estimate is the number of areas by random probes of the tree that explore walks (Knuth, 1975). Every slot gets the same.
func (e *explorer) estimate() (areas float64) {
	const probes = 400
	random := rand.New(rand.NewPCG(1, 1))
	for range probes {
		clear(e.seen)
		first := random.IntN(e.n)
		for _, v := range e.order[:first+1] {
			e.seen[v] = true
		}
		e.stack = append(e.stack[:0], e.order[first])
		for weight := float64(e.n) / probes; areas < 1e30; {
			e.stack = slices.DeleteFunc(e.stack, func(v int32) bool { return !e.fits(v) })
			if len(e.stack) == 0 {
				break
			}
			weight *= float64(len(e.stack))
			at := random.IntN(len(e.stack))
			v := e.stack[at]
			areas, e.stack = areas+weight, slices.Delete(e.stack, 0, at+1)
			e.add(v)
			e.meet(v)
		}
		e.clear()
	}
	return areas
}

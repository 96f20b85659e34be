package presolve

import "math"

// updateError bounds the relative error that one update brings into a row's room: that of the entry, of the bounds,
// and of the arithmetic.
const updateError = 2 * fewUlps

// assumptionWork is the work of changing a bound and changing it back, apart from its rows.
const assumptionWork = 8

// rowState is what a propagator knows of a row. Each pair is indexed by the side.
type rowState struct {
	// room is the distance from the best activity, without its infinite terms, to the side. It is +Inf without a side.
	room [2]float64
	// margin is the row's allowance, plus a bound on the error of room.
	margin   [2]float64
	infinite [2]int32
	// span bounds how far one column can move the activity. With more room than that, the row implies nothing.
	span    float64
	savedIn int32 // the trial in which the state was last saved
	queued  bool
}

type savedRow struct {
	index int32
	state rowState
}

type savedBound struct {
	col int32
	end end
	old number
}

// propagator follows assumptions about bounds through the rows, on a copy of the bounds, and can take them back.
// While it is in use, no column may leave the problem, and a row that changes must be reloaded.
type propagator struct {
	p      *problem
	bounds [][2]number
	// widths and integral repeat what the inner loop needs of each column, in less memory.
	widths   []float64
	integral []bool
	rows     []rowState
	queue    []int32

	trial     int32
	trail     []savedBound
	savedRows []savedRow
}

func newPropagator(p *problem) *propagator {
	g := &propagator{p: p, bounds: make([][2]number, len(p.cols)), rows: make([]rowState, len(p.rows)), trial: 1}
	g.widths, g.integral = make([]float64, len(p.cols)), make([]bool, len(p.cols))
	for j, c := range p.cols {
		g.bounds[j], g.widths[j], g.integral[j] = c.bound, c.width(), c.integral()
	}
	for i, r := range p.liveRows {
		g.loadRow(i, r.activity)
	}
	return g
}

func (g *propagator) loadRow(i int32, activities [2]activity) {
	r := &g.p.rows[i]
	g.p.spend(len(r.entries))
	var state rowState
	for _, e := range ends {
		state.room[e] = math.Inf(1)
		if r.has(e) {
			best := activities[e.opposite()]
			state.infinite[e], best.infinite = best.infinite, 0
			room := r.side[e].minus(best.total(e.opposite())).signed(e.sign())
			state.room[e], state.margin[e] = room.value, room.radius()+r.allowance(e)
		}
	}
	for _, a := range r.entries {
		state.span = max(state.span, a.size()*g.widths[a.index])
	}
	g.rows[i] = state
}

// reloadRow takes note of a change to a row, between trials.
func (g *propagator) reloadRow(i int32) {
	g.loadRow(i, [2]activity{g.activity(i, lower), g.activity(i, upper)})
}

func (g *propagator) setBound(j int32, e end, bound number) {
	g.bounds[j][e] = bound
	g.widths[j] = g.bounds[j][upper].value - g.bounds[j][lower].value
}

// activity computes an activity of a row afresh, under the current bounds.
func (g *propagator) activity(i int32, e end) activity {
	entries := g.p.rows[i].entries
	g.p.spend(2 * len(entries))
	var sum activity
	for _, a := range entries {
		sum.update(a.number, g.bounds[a.index][e.through(a.value)], 1)
	}
	return sum
}

// assume tightens a bound, and reports whether the rows of the column can still hold.
func (g *propagator) assume(j int32, e end, bound number) bool {
	old := g.bounds[j][e]
	g.trail = append(g.trail, savedBound{j, e, old})
	g.setBound(j, e, bound)
	entries := g.p.cols[j].entries
	g.p.spend(assumptionWork + 2*len(entries))
	for k := range entries {
		i, a := entries[k].index, entries[k].value
		side := e.through(a).opposite()
		state := &g.rows[i]
		if state.room[side] > math.MaxFloat64 {
			continue
		}
		if state.savedIn != g.trial {
			g.savedRows = append(g.savedRows, savedRow{i, *state})
			state.savedIn = g.trial
		}
		state.replaceTerm(side, float64(a*old.value), float64(a*bound.value))
		if state.infinite[side] == 0 && state.room[side] < -state.margin[side] {
			return false
		}
		if !state.queued && state.mayImply(side) {
			state.queued = true
			g.queue = append(g.queue, i)
		}
	}
	return true
}

func (s *rowState) replaceTerm(side end, before, after float64) {
	if math.Abs(before) >= hugeTerm {
		s.infinite[side]--
		before = 0
	}
	if math.Abs(after) >= hugeTerm {
		s.infinite[side]++
		after = 0
	}
	s.room[side] -= side.sign() * (after - before)
	s.margin[side] += updateError * (math.Abs(before) + math.Abs(after) + math.Abs(s.room[side]))
}

func (s *rowState) mayImply(side end) bool { return s.infinite[side] <= 1 && s.room[side] < s.span }

// propagate draws conclusions until there are no more, or the work reaches the deadline. It returns false at a
// contradiction, after which the trial can only be taken back.
func (g *propagator) propagate(deadline int64) bool {
	for next := 0; next < len(g.queue) && g.p.work < deadline; next++ {
		i := g.queue[next]
		g.rows[i].queued = false
		for _, side := range ends {
			if g.rows[i].mayImply(side) && !g.propagateSide(i, side) {
				return false
			}
		}
	}
	g.clearQueue()
	return true
}

func (g *propagator) clearQueue() {
	for _, i := range g.queue {
		g.rows[i].queued = false
	}
	g.queue = g.queue[:0]
}

// propagateSide tightens columns by one side of a row. That moves only bounds on which this side's room does not depend.
func (g *propagator) propagateSide(i int32, side end) bool {
	r, state := &g.p.rows[i], &g.rows[i]
	g.p.spend(len(r.entries))
	room, margin, infinite := state.room[side], state.margin[side], state.infinite[side]
	var best activity
	haveBest := false
	widest := 0.0
	for k := range r.entries {
		a := &r.entries[k]
		span := a.size() * g.widths[a.index]
		if span <= room || infinite > 0 && span < hugeTerm {
			widest = max(widest, span)
			continue
		}
		e := side.through(a.value)
		old, far := g.bounds[a.index][e], g.bounds[a.index][e.opposite()]
		integral := g.integral[a.index]
		var bound number
		if integral && infinite == 0 {
			steps := math.Floor((room + margin) / a.size() * (1 + updateError))
			bound = far.plus(literal(e.sign() * steps))
		} else {
			// Floats with a margin would never fix a continuous column, so its bound is worked out in full.
			if !haveBest {
				best, haveBest = g.activity(i, side.opposite()), true
			}
			bound = boundFrom(r, side, best, a.number, far, integral)
		}
		if e.inside(bound, far) {
			if integral {
				return false
			}
			bound = far
		}
		useful := integral && bound.exact() && e.inside(bound, old) ||
			!integral && worthTightening(e, bound.value, old.value, far.value, minTrialShrink)
		if useful && bound.size() <= maxDerivedBound && !g.assume(a.index, e, bound) {
			return false
		}
		widest = max(widest, a.size()*g.widths[a.index])
	}
	if state.savedIn == g.trial {
		state.span = widest
	}
	return true
}

// boundFrom returns the bound that a side of a row with the given best activity leaves a column, whose coefficient is a
// and whose other bound is far.
func boundFrom(r *row, side end, best activity, a, far number, integral bool) number {
	e := side.through(a.value)
	best.update(a, far, -1)
	bound := r.side[side].minus(best.total(side.opposite())).over(a)
	if integral {
		return bound.wholeBound(e, r.allowance(side)/a.size())
	}
	return bound.outward(e)
}

// backtrack takes back all since the last trial ended.
func (g *propagator) backtrack() {
	g.clearQueue()
	for k := len(g.trail) - 1; k >= 0; k-- {
		saved := g.trail[k]
		g.setBound(saved.col, saved.end, saved.old)
	}
	for _, saved := range g.savedRows {
		g.rows[saved.index] = saved.state
	}
	g.keep()
}

// keep ends a trial, and makes its conclusions the base of later ones.
func (g *propagator) keep() {
	g.trail, g.savedRows = g.trail[:0], g.savedRows[:0]
	g.trial++
}

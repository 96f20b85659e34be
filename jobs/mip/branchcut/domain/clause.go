package domain

import (
	"cmp"
	"slices"
)

// clause says that at least one of its bounds holds. They are on integer columns. It watches the first two.
type clause struct {
	bounds []Bound
	// lastUsed is the number of clauses that had been learned when this one was last of use.
	lastUsed int64
}

// watcher wakes a clause when the side under which it is listed rises above limit, which rules out a watched bound.
type watcher struct {
	clause int32
	limit  float64
}

type clauses struct {
	clauseList    []clause
	watchers      [][]watcher
	recentClauses []int32
	clauseCount   int64
	clauseBounds  int
}

func (d *Domain) watch(c int32, b Bound) {
	d.watchers[b.Side.Opposite()] = append(d.watchers[b.Side.Opposite()], watcher{c, -b.Value})
}

// learnClause keeps a clause, whose first two bounds should be the last to have been ruled out.
func (d *Domain) learnClause(bounds []Bound) {
	if d.Audit != nil {
		d.Audit.Clause(bounds)
	}
	if len(bounds) == 1 {
		d.deferred = append(d.deferred, bounds[0])
		return
	}
	d.forgetClauses()
	d.clauseCount++
	d.clauseBounds += len(bounds)
	c := int32(len(d.clauseList))
	d.clauseList = append(d.clauseList, clause{bounds: slices.Clone(bounds), lastUsed: d.clauseCount})
	d.watch(c, bounds[0])
	d.watch(c, bounds[1])
	d.recentClauses = append(d.recentClauses, c)
}

// propagateClauses visits the clauses that watch a bound which the side now rules out.
func (d *Domain) propagateClauses(side Side) {
	list, value, kept, before := d.watchers[side], d.bounds[side], 0, d.work
	if len(list) == 0 || d.failed {
		return
	}
	for _, w := range list {
		if value <= w.limit || d.failed || !d.rewatch(w.clause, side) {
			list[kept] = w
			kept++
		}
	}
	d.watchers[side] = list[:kept]
	// A clause that is woken is seldom in the cache.
	const perWatcher = 12
	d.work += int64(perWatcher * len(list))
	d.clauseWork += d.work - before
	if d.failed {
		d.clauseFailures++
	}
}

// rewatch finds a clause another bound to watch in place of the one that the side has ruled out, and reports whether there is one.
// If not, the other watched bound must hold.
func (d *Domain) rewatch(c int32, side Side) bool {
	bounds := d.clauseList[c].bounds
	if bounds[0].Side == side.Opposite() {
		bounds[0], bounds[1] = bounds[1], bounds[0]
	}
	if d.Implies(bounds[0]) {
		return false
	}
	for p := 2; p < len(bounds); p++ {
		if !d.excludes(bounds[p]) {
			bounds[1], bounds[p] = bounds[p], bounds[1]
			d.watch(c, bounds[1])
			d.work += int64(2 * p)
			return true
		}
	}
	d.work += int64(2 * len(bounds))
	d.enforce(c, bounds[0])
	return false
}

// enforce sets the last bound that a clause has left.
func (d *Domain) enforce(c int32, b Bound) {
	d.clauseList[c].lastUsed = d.clauseCount
	d.tighten(b, reason{byClause, c})
}

// revisitClauses enforces the recent clauses that a backtrack has left with one bound, which no watcher would notice.
func (d *Domain) revisitClauses() {
	const recent = 32
	d.recentClauses = slices.Delete(d.recentClauses, 0, max(0, len(d.recentClauses)-recent))
	d.recentClauses = slices.DeleteFunc(d.recentClauses, func(c int32) bool {
		bounds := d.clauseList[c].bounds
		last := bounds[0]
		open := 0
		for _, b := range bounds {
			if !d.excludes(b) {
				last = b
				open++
			}
			if open > 1 {
				return true
			}
		}
		d.enforce(c, last)
		return false
	})
	for _, b := range d.deferred[max(0, len(d.deferred)-recent):] {
		d.Tighten(b)
	}
}

// forgetClauses drops the half of the clauses that is longest idle, once there are too many.
func (d *Domain) forgetClauses() {
	const mostBounds = 300_000
	if len(d.clauseList) < d.clauseLimit && d.clauseBounds < mostBounds {
		return
	}
	// A short clause is worth keeping through a longer idle time.
	cost := func(c *clause) int64 { return (d.clauseCount - c.lastUsed + 1) * int64(len(c.bounds)) }
	order := make([]int32, len(d.clauseList))
	for c := range order {
		order[c] = int32(c)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(cost(&d.clauseList[a]), cost(&d.clauseList[b])) })

	for side := range d.watchers {
		d.watchers[side] = d.watchers[side][:0]
	}
	newIndex, kept := slices.Repeat([]int32{-1}, len(order)), make([]clause, 0, len(order))
	d.clauseBounds, d.recentClauses = 0, d.recentClauses[:0]
	for c, old := range order[:len(order)/2] {
		bounds := d.clauseList[old].bounds
		newIndex[old], kept = int32(c), append(kept, d.clauseList[old])
		d.clauseBounds += len(bounds)
		d.watch(int32(c), bounds[0])
		d.watch(int32(c), bounds[1])
	}
	d.clauseList = kept
	d.renumberReasons(byClause, 0, newIndex)
}

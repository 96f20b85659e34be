package ptpsp

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// literal says that a view is at least some value. View 2v is the whole variable v, and view 2v+1 is its negative.
type literal struct {
	_     struct{} `cbor:",toarray"`
	View  int32
	Least int
}

func atLeast(view int32, least int) literal { return literal{View: view, Least: least} }

func (l literal) not() literal { return atLeast(l.View^1, 1-l.Least) }

// event is a rise of a view's bound.
type event struct {
	literal
	old int
	// before is the view's last event before this one, or -1.
	before, level int32
	// The literals from first to last in the trail's reasons imply it.
	first, last int32
	// slides says that a difference constraint implied it. Its first reason is then the other view's bound, which is
	// the event source, and may fall as far as its own does. Its second is the constraint's guard.
	slides bool
	// cited says that the clause in the making rests on the event, with the value needed.
	cited  bool
	source int32
	needed int
}

// clause says that one of its literals holds. Its first two are watched.
type clause struct {
	literals []literal
	// glue is the number of levels that it spanned when it was learned, and used the conflict at which it last implied anything.
	glue, used int
}

// watch asks for a look at a clause once a view reaches a value, unless another of its literals holds.
type watch struct {
	*clause
	from  int
	other literal
}

// trail has the bounds of whole variables with the reasons for them, and learns a clause from each conflict.
// That is lazy clause generation (Ohrimenko, Stuckey and Codish, 2009). Its memory does not depend on the variables' ranges.
type trail struct {
	bound   []int
	latest  []int32
	events  []event
	reasons []literal
	// levels has the number of events before each decision, and head that of the events that have been propagated.
	levels []int
	head   int
	// conflict has literals that hold but cannot all.
	conflict []literal

	clauses   []*clause
	watches   [][]watch
	conflicts int
	// vsids is the activity of each variable: how much it has had to do with recent conflicts, and bump is what the next one adds.
	vsids []float64
	bump  float64

	// While a clause is made, cited has the events that it rests on, and standing each view's event that stays in it, or -1.
	cited    graph.Heap
	standing []int32
}

// variable adds one, and returns its first view.
func (t *trail) variable(least, most int) int32 {
	t.bound = append(t.bound, least, -most)
	t.latest = append(t.latest, -1, -1)
	t.watches = append(t.watches, nil, nil)
	t.vsids = append(t.vsids, 0)
	t.standing = append(t.standing, -1, -1)
	return int32(len(t.bound) - 2)
}

func (t *trail) holds(l literal) bool { return t.bound[l.View] >= l.Least }
func (t *trail) fails(l literal) bool { return t.bound[l.View^1] > -l.Least }

// imply makes a literal hold because others do, and reports whether that leaves no conflict.
func (t *trail) imply(l literal, reasons ...literal) bool {
	if t.holds(l) {
		return true
	}
	if t.fails(l) {
		t.conflict = append(append(t.conflict[:0], reasons...), l.not())
		return false
	}
	first := int32(len(t.reasons))
	t.reasons = append(t.reasons, reasons...)
	t.events = append(t.events, event{
		literal: l, old: t.bound[l.View], before: t.latest[l.View], level: int32(len(t.levels)), first: first, last: int32(len(t.reasons)), source: -1,
	})
	t.bound[l.View], t.latest[l.View] = l.Least, int32(len(t.events)-1)
	return true
}

// decide opens a level with a literal that does not fail.
func (t *trail) decide(l literal) {
	t.levels = append(t.levels, len(t.events))
	t.imply(l)
}

// rewind keeps so many events.
func (t *trail) rewind(count int) {
	if count < len(t.events) {
		t.reasons = t.reasons[:t.events[count].first]
	}
	for k := len(t.events) - 1; k >= count; k-- {
		e := &t.events[k]
		t.bound[e.View], t.latest[e.View] = e.old, e.before
	}
	t.events, t.head = t.events[:count], min(t.head, count)
}

// backtrack keeps so many levels.
func (t *trail) backtrack(levels int) {
	if levels < len(t.levels) {
		t.rewind(t.levels[levels])
		t.levels = t.levels[:levels]
	}
}

func (t *trail) watch(c *clause, k int) {
	trigger := c.literals[k].not()
	t.watches[trigger.View] = append(t.watches[trigger.View], watch{c, trigger.Least, c.literals[1-k]})
}

// visit looks at the clauses that watch a view.
func (t *trail) visit(view int32) bool {
	list, kept, sound := t.watches[view], 0, true
	for _, w := range list {
		if sound && t.bound[view] >= w.from && !t.holds(w.other) {
			literals := w.literals
			if literals[0].View == view^1 {
				literals[0], literals[1] = literals[1], literals[0]
			}
			w.other = literals[0]
			if !t.holds(w.other) {
				k := 2
				for k < len(literals) && t.fails(literals[k]) {
					k++
				}
				if k < len(literals) {
					literals[1], literals[k] = literals[k], literals[1]
					t.watch(w.clause, 1)
					continue
				}
				sound = t.enforce(w.clause)
			}
		}
		list[kept] = w
		kept++
	}
	t.watches[view] = list[:kept]
	return sound
}

// enforce makes a clause's first literal hold, as all its others fail.
func (t *trail) enforce(c *clause) bool {
	c.used, t.conflict = t.conflicts, t.conflict[:0]
	for _, l := range c.literals[1:] {
		t.conflict = append(t.conflict, l.not())
	}
	return t.imply(c.literals[0], t.conflict...)
}

// add takes in a clause before any decision, and reports whether that leaves no conflict. No view may be in it twice.
func (t *trail) add(c *clause) bool {
	if slices.ContainsFunc(c.literals, t.holds) {
		return true
	}
	c.literals = slices.DeleteFunc(c.literals, t.fails)
	if len(c.literals) < 2 {
		return len(c.literals) == 1 && t.imply(c.literals[0])
	}
	t.keep(c)
	return true
}

func (t *trail) keep(c *clause) {
	t.clauses = append(t.clauses, c)
	t.watch(c, 0)
	t.watch(c, 1)
}

// reduceClauses keeps so many clauses, those of little glue and then those last used. It is like add.
func (t *trail) reduceClauses(count int) bool {
	const tight = 3
	all := t.clauses
	slices.SortStableFunc(all, func(a, b *clause) int {
		return cmp.Or(cmp.Compare(min(max(a.glue, tight), tight+1), min(max(b.glue, tight), tight+1)), cmp.Compare(b.used, a.used))
	})
	t.clauses = nil
	for view := range t.watches {
		t.watches[view] = t.watches[view][:0]
	}
	return !slices.ContainsFunc(all[:min(count, len(all))], func(c *clause) bool { return !t.add(c) })
}

// cause returns the event that made a literal hold, or -1 if it holds without any decision.
func (t *trail) cause(l literal) int32 {
	at := t.latest[l.View]
	for at >= 0 && t.events[at].old >= l.Least {
		at = t.events[at].before
	}
	if at < 0 || t.events[at].level == 0 {
		return -1
	}
	return at
}

// reason returns the k-th of the trail's reasons, which is one of an event's, as far as a value of that event needs it.
func (t *trail) reason(e *event, k int32, needed int) literal {
	l := t.reasons[k]
	if e.slides && k == e.first {
		l.Least -= e.Least - needed
	}
	return l
}

// cite makes the clause in the making rest on a literal that holds.
func (t *trail) cite(l literal) {
	if at := t.cause(l); at >= 0 {
		e := &t.events[at]
		if !e.cited {
			e.cited, e.needed = true, l.Least
			t.cited.Push(at, float64(-at))
			t.vsids[l.View>>1] += t.bump
		}
		e.needed = max(e.needed, l.Least)
	}
}

// learn resolves the conflict until one literal is left at its highest level, goes back to where the others hold, and
// makes that one fail. It returns the clause, or nil if the conflict needs no decision.
func (t *trail) learn() *clause {
	for _, l := range t.conflict {
		t.cite(l)
	}
	// rests has the events that stay, the latest first, and of each view only the one with the highest bound.
	var rests []int32
	for t.cited.Len() > 0 {
		at, _ := t.cited.Pop()
		e := &t.events[at]
		e.cited = false
		if len(rests) == 0 && t.cited.Len() > 0 && t.events[int(-t.cited.Least())].level == e.level {
			for k := e.first; k < e.last; k++ {
				t.cite(t.reason(e, k, e.needed))
			}
		} else if t.standing[e.View] < 0 {
			t.standing[e.View] = at
			rests = append(rests, at)
		}
	}
	if len(rests) == 0 {
		return nil
	}
	c, back, level := new(clause), 0, int32(-1)
	for k, at := range rests {
		if e := &t.events[at]; k == 0 || !t.follows(at, e.needed, 3) {
			c.literals = append(c.literals, atLeast(e.View, e.needed).not())
			if len(c.literals) == 2 {
				back = int(e.level)
			}
			if e.level != level {
				c.glue, level = c.glue+1, e.level
			}
		}
	}
	for _, at := range rests {
		t.standing[t.events[at].View] = -1
	}
	t.backtrack(back)
	if len(c.literals) > 1 {
		t.keep(c)
	}
	t.enforce(c)
	t.decay()
	return c
}

// follows reports whether earlier literals of the clause in the making imply a value of an event, within a few steps.
func (t *trail) follows(at int32, needed, steps int) bool {
	e := &t.events[at]
	for k := e.first; k < e.last; k++ {
		l := t.reason(e, k, needed)
		if other := t.standing[l.View]; other >= 0 && other < at && t.events[other].needed >= l.Least {
			continue
		}
		if cause := t.cause(l); cause >= 0 && (steps == 0 || e.last-e.first > 8 || !t.follows(cause, l.Least, steps-1)) {
			return false
		}
	}
	return e.first < e.last
}

// decay makes later conflicts count for more.
func (t *trail) decay() {
	t.conflicts++
	t.bump /= 0.95
	if t.bump > 1e50 {
		for v := range t.vsids {
			t.vsids[v] /= t.bump
		}
		t.bump = 1
	}
}

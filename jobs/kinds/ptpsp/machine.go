package ptpsp

import "sort"

// machine is a resource in one direction of time, for edge finding (Carlier and Pinson, 1989). Its clock runs only while
// the resource is available, so outages count against every set of activities.
type machine struct {
	// open has the slots in which it is available, and before the number of them before each span.
	open   spans
	before []int
	// tasks stay nearly sorted by their earliest starts from one sweep to the next.
	tasks   []task
	longest int
	reasons []literal
}

// task is an activity on a machine. It starts at its view less shift.
type task struct {
	view          int32
	length, shift int
	// start and end are the earliest and the latest, by the machine's clock.
	start, end int
	// Of the tasks in the set at hand from this one on, rest is the length, and done the earliest end, which those from
	// the place critical on account for.
	rest, done, critical int
}

// newMachine takes 0 for time as it runs, and 1 for backwards.
func (j *project) newMachine(r, direction int) *machine {
	m, total := &machine{open: j.open[r]}, 0
	if direction == 1 {
		m.open = m.open.mirrored(-1)
	}
	for _, s := range m.open {
		m.before = append(m.before, total)
		total = total + s.to - s.from + 1
	}
	m.before = append(m.before, total)
	for _, a := range j.users[r] {
		length := j.Activities[a].Duration
		m.tasks = append(m.tasks, task{view: int32(2*a + direction), length: length, shift: direction * length})
		m.longest = max(m.longest, length)
	}
	return m
}

// clock counts the available slots before a time.
func (m *machine) clock(time int) int {
	k := m.open.find(time)
	if k == len(m.open) {
		return m.before[k]
	}
	return m.before[k] + max(time-m.open[k].from, 0)
}

// when returns the first time at which the clock shows a reading.
func (m *machine) when(reading int) int {
	switch k := sort.SearchInts(m.before, reading); k {
	case 0:
		return -never / 2
	case len(m.before):
		return never / 2
	default:
		return m.open[k-1].from + reading - m.before[k-1]
	}
}

// sweep finds sets of tasks that cannot fit before their latest end, and tasks that must wait for such a set.
// It reports whether there is no conflict.
func (m *machine) sweep(t *trail) bool {
	tasks := m.tasks
	if len(tasks) < 3 {
		return true
	}
	for k := range tasks {
		a := &tasks[k]
		a.start, a.end = m.clock(t.bound[a.view]-a.shift), m.clock(a.length-a.shift-t.bound[a.view^1])
		for i := k; i > 0 && tasks[i-1].start > tasks[i].start; i-- {
			tasks[i-1], tasks[i] = tasks[i], tasks[i-1]
		}
	}
	for j := range tasks {
		limit, rest, done, critical := tasks[j].end, 0, -never, 0
		for k := len(tasks) - 1; k >= 0; k-- {
			a := &tasks[k]
			if a.end <= limit {
				rest += a.length
				if a.start+rest > done {
					done, critical = a.start+rest, k
					if done > limit {
						t.conflict = append(t.conflict[:0], m.explain(k, k, limit, done-1)...)
						return false
					}
				}
			}
			a.rest, a.done, a.critical = rest, done, critical
		}
		if done+m.longest > limit && !m.postpone(t, limit) {
			return false
		}
	}
	return true
}

// postpone moves tasks behind those that end by a limit, if they cannot fit among them.
func (m *machine) postpone(t *trail, limit int) bool {
	// Of the tasks in the set so far, first begins the rest that ends last.
	first, end := 0, -never
	for k := range m.tasks {
		a := &m.tasks[k]
		if a.end <= limit {
			if a.start+a.rest >= end {
				first, end = k, a.start+a.rest
			}
			continue
		}
		from := k
		if end+a.length > limit {
			from = first
		}
		set := &m.tasks[from]
		if set.start+set.rest+a.length <= limit || set.done <= a.start {
			continue
		}
		if l := atLeast(a.view, m.when(set.done)+a.shift); !t.holds(l) {
			m.explain(from, set.critical, limit, set.start+set.rest+a.length-1)
			m.reasons = append(m.reasons, atLeast(a.view, m.when(set.start)+a.shift))
			if !t.imply(l, m.reasons...) {
				return false
			}
		}
	}
	return true
}

// explain says of the tasks from a place on that end by a limit, that they start no earlier than the task at that place,
// or at a later critical one, and end by a reading.
func (m *machine) explain(from, critical, limit, reading int) []literal {
	m.reasons = m.reasons[:0]
	start, end := m.when(m.tasks[from].start), m.when(reading+1)-1
	for k := from; k < len(m.tasks); k++ {
		a := &m.tasks[k]
		if k == critical {
			start = m.when(a.start)
		}
		if a.end <= limit {
			m.reasons = append(m.reasons, atLeast(a.view, start+a.shift), atLeast(a.view^1, a.length-a.shift-end))
		}
	}
	return m.reasons
}

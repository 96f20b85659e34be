package presolve

import "github.com/coppice-solver/coppice/shared/model"

const (
	// longRow is the length from which a row waits until nothing else is left to do. A chain of small reductions then
	// costs one scan of it, and not one for each link.
	longRow = 200

	// pollInterval is the work between two calls of Options.Stop, about a millisecond's.
	pollInterval = 50_000
)

// quota is an amount of work, which is counted in entries visited. It has a share for each element of the model (nonzero,
// row or column), and a base that small models get in part.
type quota struct{ base, perElement int64 }

// maxBasePerElement bounds what a small model gets of a quota's base.
const maxBasePerElement = 10_000

var (
	// runQuota is for a whole run. It ends only those that go round in circles, as each costly pass has its own.
	runQuota = quota{250_000_000, 500}
	// passQuota is for one pass of a reduction that could take quadratic time.
	passQuota = quota{1_000_000, 10}
)

// workList is a first-in, first-out list that holds an index at most once.
type workList struct {
	items  []int32
	listed []bool
}

func (l *workList) push(k int32) {
	if !l.listed[k] {
		l.listed[k] = true
		l.items = append(l.items, k)
	}
}

func (l *workList) empty() bool { return len(l.items) == 0 }

func (l *workList) pop() int32 {
	k := l.items[0]
	l.items = l.items[1:]
	l.listed[k] = false
	return k
}

// agenda lists the rows and columns that have changed since they were last examined.
type agenda struct {
	shortRows, longRows, changedCols workList
	fixedCols                        []int32
}

func newAgenda(cols, rows int) agenda {
	listedRows := make([]bool, rows)
	return agenda{
		shortRows:   workList{listed: listedRows},
		longRows:    workList{listed: listedRows},
		changedCols: workList{listed: make([]bool, cols)},
	}
}

func (p *problem) touchRow(i int32) {
	if len(p.rows[i].entries) < longRow {
		p.shortRows.push(i)
	} else {
		p.longRows.push(i)
	}
}

func (p *problem) touchColumn(j int32) { p.changedCols.push(j) }

// budget counts work, so that a run ends at the same point on every machine.
type budget struct {
	work, limit, nextPoll int64
	// elements is the size of the model as it came.
	elements int64
	effort   float64
	stop     func() bool
	stopped  bool
}

func newBudget(m *model.Model, options Options) budget {
	b := budget{elements: int64(len(m.Value) + m.NumCols() + m.NumRows()), effort: options.Effort, stop: options.Stop}
	if b.effort <= 0 {
		b.effort = 1
	}
	b.limit = b.deadline(runQuota)
	return b
}

func (b *budget) spend(work int) { b.work += int64(work) + 1 }

// amount returns the work that a quota allows on this model.
func (b *budget) amount(q quota) int64 {
	const never = 1 << 50
	work := min(q.base, maxBasePerElement*(b.elements+1)) + q.perElement*b.elements
	return int64(min(b.effort*float64(work), never))
}

// deadline returns the count of work at which a pass that starts now must end.
func (b *budget) deadline(q quota) int64 { return b.work + b.amount(q) }

// done reports whether the run must end. The problem is valid between any two reductions.
func (p *problem) done() bool {
	if p.work >= p.nextPoll && !p.stopped {
		p.nextPoll = p.work + pollInterval
		p.stopped = p.work >= p.limit || p.stop != nil && p.stop()
	}
	return p.stopped || p.infeasible
}

// past reports whether a pass with the given deadline must end.
func (p *problem) past(deadline int64) bool { return p.work >= deadline || p.done() }

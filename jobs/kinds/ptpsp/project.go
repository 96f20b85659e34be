package ptpsp

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/graph"
)

// link keeps the start of another activity within a span of slots after an activity's own. Both ends may be negative.
type link struct {
	other int
	span
}

// project is the problem as the methods see it.
type project struct {
	*Problem
	// open has the slots in which each resource is available, and users its activities.
	open  []spans
	users [][]int
	// starts has the slots in which each activity can start. If one has none, hopeless is set.
	starts   []spans
	hopeless bool
	// horizon is the latest deadline.
	horizon int
	// links has both directions of each precedence. order has each activity before its successors.
	links [][]link
	order []int
	// blocks are the sets of activities that precedences join, each in that order.
	blocks [][]int
}

func (p *Problem) newProject() *project {
	j := &project{Problem: p, users: make([][]int, len(p.Resources)), links: make([][]link, len(p.Activities))}
	for _, resource := range p.Resources {
		j.open = append(j.open, union(resource.Windows))
	}
	for a, activity := range p.Activities {
		starts := spans{}.with(span{activity.Release, activity.Deadline - activity.Duration})
		for _, r := range activity.Resources {
			starts = starts.meet(j.open[r].moved(0, 1-activity.Duration))
			j.users[r] = append(j.users[r], a)
		}
		j.starts = append(j.starts, starts)
		j.horizon = max(j.horizon, activity.Deadline)
	}
	joined := graph.NewSets(len(p.Activities))
	for _, arc := range p.Precedences {
		duration := p.Activities[arc.From].Duration
		lags := span{duration + arc.MinLag, never / 4}
		if arc.MaxLag != nil {
			lags.to = duration + *arc.MaxLag
		}
		j.links[arc.From] = append(j.links[arc.From], link{arc.To, lags})
		j.links[arc.To] = append(j.links[arc.To], link{arc.From, span{-lags.to, -lags.from}})
		joined.Join(int32(arc.From), int32(arc.To))
	}
	j.order, _ = p.sorted()
	place := map[int32]int{}
	for _, a := range j.order {
		root := joined.Find(int32(a))
		if _, known := place[root]; !known {
			place[root] = len(j.blocks)
			j.blocks = append(j.blocks, nil)
		}
		j.blocks[place[root]] = append(j.blocks[place[root]], a)
	}
	j.hopeless = !j.narrow(j.starts, nil, j.order...)
	return j
}

// narrow removes the starts that have no partner over some precedence, beginning at activities whose starts have changed.
// It leaves alone those that are fixed, and an empty set narrows no other. It reports whether none is empty.
// Cycles of lags could shave off a slot at a time, so it may stop before it has removed all.
func (j *project) narrow(starts []spans, fixed []bool, changed ...int) bool {
	queue, waits := slices.Clone(changed), make([]bool, len(starts))
	for _, a := range queue {
		waits[a] = true
	}
	for steps := 16 * len(starts); len(queue) > 0 && steps > 0; steps-- {
		a := queue[0]
		queue, waits[a] = queue[1:], false
		for _, l := range j.links[a] {
			if len(starts[a]) == 0 || fixed != nil && fixed[l.other] {
				continue
			}
			if left := starts[l.other].meet(starts[a].moved(l.from, l.to)); !slices.Equal(left, starts[l.other]) {
				starts[l.other] = left
				if !waits[l.other] {
					queue = append(queue, l.other)
					waits[l.other] = true
				}
			}
		}
	}
	return !slices.ContainsFunc(starts, func(s spans) bool { return len(s) == 0 })
}

// endingBy returns the starts that let each activity end by some time.
func (j *project) endingBy(end int) []spans {
	starts := make([]spans, len(j.starts))
	for a, all := range j.starts {
		starts[a] = all.meet(spans{{-never, end - j.Activities[a].Duration}})
	}
	return starts
}

func (j *project) makespan(starts []int) (end int) {
	for a, start := range starts {
		end = max(end, start+j.Activities[a].Duration)
	}
	return end
}

// rivals returns the pairs of activities that share a resource and could overlap, for all that precedences and starts say.
func (j *project) rivals() (pairs [][2]int) {
	if j.hopeless {
		return nil
	}
	n := len(j.Activities)
	before := make([][]uint64, n)
	for _, b := range j.order {
		before[b] = make([]uint64, n/64+1)
		for _, l := range j.links[b] {
			if l.to < 0 {
				before[b][l.other/64] |= 1 << (l.other % 64)
				for w, word := range before[l.other] {
					before[b][w] |= word
				}
			}
		}
	}
	precedes := func(a, b int) bool {
		return before[b][a/64]>>(a%64)&1 != 0 || j.starts[a].hull().to+j.Activities[a].Duration <= j.starts[b].hull().from
	}
	met := make([]int, n)
	for a, activity := range j.Activities {
		for _, r := range activity.Resources {
			for _, b := range j.users[r] {
				if b > a && met[b] != a+1 && !precedes(a, b) && !precedes(b, a) {
					met[b] = a + 1
					pairs = append(pairs, [2]int{a, b})
				}
			}
		}
	}
	return pairs
}

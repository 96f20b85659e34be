package ptpsp

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
)

// The numbers of best candidates among which the randomised heuristics choose.
const (
	activityChoices = 35
	blockChoices    = 8
)

// schedule is a set of placed activities that keep all rules among themselves.
type schedule struct {
	*project
	start  []int
	placed []bool
	count  int
	// busy has for each resource the slots of its placed activities, in order. Unlike other spans they may touch.
	busy []spans
}

func (j *project) newSchedule() *schedule {
	n := len(j.Activities)
	return &schedule{project: j, start: make([]int, n), placed: make([]bool, n), busy: make([]spans, len(j.Resources))}
}

func (s *schedule) complete() bool { return s.count == len(s.start) }

func (s *schedule) place(a, start int) {
	s.start[a], s.placed[a], s.count = start, true, s.count+1
	for _, r := range s.Activities[a].Resources {
		s.busy[r] = slices.Insert(s.busy[r], s.busy[r].find(start), span{start, start + s.Activities[a].Duration - 1})
	}
}

// unplace takes out those of some activities that are placed.
func (s *schedule) unplace(activities []int) {
	for _, a := range activities {
		if s.placed[a] {
			s.placed[a], s.count = false, s.count-1
			for _, r := range s.Activities[a].Resources {
				at := s.busy[r].find(s.start[a])
				s.busy[r] = slices.Delete(s.busy[r], at, at+1)
			}
		}
	}
}

// earliest returns the first of some starts, from a slot on, at which an activity finds its resources free; or never.
func (s *schedule) earliest(a int, starts spans, slot int) int {
	for before := -never; slot != before && slot < never; {
		slot = starts.next(slot)
		before = slot
		for _, r := range s.Activities[a].Resources {
			busy := s.busy[r]
			for k := busy.find(slot); k < len(busy) && busy[k].from < slot+s.Activities[a].Duration; k++ {
				slot = busy[k].to + 1
			}
		}
	}
	return slot
}

// among returns a place among the first few, or the very first without random.
func among(random *rand.Rand, few, all int) int {
	if random == nil {
		return 0
	}
	return random.IntN(min(few, all))
}

// closeGaps is the gap-closing heuristic. It takes the most urgent activity next, and gives it the earliest of its
// starts that is free. It narrows the starts as it goes, and leaves out an activity for which none remains.
func (j *project) closeGaps(starts []spans, random *rand.Rand, choices int) *schedule {
	s, waiting := j.newSchedule(), slices.Clone(j.order)
	j.narrow(starts, nil, j.order...)
	due := func(a int) int {
		if len(starts[a]) == 0 {
			return -never
		}
		return starts[a].hull().to + j.Activities[a].Duration
	}
	for len(waiting) > 0 {
		slices.SortStableFunc(waiting, func(a, b int) int { return cmp.Compare(due(a), due(b)) })
		at := among(random, choices, len(waiting))
		a := waiting[at]
		waiting = slices.Delete(waiting, at, at+1)
		if start := s.earliest(a, starts[a], 0); start < never {
			s.place(a, start)
			starts[a] = spans{{start, start}}
			j.narrow(starts, s.placed, a)
		}
	}
	return s
}

// insert places a whole block as early as it fits, or not at all. Its lags stretch within their limits, and an activity
// that comes too long after a predecessor pulls that one along.
func (s *schedule) insert(block []int) bool {
	for _, a := range block {
		s.start[a] = 0
	}
	// Each try gets past an obstacle, unless the block's own activities push each other round in a circle.
	for range 64 + 4*len(s.start) {
		fits := true
		for _, a := range block {
			start := s.start[a]
			for _, l := range s.links[a] {
				if l.to < 0 {
					start = max(start, s.start[l.other]-l.to)
				}
			}
			start = s.earliest(a, s.starts[a], start)
			if start == never {
				s.unplace(block)
				return false
			}
			s.place(a, start)
		}
		for _, a := range block {
			for _, l := range s.links[a] {
				fits = fits && s.start[l.other] <= s.start[a]+l.to
			}
		}
		if fits {
			return true
		}
		s.unplace(block)
		for _, a := range slices.Backward(block) {
			for _, l := range s.links[a] {
				s.start[a] = max(s.start[a], s.start[l.other]-l.to)
			}
		}
	}
	return false
}

// unfinished takes out the blocks that are not placed whole, and returns them roughly in the order of their releases.
func (s *schedule) unfinished(random *rand.Rand) (blocks [][]int) {
	for _, block := range s.blocks {
		if slices.ContainsFunc(block, func(a int) bool { return !s.placed[a] }) {
			s.unplace(block)
			blocks = append(blocks, block)
		}
	}
	slices.SortStableFunc(blocks, func(a, b []int) int { return cmp.Compare(s.starts[a[0]][0].from, s.starts[b[0]][0].from) })
	for k := range blocks {
		at := k + among(random, blockChoices, len(blocks)-k)
		chosen := blocks[at]
		copy(blocks[k+1:], blocks[k:at])
		blocks[k] = chosen
	}
	return blocks
}

// merit is the number of activities left out, the makespan, and the sum of the starts, of which less is better in turn.
type merit [3]int

// build is the activity-block heuristic: it inserts blocks in a given order.
func (s *schedule) build(blocks [][]int) (m merit) {
	for _, block := range blocks {
		s.unplace(block)
	}
	for _, block := range blocks {
		s.insert(block)
	}
	for a, start := range s.start {
		if s.placed[a] {
			m[1], m[2] = max(m[1], start+s.Activities[a].Duration), m[2]+start
		} else {
			m[0]++
		}
	}
	return m
}

// finish completes a schedule with blocks, swaps two of them in their order while that helps, and offers what is good.
func (s *schedule) finish(r *method.Run, random *rand.Rand, swaps int) error {
	blocks := s.unfinished(random)
	best, n := s.build(blocks), len(blocks)
	err := s.offer(r)
	for at, idle := 0, 0; err == nil && idle < n*n && swaps > 0; at, idle = (at+1)%(n*n), idle+1 {
		a, b := at/n, at%n
		if a >= b {
			continue
		}
		swaps--
		if swaps%16 == 0 && r.Stopped() {
			break
		}
		blocks[a], blocks[b] = blocks[b], blocks[a]
		if m := s.build(blocks); slices.Compare(m[:], best[:]) < 0 {
			best, idle, err = m, 0, s.offer(r)
		} else {
			blocks[a], blocks[b] = blocks[b], blocks[a]
		}
	}
	return err
}

func (s *schedule) offer(r *method.Run) (err error) {
	if s.complete() && float64(s.makespan(s.start)) < r.Best() {
		_, err = r.Offer(Solution{s.start})
	}
	return err
}

// construct tries both heuristics, first as they are and then at random, until there is a schedule.
func (s *solver) construct(r *method.Run) (bool, error) {
	var random *rand.Rand
	for range 20 {
		if s.hopeless {
			break
		}
		err := cmp.Or(s.newSchedule().finish(r, random, 0), s.closeGaps(slices.Clone(s.starts), random, 3).finish(r, random, 0))
		random = r.Random
		if err != nil || r.Best() < inf || r.Stopped() {
			return true, err
		}
	}
	return true, nil
}

// grasp starts again and again from random orders of the blocks.
func (s *solver) grasp(r *method.Run) (bool, error) {
	for range 1 + len(s.blocks)*len(s.blocks) {
		if s.hopeless || r.Stopped() {
			return false, nil
		}
		if err := s.newSchedule().finish(r, r.Random, never); err != nil {
			return false, err
		}
	}
	return true, nil
}

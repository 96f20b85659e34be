package ptpsp

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
)

// effort is the number of conflicts that one step of reorder may take.
const effort = 100

// scratch returns a sequencer that knows only the problem.
func (s *solver) scratch() *sequencer {
	if s.spare == nil {
		s.spare = s.newSequencer()
	}
	s.spare.reset()
	return s.spare
}

// descend returns the best schedule that it finds within a number of conflicts, or nil, and whether there is no better.
func (s *sequencer) descend(r *method.Run, end, conflicts int) (best []int, done bool, err error) {
	for limit := s.conflicts + conflicts; s.conflicts < limit && err == nil; {
		s.require(s.endsBy(end))
		starts, done := s.search(nil, min(limit-s.conflicts, restart), r.Stopped)
		if starts == nil {
			if done || r.Stopped() {
				return best, done, nil
			}
			continue
		}
		best, end = starts, s.makespan(starts)-1
		if float64(end+1) < r.Best() {
			_, err = r.Offer(Solution{starts})
		}
	}
	return best, false, err
}

// reorder frees some blocks, keeps the order of all other activities, and searches what is left. It moves on to schedules
// that are only as good, as most changes leave the makespan alone.
func (s *solver) reorder(r *method.Run) (bool, error) {
	solutions, err := method.Starts[Solution](r)
	if err != nil {
		return false, err
	}
	current := solutions[0].Starts
	for step := 0; step < 2*len(current)*len(current) && float64(s.makespan(current)) > r.Task.Bound && !r.Stopped(); step++ {
		q, free := s.scratch(), s.loosen(r, current)
		q.guide = slices.Clone(current)
		for k := range q.choices {
			if c := &q.choices[k]; c.second != q.zero && !free[c.first/2] && !free[c.second/2] {
				q.require(q.side(c))
			}
		}
		// Without a pull elsewhere, the search would only find the same schedule again.
		for _, block := range s.blocks {
			if pull := r.Random.IntN(s.makespan(current)/4 + 1); r.Random.IntN(2) == 0 {
				for _, a := range block {
					if free[a] {
						q.guide[a] -= pull
					}
				}
			}
		}
		found, done, err := q.descend(r, s.makespan(current), effort)
		if err != nil {
			return false, err
		}
		if found != nil {
			current = found
		}
		s.freed *= 0.97
		if done {
			s.freed *= 1.06
		}
		s.freed = min(max(s.freed, 2), float64(len(current)))
	}
	_, err = r.Offer(Solution{current})
	return false, err
}

// loosen chooses about as many activities as the last steps could manage: of random blocks, of blocks around one time,
// or just those around one time.
func (s *solver) loosen(r *method.Run, starts []int) []bool {
	way, time := r.Random.IntN(3), starts[r.Random.IntN(len(starts))]
	distance := make([]int, len(starts))
	for _, block := range s.blocks {
		random := r.Random.IntN(never)
		for _, a := range block {
			near := starts[[]int{a, block[len(block)/2], a}[way]] - time
			distance[a] = []int{random, max(near, -near), max(near, -near)}[way]
		}
	}
	order, free := slices.Clone(s.order), make([]bool, len(starts))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distance[a], distance[b]) })
	for _, a := range order[:min(int(s.freed), len(order))] {
		free[a] = true
	}
	return free
}

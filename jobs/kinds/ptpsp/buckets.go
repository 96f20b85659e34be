package ptpsp

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/refine"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// slow is the time of a round from which it is worth dividing.
	slow = 200 * time.Millisecond
	// Beyond so many slots in all buckets, or so late an end, HiGHS' tolerances cannot be trusted to tell slots apart.
	longestDay, latestEnd = 10_000_000, 10_000_000_000
)

// partition is the durable state of time-bucket refinement.
type partition struct {
	// Points are the slots at which refinement has begun a bucket, in order.
	Points []int `cbor:"1,keyasint,omitempty"`
	// Limits each have an activity, and the first and the last slot in which it may start.
	Limits [][3]int `cbor:"2,keyasint,omitempty"`
}

// sequence is the starts of an activity with which it begins in one bucket and ends in another, or in the same.
type sequence struct {
	first, last int
	span
	column int32
}

// relaxation is the time-bucket relaxation of a partition: it only asks that each bucket has room for what is in it.
type relaxation struct {
	*project
	// starts are those that the partition's limits and the cutoff leave.
	starts []spans
	// points has the first slot of each bucket, and then the end of the last.
	points    []int
	sequences [][]sequence
}

// refine does a subtree task: rounds of solving the relaxation, trying to realise its solution, and splitting buckets.
func (s *solver) refine(r *method.Run) (wire.Outcome, error) {
	if err := s.ensureSchedule(r); err != nil {
		return wire.Outcome{}, err
	}
	if len(r.Task.Node) == 0 && !s.hopeless {
		if err := s.newSchedule().finish(r, nil, 2000); err != nil {
			return wire.Outcome{}, err
		}
	}
	wanted := r.Task.Idle
	return refine.Loop[partition]{Version: 1, Round: func(r *method.Run, state partition) (refine.Step[partition], error) {
		step, x, err := s.round(r, state)
		if wanted && err == nil && r.Elapsed() > slow && (!step.Done || len(step.Children) > 0) {
			whole := branching.Open[partition]{Node: state, Bound: step.Bound}
			if step.Done {
				whole = step.Children[0]
			}
			wanted, step.Done, step.Children = false, true, x.divide(whole)
		}
		return step, err
	}}.Solve(r)
}

func (s *solver) round(r *method.Run, state partition) (step refine.Step[partition], x *relaxation, err error) {
	x = s.relax(state, s.highest(r))
	if x == nil {
		return refine.Step[partition]{Done: true}, nil, nil
	}
	if n := len(x.points); x.points[n-1]-x.points[0] > longestDay || x.points[n-1] > latestEnd {
		return step, x, fmt.Errorf("method buckets takes at most %d slots, which end by %d; use method orders", longestDay, latestEnd)
	}
	var chosen []sequence
	step.Nodes = 1
	step.Bound, step.Done, err = r.ProveMIP(x.model(r.Task.Bound), r.Task.Bound, func() bool { return false }, func(values []float64) {
		chosen = chosen[:0]
		for _, list := range x.sequences {
			chosen = append(chosen, slices.MaxFunc(list, func(a, b sequence) int { return cmp.Compare(values[a.column], values[b.column]) }))
		}
	})
	if err != nil || step.Bound >= r.Cutoff() || chosen == nil {
		return step, x, err
	}
	step.Bound = r.Lattice.RoundUp(step.Bound)
	partial, err := s.realise(r, x, chosen, int(step.Bound))
	if err != nil || step.Bound >= r.Cutoff() || !step.Done {
		return step, x, err
	}
	points := x.split(chosen, partial)
	if len(points) == 0 {
		return step, x, errors.New("a solution in buckets of single slots is no schedule")
	}
	state.Points = slices.Sorted(slices.Values(slices.Concat(state.Points, points)))
	step.Children = []branching.Open[partition]{{Node: state, Bound: step.Bound}}
	return step, x, nil
}

// relax returns nil if some activity cannot end in time. The first partition is one bucket: a calendar needs no points
// of its own, as it is in the starts and in the room that each bucket has.
func (j *project) relax(state partition, end int) *relaxation {
	x := &relaxation{project: j, starts: j.endingBy(end), points: slices.Clone(state.Points)}
	for _, limit := range state.Limits {
		x.starts[limit[0]] = x.starts[limit[0]].meet(spans{{limit[1], limit[2]}})
	}
	if !j.narrow(x.starts, nil, j.order...) || end < 0 {
		return nil
	}
	day := span{never, 0}
	for a, starts := range x.starts {
		day = span{min(day.from, starts.hull().from), max(day.to, starts.hull().to+j.Activities[a].Duration)}
	}
	x.points = append(x.points, day.from, day.to)
	slices.Sort(x.points)
	x.points = slices.Compact(x.points)
	for a, starts := range x.starts {
		var list []sequence
		duration := j.Activities[a].Duration
		for _, s := range starts {
			for from := s.from; from <= s.to; from = list[len(list)-1].to + 1 {
				first, last := x.bucket(from), x.bucket(from+duration-1)
				to := min(s.to, x.points[first+1]-1, x.points[last+1]-duration)
				list = append(list, sequence{first: first, last: last, span: span{from, to}})
			}
		}
		x.sequences = append(x.sequences, list)
	}
	return x
}

func (x *relaxation) bucket(slot int) int { return sort.SearchInts(x.points, slot+1) - 1 }

// model has a start for each activity between the first and the last of its sequence. With the lags on those starts it
// needs no inequalities for paths. Times count from each activity's earliest start, which keeps the numbers small.
func (x *relaxation) model(bound float64) *model.Model {
	var b method.Builder
	rows := map[[2]int][2]int32{}
	// shared returns a resource's rows for the room in a bucket, and for running on into the next, which only one can.
	shared := func(r, bucket int) (room, onward int32) {
		key := [2]int{r, bucket}
		if _, known := rows[key]; !known {
			slots := 0
			for _, s := range x.open[r].meet(spans{{x.points[bucket], x.points[bucket+1] - 1}}) {
				slots += s.to - s.from + 1
			}
			rows[key] = [2]int32{b.Row(-inf, float64(slots), ""), b.Row(-inf, 1, "")}
		}
		return rows[key][0], rows[key][1]
	}
	starts := x.timing(&b, x.starts, bound)
	for a, list := range x.sequences {
		duration := x.Activities[a].Duration
		choose := x.confine(&b, a, starts[a], list[0].from)
		for k := range list {
			c := &list[k]
			c.column = choose(k, c.span)
			for _, r := range x.Activities[a].Resources {
				for bucket := c.first; bucket <= c.last; bucket++ {
					from, to := x.points[bucket], x.points[bucket+1]
					use := func(start int) int { return min(start+duration, to) - max(start, from) }
					room, onward := shared(r, bucket)
					b.Add(room, c.column, float64(min(use(c.from), use(c.to))))
					if bucket < c.last {
						b.Add(onward, c.column, 1)
					}
				}
			}
		}
	}
	return b.Finish()
}

// realise tries to give each activity a start in its sequence, and to end by a bound. It returns the try that placed
// most, and offers the schedules that blocks and a short search make of it.
func (s *solver) realise(r *method.Run, x *relaxation, chosen []sequence, bound int) (*schedule, error) {
	const tries = 8
	starts, guide := s.endingBy(bound), make([]int, len(chosen))
	for a, c := range chosen {
		starts[a], guide[a] = starts[a].meet(x.starts[a]).meet(spans{c.span}), (c.from+c.to)/2
	}
	best := s.closeGaps(slices.Clone(starts), nil, 1)
	for range tries {
		try := s.closeGaps(slices.Clone(starts), r.Random, 1+r.Random.IntN(activityChoices))
		if try.count > best.count {
			try, best = best, try
		}
		if err := cmp.Or(best.offer(r), try.finish(r, r.Random, 20)); err != nil || best.complete() || r.Stopped() {
			return best, err
		}
	}
	q := s.scratch()
	q.guide = guide
	_, _, err := q.descend(r, s.highest(r), 5*effort)
	return best, err
}

// split returns new points for the buckets in which the activities begin and end that have kept others out.
// Of the points that are proposed for a bucket it takes the nearest on each side of its middle.
func (x *relaxation) split(chosen []sequence, partial *schedule) (points []int) {
	nearest := map[[2]int]int{}
	propose := func(a int) (inside bool) {
		start := (chosen[a].from + chosen[a].to + 1) / 2
		if partial.placed[a] {
			start = partial.start[a]
		}
		for _, point := range []int{start, start + x.Activities[a].Duration} {
			if bucket := x.bucket(point); x.points[bucket] != point {
				twice := x.points[bucket] + x.points[bucket+1]
				key, off := [2]int{bucket, cmp.Compare(2*point, twice) >> 1}, func(p int) int { return max(2*p-twice, twice-2*p) }
				if old, known := nearest[key]; !known || off(point) < off(old) {
					nearest[key] = point
				}
				inside = true
			}
		}
		return inside
	}
	for a, c := range chosen {
		if partial.placed[a] {
			continue
		}
		var blockers []int
		for _, r := range x.Activities[a].Resources {
			for _, b := range x.users[r] {
				if start := partial.start[b]; start < c.to+x.Activities[a].Duration && start+x.Activities[b].Duration > c.from {
					blockers = append(blockers, b)
				}
			}
		}
		for _, l := range x.links[a] {
			if start := partial.start[l.other]; start-l.to > c.from || start-l.from < c.to {
				blockers = append(blockers, l.other)
			}
		}
		split := false
		for _, b := range blockers {
			split = partial.placed[b] && propose(b) || split
		}
		if !split {
			propose(a)
		}
	}
	for _, point := range nearest {
		points = append(points, point)
	}
	// Halving ends at single slots at the latest, where the relaxation is exact.
	for k := 0; k < len(chosen) && len(nearest) == 0; k++ {
		for _, bucket := range []int{chosen[k].first, chosen[k].last} {
			if from, to := x.points[bucket], x.points[bucket+1]; to-from > 1 {
				points = append(points, (from+to)/2)
			}
		}
	}
	slices.Sort(points)
	return slices.Compact(points)
}

// divide parts the early from the late sequences of the activity that has most of them and of work.
func (x *relaxation) divide(whole branching.Open[partition]) []branching.Open[partition] {
	weight := func(a int) int {
		return (len(x.sequences[a]) - 1) * len(x.Activities[a].Resources) * x.Activities[a].Duration
	}
	a := slices.MaxFunc(x.order, func(a, b int) int { return cmp.Compare(weight(a), weight(b)) })
	middle, early, late := x.sequences[a][len(x.sequences[a])/2].from, whole, whole
	early.Node.Limits = append(slices.Clip(whole.Node.Limits), [3]int{a, -never, middle - 1})
	late.Node.Limits = append(slices.Clip(whole.Node.Limits), [3]int{a, middle, never})
	return []branching.Open[partition]{late, early}
}

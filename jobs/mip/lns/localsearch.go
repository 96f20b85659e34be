package lns

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// A step looks at up to sampleCols columns in each of sampleRows broken rows.
	sampleRows, sampleCols = 4, 24
	// tenure is the least number of steps for which a column may not move back.
	tenure = 3
	// tenureSpread is the range of the random number that is added to it, so that moves do not fall into a cycle.
	tenureSpread = 10
	// A walk gives up after leastWork entries, and workPerEntry for each nonzero, or more at a larger size.
	leastWork, workPerEntry = 1_000_000, 10
	// pollSteps is the number of steps between two looks at the clock.
	pollSteps = 64
)

// walker is a point that moves one column at a time towards meeting all rows.
type walker struct {
	*search
	x, activity, weight []float64
	cost                float64
	// broken lists the rows that the point misses, and place has each row's index in it, or -1.
	broken, place []int32
	// tabu has the step until which each column stays where it is.
	tabu []int
	work int
}

// newWalker starts at the point within the bounds that is nearest to x.
func (s *search) newWalker(x []float64) *walker {
	w := &walker{
		search: s, x: make([]float64, s.NumCols()), tabu: make([]int, s.NumCols()), activity: make([]float64, s.NumRows()),
		weight: slices.Repeat([]float64{1}, s.NumRows()), place: slices.Repeat([]int32{-1}, s.NumRows()),
	}
	for j := range w.x {
		w.move(int32(j), min(max(x[j], s.Lower[j]), s.Upper[j]))
	}
	for i := range w.activity {
		w.review(int32(i))
	}
	return w
}

// allowance is the work after which a walk gives up. It succeeds soon or not at all, so this starts at far less than its
// budget. Giving up makes its size grow.
func (w *walker) allowance() int {
	return int(float64(leastWork+workPerEntry*len(w.Value)) / (1 - w.Size))
}

// localSearch looks for a first solution without an LP, so it can have one long before presolve ends on a large model.
// Each step moves a column just far enough to mend a broken row, and rows that stay broken gain weight. It follows
// feasibility jump (Luteberget and Sartor, 2023) and Local-MIP (Lin, Zou and Cai, 2024).
func (s *search) localSearch() (bool, error) {
	w := s.newWalker(make([]float64, s.NumCols()))
	allowance := w.allowance()
	for step := 1; len(w.broken) > 0; step++ {
		if w.work > allowance || step%pollSteps == 0 && s.host.Stopped() {
			return w.work > allowance, nil
		}
		w.step(step)
	}
	w.descend(s.random.Perm(len(w.x)))
	s.host.Deliver(w.x)
	return true, nil
}

// miss is how far an activity is from a row's range.
func (w *walker) miss(i int32, activity float64) float64 {
	if miss := max(w.RowLower[i]-activity, activity-w.RowUpper[i]); miss > form.Tight {
		return miss
	}
	return 0
}

func (w *walker) move(j int32, value float64) {
	index, entries := w.Line(int(j))
	for p, i := range index {
		w.activity[i] += entries[p] * (value - w.x[j])
		w.review(i)
	}
	w.cost += w.Cost[j] * (value - w.x[j])
	w.x[j] = value
}

// review keeps a row's place in the list of broken rows true.
func (w *walker) review(i int32) {
	switch at, broken := w.place[i], w.miss(i, w.activity[i]) > 0; {
	case broken && at < 0:
		w.place[i] = int32(len(w.broken))
		w.broken = append(w.broken, i)
	case !broken && at >= 0:
		last := w.broken[len(w.broken)-1]
		w.broken[at], w.place[last] = last, at
		w.broken = w.broken[:len(w.broken)-1]
		w.place[i] = -1
	}
}

// step makes the best of some moves that mend a broken row. It returns the column that moved, or -1.
func (w *walker) step(step int) int32 {
	best, bestValue, bestScore := int32(-1), 0.0, -inf
	for range min(sampleRows, len(w.broken)) {
		i := w.broken[w.random.IntN(len(w.broken))]
		index, entries := w.Rows().Line(int(i))
		from := w.random.IntN(len(index) + 1)
		w.work += 1 + min(len(index), sampleCols)
		for k := range min(len(index), sampleCols) {
			p := (from + k) % len(index)
			j := index[p]
			if value := w.mend(i, j, entries[p]); value != w.x[j] && w.tabu[j] < step {
				if score := w.score(j, value); score > bestScore {
					best, bestValue, bestScore = j, value, score
				}
			}
		}
	}
	if bestScore <= 0 {
		w.raiseWeights()
	}
	if best >= 0 {
		w.settle(best, bestValue, step)
	}
	return best
}

// raiseWeights adds weight to the broken rows.
func (w *walker) raiseWeights() {
	for _, i := range w.broken {
		w.weight[i]++
	}
	w.work += len(w.broken)
}

// settle moves a column, and keeps it there for some steps.
func (w *walker) settle(j int32, value float64, step int) {
	w.move(j, value)
	w.tabu[j] = step + tenure + w.random.IntN(tenureSpread)
}

// mend returns the value of a column that is nearest to its present one and mends a row, as far as its bounds allow.
func (w *walker) mend(i, j int32, entry float64) float64 {
	change := (min(max(w.activity[i], w.RowLower[i]), w.RowUpper[i]) - w.activity[i]) / entry
	if w.IsInteger(j) {
		change = math.Copysign(math.Ceil(math.Abs(change)-form.Noise), change)
	}
	return min(max(w.x[j]+change, w.Lower[j]), w.Upper[j])
}

// score is the weight of the rows that a move mends less that of those it breaks. A broken row that only gets nearer or
// further counts half. Among good moves the cheaper score higher.
func (w *walker) score(j int32, value float64) float64 {
	index, entries := w.Line(int(j))
	w.work += len(index)
	score := 0.0
	for p, i := range index {
		before, after := w.miss(i, w.activity[i]), w.miss(i, w.activity[i]+entries[p]*(value-w.x[j]))
		gain := w.weight[i]
		if before > 0 && after > 0 {
			gain /= 2
		}
		if after < before {
			score += gain
		} else if after > before {
			score -= gain
		}
	}
	if cost := w.Cost[j] * (value - w.x[j]); score > 0 && cost > 0 {
		score /= 1 + cost
	}
	return score
}

// descend moves the given columns of a solution in turn as far towards a lower cost as the rows allow.
func (w *walker) descend(order []int) {
	for _, j := range order {
		direction, room := 1.0, w.Upper[j]-w.x[j]
		if w.Cost[j] > 0 {
			direction, room = -1, w.x[j]-w.Lower[j]
		}
		index, entries := w.Line(j)
		for p, i := range index {
			rate := direction * entries[p]
			room = min(room, max((w.RowUpper[i]-w.activity[i])/rate, (w.RowLower[i]-w.activity[i])/rate))
		}
		if w.Type[j] == model.Integer {
			room = math.Floor(room + form.Noise)
		}
		if w.Cost[j] != 0 && room > 0 && room < inf {
			w.move(int32(j), w.x[j]+direction*room)
		}
	}
}

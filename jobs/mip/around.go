package mip

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// The neighbourhoods in this file fix most integers at a solution's values, and differ in which they leave free.

// freeing makes a neighbourhood of a way to choose the free integers.
func freeing(choose func(r *run, centre []float64) []int32) func(*run, [][]float64) (wire.Outcome, error) {
	return func(r *run, points [][]float64) (wire.Outcome, error) {
		return r.improve(r.around(points[0], choose(r, points[0])), points[0])
	}
}

// atRandom chooses any integers.
func (r *run) atRandom([]float64) []int32 {
	return r.top(r.quota(), func(int32) float64 { return r.random.Float64() })
}

// inWindows chooses a few runs of neighbouring columns. Modellers write the variables of one period or one place together.
func (r *run) inWindows([]float64) []int32 {
	var free []int32
	runs := 1 + r.random.IntN(4)
	for range runs {
		from := r.random.IntN(len(r.integers))
		for k := range (r.quota() + runs - 1) / runs {
			free = append(free, r.integers[(from+k)%len(r.integers)])
		}
	}
	return free
}

// inRandomRows chooses the integers of rows drawn at random.
func (r *run) inRandomRows([]float64) []int32 {
	w := r.newWalk(r.quota(), r.isInteger)
	for _, i := range r.random.Perm(r.NumRows()) {
		if w.full() {
			break
		}
		w.takeRow(int32(i))
	}
	return w.finish()
}

// nearby chooses the integers that lie close to one another in the graph of rows and columns.
func (r *run) nearby(centre []float64) []int32 {
	w := r.newWalk(r.quota(), r.isInteger)
	if used := r.used(centre); len(used) > 0 {
		w.take(used[r.random.IntN(len(used))])
	}
	return w.finish()
}

// rebuild keeps most of what the solution uses, and frees all that it does not use. In an assignment or a routing model
// what is kept rules out most of the rest, and leaves just the choices that can replace what was taken out.
func (r *run) rebuild(points [][]float64) (wire.Outcome, error) {
	centre := points[0]
	used := r.used(centre)
	w := r.newWalk(int(math.Ceil(r.task.Size*float64(len(used)))), func(j int32) bool { return r.isInteger(j) && r.uses(centre, j) })
	if r.random.IntN(2) == 0 {
		for _, k := range r.random.Perm(len(used)) {
			w.take(used[k])
		}
	}
	free := w.finish()
	for _, j := range r.integers {
		if !r.uses(centre, j) {
			free = append(free, j)
		}
	}
	return r.improve(r.around(centre, free), centre)
}

// crossover frees the integers in which two solutions differ (Rothberg, 2007), and fills up with their neighbours.
func (r *run) crossover(points [][]float64) (wire.Outcome, error) {
	w := r.newWalk(r.quota(), r.isInteger)
	from := r.random.IntN(len(r.integers))
	for _, j := range slices.Concat(r.integers[from:], r.integers[:from]) {
		if math.Abs(points[0][j]-points[1][j]) > 0.5 {
			w.take(j)
		}
	}
	return r.improve(r.around(points[0], w.finish()), points[0])
}

// rins frees the integers in which the solution differs from the relaxation (Danna, Rothberg and Le Pape, 2005), and
// fills up with those that are cheapest to move. Noise makes each task's choice a different one.
func (r *run) rins(points [][]float64) (wire.Outcome, error) {
	lp, err := r.rootRelaxation()
	if lp == nil {
		return wire.Outcome{}, err
	}
	return r.improve(r.around(points[0], r.top(r.quota(), r.doubt(lp, points[0]))), points[0])
}

// doubt scores how little the relaxation agrees with a value for each column.
func (r *run) doubt(lp *lpResult, values []float64) func(j int32) float64 {
	return func(j int32) float64 {
		if miss := math.Abs(lp.x[j] - values[j]); miss > tolerance {
			return (0.2 + min(miss, 1)) * r.random.Float64()
		}
		return -(math.Abs(lp.reduced[j]) + 1e-9) * math.Exp(r.random.NormFloat64())
	}
}

// top returns the count integers with the highest scores.
func (r *run) top(count int, score func(j int32) float64) []int32 {
	scores := make([]float64, r.NumCols())
	for _, j := range r.integers {
		scores[j] = score(j)
	}
	order := slices.Clone(r.integers)
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(scores[b], scores[a]) })
	return order[:min(count, len(order))]
}

// uses reports whether an integer is away from its lower bound.
func (f *form) uses(x []float64, j int32) bool { return x[j] > f.Lower[j]+0.5 }

func (f *form) used(x []float64) []int32 {
	return slices.DeleteFunc(slices.Clone(f.integers), func(j int32) bool { return !f.uses(x, j) })
}

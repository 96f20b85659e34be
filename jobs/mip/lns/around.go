package lns

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// The neighbourhoods in this file fix most integers at a solution's values, and differ in which they leave free.

const (
	// mostWindows is the most runs of columns that the quota is divided among, so that each still covers a period or a place.
	mostWindows = 4
	// leastDoubt gives a column that misses the relaxation by little a fair chance against one that misses it by a whole step.
	leastDoubt = 0.2
)

// freeing makes a neighbourhood of a way to choose the free integers.
func freeing(choose func(*search) []int32) func(*search) (bool, error) {
	return func(s *search) (bool, error) { return s.improveFreeing(choose(s)) }
}

// improveFreeing searches the solutions that differ from the centre in no other integers than the given ones.
func (s *search) improveFreeing(free []int32) (bool, error) {
	return s.improve(s.around(s.Points[0], free), s.Points[0])
}

// atRandom chooses any integers.
func (s *search) atRandom() []int32 {
	return s.top(s.quota(), func(int32) float64 { return s.random.Float64() })
}

// inWindows chooses a few runs of neighbouring columns. Modellers write the variables of one period or one place together.
func (s *search) inWindows() []int32 {
	var free []int32
	runs := 1 + s.random.IntN(mostWindows)
	for range runs {
		from := s.random.IntN(len(s.Integers))
		for k := range (s.quota() + runs - 1) / runs {
			free = append(free, s.Integers[(from+k)%len(s.Integers)])
		}
	}
	return free
}

// inRandomRows chooses the integers of rows drawn at random.
func (s *search) inRandomRows() []int32 {
	w := s.newWalk(s.quota(), s.IsInteger)
	for _, i := range s.random.Perm(s.NumRows()) {
		if w.full() {
			break
		}
		w.takeRow(int32(i))
	}
	return w.finish()
}

// nearby chooses the integers that lie close to one another in the graph of rows and columns.
func (s *search) nearby() []int32 {
	w := s.newWalk(s.quota(), s.IsInteger)
	if used := s.used(s.Points[0]); len(used) > 0 {
		w.take(used[s.random.IntN(len(used))])
	}
	return w.finish()
}

// rebuild keeps most of what the solution uses, and frees all that it does not use. In an assignment or a routing model
// what is kept rules out most of the rest, and leaves just the choices that can replace what was taken out.
func (s *search) rebuild() (bool, error) {
	centre := s.Points[0]
	used := s.used(centre)
	w := s.newWalk(int(math.Ceil(s.Size*float64(len(used)))), func(j int32) bool { return s.IsInteger(j) && s.uses(centre, j) })
	if s.random.IntN(2) == 0 {
		for _, k := range s.random.Perm(len(used)) {
			w.take(used[k])
		}
	}
	free := w.finish()
	for _, j := range s.Integers {
		if !s.uses(centre, j) {
			free = append(free, j)
		}
	}
	return s.improveFreeing(free)
}

// crossover frees the integers in which two solutions differ (Rothberg, 2007), and fills up with their neighbours.
func (s *search) crossover() (bool, error) {
	w := s.newWalk(s.quota(), s.IsInteger)
	from := s.random.IntN(len(s.Integers))
	for _, j := range slices.Concat(s.Integers[from:], s.Integers[:from]) {
		if math.Abs(s.Points[0][j]-s.Points[1][j]) > 0.5 {
			w.take(j)
		}
	}
	return s.improveFreeing(w.finish())
}

// rins frees the integers in which the solution differs from the relaxation (Danna, Rothberg and Le Pape, 2005), and
// fills up with those that are cheapest to move. Noise makes each search's choice a different one.
func (s *search) rins() (bool, error) {
	lp, err := s.rootRelaxation()
	if lp == nil {
		return false, err
	}
	return s.improveFreeing(s.top(s.quota(), s.doubt(lp, s.Points[0])))
}

// doubt scores how little the relaxation agrees with a value for each column.
func (s *search) doubt(lp *blackbox.LP, values []float64) func(j int32) float64 {
	return func(j int32) float64 {
		if miss := math.Abs(lp.X[j] - values[j]); miss > form.Tolerance {
			return (leastDoubt + min(miss, 1)) * s.random.Float64()
		}
		return -(math.Abs(lp.Reduced[j]) + form.Noise) * math.Exp(s.random.NormFloat64())
	}
}

// top returns the count integers with the highest scores.
func (s *search) top(count int, score func(j int32) float64) []int32 {
	scores := make([]float64, s.NumCols())
	for _, j := range s.Integers {
		scores[j] = score(j)
	}
	order := slices.Clone(s.Integers)
	slices.SortFunc(order, func(a, b int32) int { return cmp.Compare(scores[b], scores[a]) })
	return order[:min(count, len(order))]
}

// uses reports whether an integer is away from its lower bound.
func (s *search) uses(x []float64, j int32) bool { return x[j] > s.Lower[j]+0.5 }

func (s *search) used(x []float64) []int32 {
	return slices.DeleteFunc(slices.Clone(s.Integers), func(j int32) bool { return !s.uses(x, j) })
}

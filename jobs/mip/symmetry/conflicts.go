package symmetry

import (
	"iter"
	"math"

	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// conflictMargin is by how much two binaries must violate a row to be in conflict, relative to the row's terms. It is
	// above a solver's feasibility tolerance, and far above rounding.
	conflictMargin = 1e-5
	// conflictPasses limits the work on conflicts, in passes over the matrix. Long cliques would make it quadratic.
	conflictPasses = 100
)

// conflicts finds binaries that a single row keeps from being 1 together. It finds no more once its work is spent.
type conflicts struct {
	model *model.Model
	rows  model.Matrix
	// room is by how much a row's activity may rise above its least (at 2i) or fall below its greatest (at 2i+1).
	room []float64
	// heaviest is the most of that room that one binary takes by being 1.
	heaviest []float64
	work     int
}

func newConflicts(m *model.Model) *conflicts {
	c := &conflicts{
		model: m, rows: m.Transpose(m.NumRows()), work: conflictPasses * len(m.Value),
		room: make([]float64, 2*m.NumRows()), heaviest: make([]float64, 2*m.NumRows()),
	}
	for i := range m.NumRows() {
		c.measure(int32(i), 1, m.RowUpper[i])
		c.measure(int32(i), -1, -m.RowLower[i])
	}
	return c
}

// sideOf returns the side of row i that a coefficient presses on.
func sideOf(i int32, coefficient float64) int32 {
	if coefficient > 0 {
		return 2 * i
	}
	return 2*i + 1
}

// measure looks at the inequality sign·row <= limit.
func (c *conflicts) measure(i int32, sign, limit float64) {
	m, side := c.model, sideOf(i, sign)
	room, magnitude := limit, 1+math.Abs(limit)
	index, value := c.rows.Line(int(i))
	for p, j := range index {
		a := sign * value[p]
		least := min(a*m.Lower[j], a*m.Upper[j])
		if m.Type[j].Semi() {
			least = min(least, 0)
		}
		room -= least
		magnitude += math.Abs(least)
		if rank(m, j) == binaryRank {
			c.heaviest[side] = max(c.heaviest[side], a)
		}
	}
	c.room[side] = room + conflictMargin*(magnitude+c.heaviest[side])
}

// inRow yields the other binaries of row i that conflict with binary j, whose coefficient is a, and their coefficients.
func (c *conflicts) inRow(i, j int32, a float64) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		side := sideOf(i, a)
		left := c.room[side] - math.Abs(a)
		if c.work <= 0 || c.heaviest[side] <= left {
			return
		}
		index, value := c.rows.Line(int(i))
		c.work -= len(index)
		for p, k := range index {
			conflict := k != j && sideOf(i, value[p]) == side && math.Abs(value[p]) > left && rank(c.model, k) == binaryRank
			if conflict && !yield(k, value[p]) {
				return
			}
		}
	}
}

// of yields the binaries that conflict with column j, perhaps more than once.
func (c *conflicts) of(j int32) iter.Seq[int32] {
	return func(yield func(int32) bool) {
		if rank(c.model, j) != binaryRank {
			return
		}
		index, value := c.model.Line(int(j))
		for p, i := range index {
			for k := range c.inRow(i, j, value[p]) {
				if !yield(k) {
					return
				}
			}
		}
	}
}

func (c *conflicts) between(j, k int32) bool {
	for other := range c.of(j) {
		if other == k {
			return true
		}
	}
	return false
}

// clique returns j and the most eligible columns of one row such that no two of them all can be 1.
func (c *conflicts) clique(j int32, eligible func(int32) bool) []int32 {
	best := []int32{j}
	if rank(c.model, j) != binaryRank {
		return best
	}
	index, value := c.model.Line(int(j))
	for p, i := range index {
		clique := []int32{j}
		for k, a := range c.inRow(i, j, value[p]) {
			if 2*math.Abs(a) > c.room[sideOf(i, a)] && eligible(k) {
				clique = append(clique, k)
			}
		}
		if len(clique) > len(best) {
			best = clique
		}
	}
	return best
}

package simplex_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// mirror makes each change to an LP and to a plain model of it.
type mirror struct {
	*model.Model
	lp     *simplex.LP
	random *rand.Rand
}

func (c *mirror) copyModel() *model.Model {
	m := *c.Model
	m.Lower, m.Upper = slices.Clone(m.Lower), slices.Clone(m.Upper)
	return &m
}

func (c *mirror) changeBounds() {
	for range 1 + c.random.IntN(1+c.NumCols()/4) {
		j := c.random.IntN(c.NumCols())
		c.Lower[j], c.Upper[j] = randomRange(c.random, float64(c.random.IntN(3)-1), 0.3)
		c.lp.SetBounds(int32(j), c.Lower[j], c.Upper[j])
	}
}

// appendLine adds a random line to a matrix, and returns it.
func (c *mirror) appendLine(a *model.Matrix, length int) ([]int32, []float64) {
	*a = model.Matrix{Start: slices.Clone(a.Start), Index: slices.Clone(a.Index), Value: slices.Clone(a.Value)}
	for _, k := range c.random.Perm(length)[:min(length, 4)] {
		a.Index, a.Value = append(a.Index, int32(k)), append(a.Value, float64(c.random.IntN(5))-2.5)
	}
	a.Start = append(a.Start, int32(len(a.Index)))
	return a.Line(len(a.Start) - 2)
}

func (c *mirror) addRow() {
	rows := c.Transpose(c.NumRows())
	index, values := c.appendLine(&rows, c.NumCols())
	lower, upper := randomRange(c.random, 0, 1)
	c.lp.AddRow(index, values, lower, upper)
	c.RowLower, c.RowUpper = append(slices.Clip(c.RowLower), lower), append(slices.Clip(c.RowUpper), upper)
	c.Matrix = rows.Transpose(c.NumCols())
}

func (c *mirror) addColumn() {
	index, values := c.appendLine(&c.Matrix, c.NumRows())
	lower, upper := randomRange(c.random, 0, 0.3)
	c.Cost, c.Lower, c.Upper = append(c.Cost, float64(c.random.IntN(5)-2)), append(c.Lower, lower), append(c.Upper, upper)
	c.lp.AddColumn(index, values, c.Cost[c.NumCols()-1], lower, upper)
}

func without(a model.Matrix, line int) model.Matrix {
	b := model.Matrix{Start: []int32{0}}
	for k := range len(a.Start) - 1 {
		if index, values := a.Line(k); k != line {
			b.Index, b.Value = append(b.Index, index...), append(b.Value, values...)
			b.Start = append(b.Start, int32(len(b.Index)))
		}
	}
	return b
}

func (c *mirror) drop() {
	if c.NumCols() < 2 || c.NumRows() == 0 {
		return
	}
	j, i := c.random.IntN(c.NumCols()), c.random.IntN(c.NumRows())
	c.lp.Drop(func(k int) bool { return k == j }, func(k int) bool { return k == i })
	cols := without(c.Matrix, j)
	rows := without(cols.Transpose(c.NumRows()), i)
	c.Cost, c.Lower, c.Upper = slices.Delete(c.Cost, j, j+1), slices.Delete(c.Lower, j, j+1), slices.Delete(c.Upper, j, j+1)
	c.RowLower, c.RowUpper = slices.Delete(c.RowLower, i, i+1), slices.Delete(c.RowUpper, i, i+1)
	c.Matrix = rows.Transpose(c.NumCols())
}

func (c *mirror) changeCosts() {
	c.random.Shuffle(c.NumCols(), func(a, b int) { c.Cost[a], c.Cost[b] = c.Cost[b], c.Cost[a] })
	c.lp.SetCosts(c.Cost)
}

func TestEveryChangeKeepsTheLPRight(t *testing.T) {
	eachSeed(t, 500, func(t *testing.T, random *rand.Rand, m *model.Model) {
		c := &mirror{Model: m, lp: simplex.New(m), random: random}
		changes := []func(){c.changeBounds, c.changeBounds, c.addRow, c.addColumn, c.drop, c.changeCosts}
		for range 30 {
			changes[random.IntN(len(changes))]()
			if random.IntN(3) > 0 {
				certify(t, m, c.lp, c.lp.Solve(simplex.NoLimits))
			}
		}
	})
}

func TestRestoreGoesBackToTheSavedIterate(t *testing.T) {
	eachSeed(t, 300, func(t *testing.T, random *rand.Rand, m *model.Model) {
		c := &mirror{Model: m, lp: simplex.New(m), random: random}
		var descend func(depth int)
		descend = func(depth int) {
			status := c.lp.Solve(simplex.NoLimits)
			certify(t, c.Model, c.lp, status)
			if depth == 0 {
				return
			}
			saved := c.Model
			c.lp.Save(random.IntN(2) * 100)
			basis := c.lp.Basis(nil)
			for range 2 {
				c.Model = c.copyModel()
				c.changeBounds()
				if random.IntN(4) == 0 {
					c.addRow()
				}
				descend(depth - 1)
				c.Model = saved
				c.lp.Restore()
				if !slices.Equal(basis, c.lp.Basis(nil)) {
					t.Fatal("the basis has changed")
				}
				if status == simplex.Optimal {
					certify(t, saved, c.lp, status)
				}
			}
			c.lp.Forget()
		}
		descend(4)
	})
}

func TestProbingAllocatesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for {
		m := randomLP(random, 200)
		for j := range m.Cost {
			m.Lower[j], m.Upper[j] = -1000, 1000
		}
		lp := simplex.New(m)
		if m.NumRows() < 100 || m.NumCols() < 100 || lp.Solve(simplex.NoLimits) != simplex.Optimal {
			continue
		}
		probeAll := func() {
			lp.Save(0)
			for j := range int32(m.NumCols()) {
				lp.SetBounds(j, lp.Value(j)+1, 2000)
				lp.Solve(simplex.NoLimits)
				lp.Restore()
			}
			lp.Forget()
		}
		probeAll()
		before := lp.Iterations()
		if allocations := testing.AllocsPerRun(5, probeAll); allocations > 0 || lp.Iterations() < before+500 {
			t.Errorf("%v allocations in each round, and %d iterations in all", allocations, lp.Iterations()-before)
		}
		return
	}
}

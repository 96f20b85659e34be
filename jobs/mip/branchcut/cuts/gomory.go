package cuts

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/simplex"
)

const (
	// maxTableauRows is how many rows of the tableau one round looks at.
	maxTableauRows = 200
	// widestMultipliers is the ratio of a tableau row's largest multiplier to the smallest that is used.
	widestMultipliers = 1e9
)

// gomory rounds the tableau's rows of fractional integers. With the divisor 1 that gives Gomory's mixed-integer cut.
type gomory struct {
	candidates  []tableauRow
	multipliers simplex.Vector
	// tries counts how often each variable's row has been used, so that the others get their turn.
	tries map[int32]float64
}

type tableauRow struct {
	position int
	score    float64
}

func (*gomory) Name() string { return "Gomory" }

func (g *gomory) Separate(c *Context, limit int64) {
	if g.tries == nil {
		g.tries = map[int32]float64{}
	}
	g.candidates = g.candidates[:0]
	head := c.LP.Head()
	for position, variable := range head {
		var value float64
		switch i := int(variable) - len(c.X); {
		case i < 0 && c.Integer[variable]:
			value = c.X[variable]
		case i >= 0 && c.Rows[i].Integral:
			value = c.activity[i]
		}
		// A short row of the basis' inverse gives a sparse cut that goes deep.
		if f := value - math.Floor(value); f > leastFraction && f < mostFraction {
			g.candidates = append(g.candidates, tableauRow{position, f * (1 - f) / (c.LP.Weight(position) * (1 + g.tries[variable]))})
		}
	}
	slices.SortFunc(g.candidates, func(a, b tableauRow) int { return cmp.Or(cmp.Compare(b.score, a.score), a.position-b.position) })
	for _, candidate := range g.candidates[:min(len(g.candidates), maxTableauRows)] {
		if c.Work > limit {
			return
		}
		g.tries[head[candidate.position]]++
		before := c.LP.Work()
		c.LP.TableauMultipliers(candidate.position, &g.multipliers)
		c.Work += c.LP.Work() - before
		if g.sumRows(c, int(head[candidate.position])-len(c.X)) {
			c.generate(1)
			c.generate(-1)
		}
	}
}

// sumRows reports whether the row is sparse enough to try. ownRow is the row whose activity is the basic variable, or negative.
func (g *gomory) sumRows(c *Context, ownRow int) bool {
	w := &g.multipliers
	if len(w.Index) > baseLength+len(c.Rows)/columnsPerEntry {
		return false
	}
	scale, largest := 1.0, 0.0
	if ownRow >= 0 {
		place := slices.Index(w.Index, int32(ownRow))
		if place < 0 {
			return false
		}
		scale = 1 / w.Value[place]
	}
	for _, value := range w.Value {
		largest = max(largest, math.Abs(value))
	}
	c.clearSum()
	for p, i := range w.Index {
		if math.Abs(w.Value[p])*widestMultipliers > largest {
			c.addToSum(i, scale*w.Value[p])
		}
	}
	return true
}

package exact

import (
	"math"
	"slices"
)

// Branching on columns fails where the relaxation is thin in a direction that is no axis, as with equality knapsacks
// and wide or free integers. Lattice basis reduction finds such directions (Lenstra, 1983; Aardal, Hurkens and Lenstra,
// 2000; Krishnamoorthy and Pataki, 2009). Any whole combination of integers can be branched on, so the reduction may
// work in floats.

const (
	// latticeColumns is the most columns that are not fixed, and latticeRows the most rows, for a reduction.
	latticeColumns = 80
	latticeRows    = 200
	// An equation counts as thinnest wide, and a variable without bounds as widest.
	thinnest = 1e-3
	widest   = 1e9
)

// latticeTree returns a tree that branches on thin directions, or nil if there are none but the columns themselves.
func (s *search) latticeTree(p *problem) *tree {
	d := newDomain(s.calculator, p)
	if len(p.rows) > latticeRows || !d.start() {
		return nil
	}
	var integers, continuous []int
	for j := range p.columns {
		switch {
		case d.fixed(j):
		case d.integer[j]:
			integers = append(integers, j)
		default:
			continuous = append(continuous, j)
		}
	}
	if len(integers)+len(continuous) > latticeColumns || !d.mayBeThin(integers) {
		return nil
	}
	directions := reduceLattice(s.calculator, p.vectors(continuous), p.vectors(integers), s.widths(d))

	extended := *p
	extended.rows, extended.bounds = slices.Clone(p.rows), p.clone()
	oblique := false
	for _, direction := range directions {
		var row []entry
		for k, value := range direction {
			if value != 0 {
				row = append(row, entry{integers[k], number{num: int64(value)}})
			}
		}
		oblique = oblique || len(row) > 1
		extended.addRow(s.calculator, row, infinity.neg(), infinity)
	}
	if !oblique {
		return nil
	}
	extended.index(s.calculator)
	return newTree(s, &extended, len(directions))
}

// mayBeThin reports whether there is a wide integer, or a row with two sides in which integers have unlike weights.
// Without either, a reduction is not worth its time.
func (d *domain) mayBeThin(integers []int) bool {
	const wide = 10
	for _, j := range integers {
		if d.width(j) >= wide {
			return true
		}
	}
	for i, row := range d.p.rows {
		weight := 0.0
		for _, a := range row {
			if !d.integer[a.index] || math.IsInf(d.width(d.p.columns+i), 0) {
				continue
			}
			size := math.Abs(a.value.estimate())
			if weight != 0 && size != weight {
				return true
			}
			weight = size
		}
	}
	return false
}

// vectors returns how every variable changes with a unit of each of the columns.
func (p *problem) vectors(columns []int) [][]float64 {
	out := make([][]float64, len(columns))
	for k, j := range columns {
		out[k] = make([]float64, p.variables())
		out[k][j] = 1
		for _, a := range p.byVariable[j] {
			out[k][p.columns+a.index] = a.value.estimate()
		}
	}
	return out
}

// widths estimates how far each variable ranges among the solutions worth finding. Beside its bounds, its reduced cost
// in the root's LP holds it in.
func (s *search) widths(d *domain) []float64 {
	lp := newSimplex(s.calculator, d.p, d.bounds)
	lp.load(d.p.slackBasis())
	room := math.Inf(1)
	switch {
	case lp.solve(infinity, unlimited) != Optimal:
	case s.target.finite():
		room = s.sub(s.target, lp.value).estimate()
	default:
		// Without a target, allow a unit of every integer, and what the bound has gained so far.
		room = s.sub(s.proven, lp.value).estimate()
		for j, cost := range d.p.cost {
			if d.integer[j] {
				room += math.Abs(cost.estimate())
			}
		}
	}
	widths := make([]float64, d.p.variables())
	for j := range widths {
		width := min(d.width(j), widest*d.p.scale[j])
		if room > 0 && !math.IsInf(room, 0) && lp.movable(j) {
			width = min(width, room/math.Abs(lp.reduced[j].estimate()))
		}
		widths[j] = max(width, thinnest)
	}
	return widths
}

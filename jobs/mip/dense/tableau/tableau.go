package tableau

import "slices"

// far stands in for a missing bound on the side that a column's cost pulls it to. Proofs use the true bounds.
const far = 1e7

// variable is a row or a column of a tableau. Its numbers are in tableau units.
type variable struct {
	id                  int32
	lower, upper, value float64
}

// Tableau gives the basic variables in terms of the others. It is always dual feasible.
type Tableau struct {
	problem         *Problem
	basic, nonbasic []variable
	// entries has a row for each basic variable: its change for a step of each nonbasic one.
	entries []float64
	// reduced is the same for the objective.
	reduced   []float64
	objective float64
	// blocked is the row that could not be brought within its bounds, once Solve has found one.
	blocked int
	// stalled counts the pivots since the objective last rose.
	stalled int
}

func (t *Tableau) row(i int) []float64 { return t.entries[i*len(t.nonbasic) : (i+1)*len(t.nonbasic)] }

// Size is the number of entries.
func (t *Tableau) Size() int { return len(t.entries) }

// Objective is the value of the current point. It guides choices and proves nothing.
func (t *Tableau) Objective() float64 { return t.objective }

// Start returns the tableau in which every row is basic, for the given bounds of the columns.
func (p *Problem) Start(lower, upper []float64) *Tableau {
	m, n := p.model, p.model.NumCols()
	t := &Tableau{problem: p, objective: m.Offset}
	x, place := slices.Clone(lower), make([]int, n)
	for j, cost := range m.Cost {
		place[j] = -1
		if lower[j] < upper[j] {
			v := variable{id: int32(j)}
			v.lower, v.upper = p.bounds(v.id, lower, upper)
			switch {
			case cost > 0 && v.lower == -inf:
				v.lower = min(v.upper, 0) - far
			case cost < 0 && v.upper == inf:
				v.upper = max(v.lower, 0) + far
			}
			switch {
			case cost >= 0 && v.lower > -inf:
				v.value = v.lower
			case v.upper < inf:
				v.value = v.upper
			}
			place[j], x[j] = len(t.nonbasic), v.value*p.unit[j]
			t.nonbasic, t.reduced = append(t.nonbasic, v), append(t.reduced, cost*p.unit[j])
		}
		t.objective += cost * x[j]
	}
	t.entries = make([]float64, m.NumRows()*len(t.nonbasic))
	for i := range m.NumRows() {
		v := variable{id: int32(n + i)}
		v.lower, v.upper = p.bounds(v.id, lower, upper)
		index, entries := p.rows.Line(i)
		for k, j := range index {
			v.value += entries[k] * x[j] / p.unit[v.id]
			if place[j] >= 0 {
				t.row(i)[place[j]] = entries[k] * p.unit[j] / p.unit[v.id]
			}
		}
		t.basic = append(t.basic, v)
	}
	return t
}

// Descend makes t a copy of another tableau under bounds that are at least as tight. It reuses t's memory.
// With tidy set it also looks for rows that can no longer bind, which pays if t will have children.
func (t *Tableau) Descend(parent *Tableau, lower, upper []float64, tidy bool) {
	p, n := parent.problem, int32(len(lower))
	t.problem, t.objective, t.stalled = p, parent.objective, 0
	t.basic, t.nonbasic = append(t.basic[:0], parent.basic...), append(t.nonbasic[:0], parent.nonbasic...)
	t.reduced = append(t.reduced[:0], parent.reduced...)
	width := len(parent.nonbasic)
	for k := range t.nonbasic {
		if v := &t.nonbasic[k]; v.id < n && p.narrow(v, lower, upper) {
			value := min(max(v.value, v.lower), v.upper)
			if step := value - v.value; step != 0 {
				v.value, t.objective = value, t.objective+parent.reduced[k]*step
				for i := range t.basic {
					t.basic[i].value += parent.entries[i*width+k] * step
				}
			}
		}
	}
	// A fixed column gives its place to the last one. That of an equation stays, as it holds the row's dual.
	fixed := func(k int) bool { id := t.nonbasic[k].id; return id < n && lower[id] == upper[id] }
	moves := p.moves[:0]
	for k := 0; k < width; k++ { //nolint:intrange // The width shrinks.
		for k < width && fixed(k) {
			width--
			if k < width && !fixed(width) {
				t.nonbasic[k], t.reduced[k], moves = t.nonbasic[width], t.reduced[width], append(moves, [2]int{k, width})
			}
		}
	}
	p.moves, t.nonbasic, t.reduced = moves, t.nonbasic[:width], t.reduced[:width]

	t.entries = slices.Grow(t.entries[:0], len(t.basic)*width)[:len(t.basic)*width]
	rows := 0
	for i, v := range t.basic {
		if v.id < n {
			p.narrow(&v, lower, upper)
		} else if tidy && p.redundant(int(v.id-n), lower, upper) {
			continue
		}
		from, to := parent.row(i), t.row(rows)
		copy(to, from)
		for _, move := range moves {
			to[move[0]] = from[move[1]]
		}
		t.basic[rows] = v
		rows++
	}
	t.basic, t.entries = t.basic[:rows], t.entries[:rows*width]
	p.Work += int64(len(t.entries)/2 + 16*width)
}

// Point writes the current value of every column to x.
func (t *Tableau) Point(x, lower []float64) {
	copy(x, lower)
	for _, list := range [][]variable{t.basic, t.nonbasic} {
		for _, v := range list {
			if int(v.id) < len(x) {
				x[v.id] = v.value * t.problem.unit[v.id]
			}
		}
	}
}

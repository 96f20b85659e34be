package bcp

import "slices"

const (
	// cutAge is the number of LP solutions without a dual after which a slack cut may leave the LP, and tightCutAge that
	// for a cut which the point still meets with equality.
	cutAge      = 6
	tightCutAge = 4 * cutAge
	// columnAge is the number of LP solutions at zero after which a generated column may leave.
	columnAge = 40
)

// age notes which rows and columns played a part in an LP solution.
func (m *master) age(x, duals []float64) {
	for i, r := range m.rows {
		r.idle++
		if duals[i] != 0 {
			r.idle = 0
		}
	}
	for j, c := range m.columns {
		c.idle++
		if x[m.Variables+m.artificials+j] > 0 {
			c.idle = 0
		}
	}
}

// agedOut reports whether a row that is not one of Problem.Rows may leave the LP.
func (r *row) agedOut(x []float64) bool {
	switch {
	case r.side != 0:
		return r.Lower == -inf && r.Upper == inf
	case r.idle < cutAge:
		return false
	}
	return r.idle >= tightCutAge || r.Divisor != 0 || r.Violation(x) < -Tolerance
}

// removeAgedCuts moves them to the cut pool, if there are enough to be worth a new factorisation.
func (m *master) removeAgedCuts(pool *cutPool, x []float64) error {
	basis := m.lp.Basis()
	var rows []int32
	for i := len(m.Rows); i < len(m.rows); i++ {
		if basis.HasRow(i) && m.rows[i].agedOut(x) {
			rows = append(rows, int32(i))
		}
	}
	if enough := 10 + len(m.rows)/20; len(rows) < enough {
		return nil
	}
	m.rows = without(m.rows, rows, 0, func(r *row) {
		delete(m.present, r.hash)
		if r.side == 0 && r.Divisor == 0 {
			pool.add(r.Row)
		}
	})
	m.byTerm = nil
	return m.lp.DeleteRows(rows)
}

// removeAgedColumns drops them, if there are enough to be worth a new factorisation.
func (m *master) removeAgedColumns() error {
	var cols []int32
	for j, c := range m.columns {
		if c.idle >= columnAge {
			cols = append(cols, int32(m.Variables+m.artificials+j))
		}
	}
	enough := 200 + len(m.columns)/4
	if len(cols) >= enough {
		basis := m.lp.Basis()
		cols = slices.DeleteFunc(cols, func(at int32) bool { return basis.HasColumn(int(m.lp.place[at])) })
	}
	if len(cols) < enough {
		return nil
	}
	m.columns = without(m.columns, cols, m.Variables+m.artificials, func(c *column) { delete(m.present, c.hash) })
	return m.lp.DeleteColumns(cols)
}

// without removes the items at rising places, which count from first.
func without[T any](items []T, places []int32, first int, gone func(T)) []T {
	kept := items[:0]
	for at, item := range items {
		if len(places) > 0 && int(places[0]) == first+at {
			places = places[1:]
			gone(item)
		} else {
			kept = append(kept, item)
		}
	}
	return kept
}

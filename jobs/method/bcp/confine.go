package bcp

import (
	"errors"
	"math"
	"slices"
)

// confine gives the LP the bounds and rules of a node.
func (m *master) confine(lower, upper []float64, rules []Rule) error {
	var cols []int32
	var from, to []float64
	for j := range m.Variables {
		if lower[j] != m.lower[j] || upper[j] != m.upper[j] {
			m.lower[j], m.upper[j] = lower[j], upper[j]
			cols, from, to = append(cols, int32(j)), append(from, lower[j]), append(to, upper[j])
		}
	}
	for j, c := range m.columns {
		if barred := m.bars(&c.Column, rules); barred != c.barred {
			c.barred = barred
			cols, from, to = append(cols, int32(m.Variables+m.artificials+j)), append(from, 0), append(to, c.upper())
		}
	}
	return errors.Join(m.lp.SetSomeBounds(cols, from, to), m.confineGenerated(lower, upper))
}

// confineGenerated bounds generated terms by rows. One that is no longer needed is left without bounds until it ages out,
// as taking out a row that binds would spoil the basis.
func (m *master) confineGenerated(lower, upper []float64) (err error) {
	type key struct {
		term int32
		side int
	}
	wanted := func(k key) Row {
		r := Row{Sum: Sum{Terms: []int32{k.term}}, Lower: -inf, Upper: inf}
		if t := m.Terms[k.term]; k.side > 0 && lower[k.term] > t.Lower {
			r.Lower = lower[k.term]
		} else if k.side < 0 && upper[k.term] < t.Upper {
			r.Upper = upper[k.term]
		}
		return r
	}
	has := map[key]bool{}
	for i, r := range m.rows {
		if r.side != 0 {
			k := key{r.Terms[0], r.side}
			if want := wanted(k); want.Lower != r.Lower || want.Upper != r.Upper {
				r.Row, err = want, errors.Join(err, m.lp.SetRowBounds(i, want.Lower, want.Upper))
			}
			has[k] = true
		}
	}
	var rows []*row
	for t := m.Variables; t < len(m.Terms); t++ {
		if k := (key{int32(t), 1}); lower[t] > m.Terms[t].Lower && !has[k] {
			rows = append(rows, &row{Row: wanted(k), side: 1})
		}
		if k := (key{int32(t), -1}); upper[t] < m.Terms[t].Upper && !has[k] {
			rows = append(rows, &row{Row: wanted(k), side: -1})
		}
	}
	return errors.Join(err, m.append(rows))
}

// age notes which rows and columns played a part in an LP solution.
func (m *master) age(x, duals []float64) {
	for i, r := range m.rows {
		if r.idle++; duals[i] != 0 {
			r.idle = 0
		}
	}
	for j, c := range m.columns {
		if c.idle++; x[m.Variables+m.artificials+j] > 0 {
			c.idle = 0
		}
	}
}

// thin removes what has long been idle, if that is enough to be worth a new factorisation. Cuts go to the stock.
func (m *master) thin(s *stock, x []float64) error {
	const cutAge = 6
	basis := m.lp.Basis()
	var rows []int32
	for i := len(m.Rows); i < len(m.rows); i++ {
		r := m.rows[i]
		free := math.IsInf(r.Lower, 0) && math.IsInf(r.Upper, 0)
		if basis.HasRow(i) && (free || r.side == 0 && r.idle >= cutAge && (r.idle >= 4*cutAge || r.Divisor != 0 || r.Violation(x) < -Tolerance)) {
			rows = append(rows, int32(i))
		}
	}
	if len(rows) < 10+len(m.rows)/20 {
		rows = nil
	}
	m.rows = without(m.rows, rows, 0, func(r *row) {
		if delete(m.present, r.hash); r.side == 0 && r.Divisor == 0 {
			s.add(r.Row)
		}
		m.byTerm = nil
	})
	return m.lp.DeleteRows(rows)
}

// thinColumns is thin for the generated columns.
func (m *master) thinColumns() error {
	const columnAge = 40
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

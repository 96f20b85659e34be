package bcp

import (
	"errors"
)

// setBounds gives the LP the bounds and rules of a node.
func (m *master) setBounds(lower, upper []float64, rules []Rule) error {
	var cols []int32
	var from, to []float64
	for j := range m.Variables {
		if lower[j] != m.lower[j] || upper[j] != m.upper[j] {
			m.lower[j], m.upper[j] = lower[j], upper[j]
			cols = append(cols, int32(j))
			from = append(from, lower[j])
			to = append(to, upper[j])
		}
	}
	for j, c := range m.columns {
		if barred := m.bars(&c.Column, rules); barred != c.barred {
			c.barred = barred
			cols, from, to = append(cols, int32(m.Variables+m.artificials+j)), append(from, 0), append(to, c.upper())
		}
	}
	return errors.Join(m.lp.SetSomeBounds(cols, from, to), m.boundGeneratedTerms(lower, upper))
}

// boundGeneratedTerms bounds generated terms by rows. One that is no longer needed is left without bounds until it ages out,
// as taking out a row that binds would spoil the basis.
func (m *master) boundGeneratedTerms(lower, upper []float64) (err error) {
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

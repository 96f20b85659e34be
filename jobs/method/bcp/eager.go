package bcp

import "errors"

// cutEagerly reports whether Problem.Eager has changed the LP. Even then the duals give a bound and the point may be
// rounded, so that a node can close long before its LP is complete.
func (s *search) cutEagerly(st *stabiliser, duals []float64) (cut bool, err error) {
	m := s.master
	if m.Eager == nil {
		return false, nil
	}
	cuts := m.Eager(&s.Point)
	if err := s.round(false); err != nil || len(cuts) == 0 {
		return false, err
	}
	prices, c := s.certify(duals)
	s.Base, s.CutDuals = c.bound, c.cutDuals
	if _, least := m.Price(&s.Point, prices, false); least != nil {
		s.complete(&c, prices, least)
		s.prove(c)
		if st.centre == nil || c.bound > st.bound {
			st.centre, st.bound = duals, c.bound
		}
	}
	centre := map[*row]float64{}
	for i, dual := range st.centre {
		if dual != 0 {
			// A row that the centre rests on must not age out.
			centre[m.rows[i]], m.rows[i].idle = dual, 0
		}
	}
	before := len(m.rows)
	err = m.removeAgedCuts(&s.cutPool, s.X)
	removed := len(m.rows) < before
	added, addErr := m.addCuts(cuts)
	if st.centre != nil {
		st.centre = make([]float64, len(m.rows))
		for i, r := range m.rows {
			st.centre[i] = centre[r]
		}
	}
	return added > 0 || removed, errors.Join(err, addErr)
}

// Tie is the row that one term is at least another.
func Tie(large, small int32) Row {
	return Row{Sum: Sum{Terms: []int32{large, small}, Values: []float64{1, -1}}, Upper: inf}
}

// Ties returns the broken rows among those that keep each generated term to at most the variable which it needs.
// One that needs -1 has no such row. It suits Problem.Eager.
func (p *Point) Ties(needs []int32) (cuts []Row) {
	first := len(p.X) - len(needs)
	for at, j := range needs {
		if j >= 0 && p.X[first+at] > p.X[j]+Tolerance {
			cuts = append(cuts, Tie(j, int32(first+at)))
		}
	}
	return cuts
}

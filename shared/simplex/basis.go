package simplex

// Place is where a variable stands in a basis. For a row it speaks of the row's activity.
type Place uint8

// The values are stored.
const (
	// AtLower also stands for a free variable at zero.
	AtLower Place = iota
	Basic
	AtUpper
)

// Place returns the place of a column, or from NumCols on, of a row.
func (lp *LP) Place(variable int) Place {
	switch s := lp.states[variable]; {
	case s == inBasis:
		return Basic
	case s == lp.upperState(variable):
		return AtUpper
	}
	return AtLower
}

// upperState is the state that means AtUpper. A logical is the negative of its row's activity.
func (lp *LP) upperState(variable int) state {
	if variable < len(lp.cols) {
		return atUpper
	}
	return atLower
}

// Basis returns the places of all columns and then all rows, in the buffer if it has room.
func (lp *LP) Basis(buffer []Place) []Place {
	buffer = resized(buffer, len(lp.states))
	for j := range buffer {
		buffer[j] = lp.Place(j)
	}
	return buffer
}

// SetBasis makes the next solve start from a basis. Any list will do: variables beyond its end are basic, and a basis that is
// too large, too small or singular is repaired.
func (lp *LP) SetBasis(places []Place) {
	// Variables that stay in the basis keep their steepest edge weight, which is a better guess than 1.
	kept := 0
	for position, j := range lp.head {
		if int(j) >= len(places) || places[j] == Basic {
			lp.head[kept], lp.basics[kept] = j, lp.basics[position]
			kept++
		}
	}
	lp.head, lp.basics = lp.head[:kept], lp.basics[:kept]
	for j, s := range lp.states {
		if j >= len(places) || places[j] == Basic {
			if s != inBasis {
				lp.enterBasis(int32(j))
			}
			continue
		}
		lp.states[j] = lp.upperState(j)
		if places[j] == AtLower {
			lp.states[j] = -lp.states[j]
		}
		lp.reduced[j] = 0
		lp.states[j] = lp.restingState(int32(j))
	}
	lp.completeBasis()
	copy(lp.working, lp.cost)
	lp.shifted, lp.fresh = false, false
}

func (lp *LP) enterBasis(j int32) {
	lp.states[j] = inBasis
	lp.head, lp.basics = append(lp.head, j), append(lp.basics, basic{weight: 1})
}

// completeBasis gives the basis as many variables as there are rows. The factorisation mends it if they are dependent.
func (lp *LP) completeBasis() {
	m := len(lp.rows)
	for j := int32(len(lp.cols)); len(lp.head) < m; j++ {
		if lp.states[j] != inBasis {
			lp.enterBasis(j)
		}
	}
	for _, j := range lp.head[m:] {
		lp.states[j] = lp.restingState(j)
	}
	lp.head, lp.basics = lp.head[:m], lp.basics[:m]
	for position, j := range lp.head {
		lp.position[j] = int32(position)
	}
}

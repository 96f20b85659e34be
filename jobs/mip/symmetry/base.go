package symmetry

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// chooseBase individualises columns until each has a cell of its own. It returns them, and the length of the trail
// before each. They become the leaders of Break's cuts, so the order is chosen for those, with cells standing in for
// orbits. First come binaries that conflict with others of their cell, because those others get fixed. Columns that get
// fixed come last. Otherwise integers come before the rest, and large cells before small ones.
func chooseBase(m *model.Model, p *partition) (base []int32, marks []int) {
	candidates := slices.DeleteFunc(identity(m.NumCols()), func(j int32) bool { return p.cellSize(j) == 1 })
	if len(candidates) == 0 {
		return nil, nil
	}
	slices.SortFunc(candidates, func(j, k int32) int {
		return cmp.Or(cmp.Compare(rank(m, j), rank(m, k)), cmp.Compare(p.cellSize(k), p.cellSize(j)), cmp.Compare(j, k))
	})
	open := func(j int32) bool { return p.cellSize(j) > 1 && !p.budget.exhausted() }
	lead := func(j int32) {
		base, marks = append(base, j), append(marks, len(p.trail))
		p.individualise(j, nil)
	}

	conflicts := newConflicts(m)
	fixed, conflictFree := make([]bool, m.NumCols()), make([]bool, m.NumCols())
	for _, j := range candidates {
		if !open(j) || fixed[j] || conflictFree[j] {
			continue
		}
		fixes := false
		for k := range conflicts.of(j) {
			if p.cell[k] == p.cell[j] {
				fixed[k], fixes = true, true
			}
		}
		if fixes {
			lead(j)
			continue
		}
		for _, k := range p.members(p.cell[j]) {
			conflictFree[k] = true
		}
	}
	for _, takeFixed := range []bool{false, true} {
		for _, j := range candidates {
			if open(j) && fixed[j] == takeFixed {
				lead(j)
			}
		}
	}
	return base, marks
}

// The ranks say which columns are the more useful to order, as a search decides them earlier.
const (
	binaryRank = iota
	integerRank
	continuousRank
)

func rank(m *model.Model, j int32) int {
	switch {
	case m.Type[j] == model.Integer && m.Lower[j] == 0 && m.Upper[j] == 1:
		return binaryRank
	case m.Type[j].Integral():
		return integerRank
	}
	return continuousRank
}

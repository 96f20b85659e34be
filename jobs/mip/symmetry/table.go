package symmetry

import "slices"

// table makes the cuts of the Schreier-Sims table (Liberti and Ostrowski, 2014; Salvagnin, 2018): each leader is at
// least every column of its orbit under the symmetries that fix the earlier leaders. Any solution can be brought to
// that form, by moving the greatest value of each orbit to its leader in turn.
//
// The orbits are nested, so a column needs a cut only with the last leader whose orbit holds it. The rest follow by
// transitivity, and there are fewer cuts than columns.
type table struct {
	*breaker
	orbits orbits
	// unled lists, for the root of an orbit, the columns in it that have no leader yet.
	unled [][]int32
	// level is a leader's place in its base.
	level []int32
	// pending marks the followers of the present leader that have no cut yet.
	pending []bool
}

func newTable(b *breaker) *table {
	n := b.model.NumCols()
	t := &table{breaker: b, orbits: newOrbits(n), unled: make([][]int32, n), level: filled(n, none), pending: make([]bool, n)}
	columns := identity(n)
	for j := range columns {
		t.unled[j] = columns[j : j+1 : j+1]
	}
	return t
}

func (t *table) addCuts(c Component) {
	levels := t.byFirstLeaderMoved(c)
	followers := make([][]int32, len(c.Leaders))
	for level, leader := range slices.Backward(c.Leaders) {
		for _, p := range levels[level] {
			t.merge(p)
		}
		root := t.orbits.find(leader)
		followers[level], t.unled[root] = t.unled[root], []int32{leader}
		// A follower at 1 would put its leader at 1 too.
		for j := range t.conflicts.of(leader) {
			if t.orbits.find(j) == root {
				t.upper[j] = 0
			}
		}
	}
	for level, leader := range c.Leaders {
		t.addRows(leader, followers[level])
	}
}

func (t *table) byFirstLeaderMoved(c Component) [][]Permutation {
	for level, leader := range c.Leaders {
		t.level[leader] = int32(level)
	}
	levels := make([][]Permutation, len(c.Leaders)+1) // the last is for generators that move none
	for _, p := range c.Generators {
		first := int32(len(c.Leaders))
		for _, j := range p.From {
			if t.level[j] != none {
				first = min(first, t.level[j])
			}
		}
		levels[first] = append(levels[first], p)
	}
	return levels
}

func (t *table) merge(p Permutation) {
	for k, j := range p.From {
		root, absorbed := t.orbits.join(j, p.To[k])
		if root != absorbed {
			t.unled[root] = append(t.unled[root], t.unled[absorbed]...)
			t.unled[absorbed] = nil
		}
	}
}

// addRows bounds the followers by their leader. A clique of followers shares one row, which is stronger.
func (t *table) addRows(leader int32, followers []int32) {
	for _, j := range followers {
		t.pending[j] = j != leader && t.upper[j] == t.model.Upper[j]
	}
	for _, j := range followers {
		if !t.pending[j] {
			continue
		}
		for _, k := range t.conflicts.clique(j, func(k int32) bool { return t.pending[k] }) {
			t.addTerm(k, 1)
			t.pending[k] = false
		}
		t.addTerm(leader, -1)
		t.endRow()
	}
}

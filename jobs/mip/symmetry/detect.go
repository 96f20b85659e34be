package symmetry

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// DefaultWork is a limit for Detect that takes about a second at worst.
const DefaultWork = 50_000_000

// deadEndLimit bounds the failures in the search for one generator, so that a hard pair of columns leaves work for the rest.
const deadEndLimit = 500

// Detect returns symmetries of a valid model, each checked against its numbers. Work limits the edges and vertices
// visited, beyond a few passes over the model. Stop may be nil. When either ends the search, the result is the subgroup
// found so far. It depends only on m and work, unless stop ends the search.
//
// The method is individualisation and refinement with orbit pruning (McKay, 1981). It refines two partitions side by
// side, and stops as soon as they differ only in single vertices (Darga, Sakallah and Markov, 2008).
func Detect(m *model.Model, work int64, stop func() bool) *Group {
	if m.NumCols() == 0 {
		return &Group{}
	}
	b := &budget{left: work, stop: stop}
	g := newGraph(m)
	left := newPartition(g, b)
	base, marks := chooseBase(m, left)
	if len(base) == 0 || b.exhausted() {
		return &Group{Partial: b.exhausted()}
	}
	s := &search{
		budget: b, left: left, right: left.clone(), verifier: newVerifier(g, b),
		orbits: newOrbits(g.columns), refutedFor: filled(g.columns, none),
	}
	previous := none
	for level := len(base) - 1; level >= 0 && !b.exhausted(); level-- {
		s.mark = marks[level]
		s.undo(s.mark)
		s.completeOrbit(base[level], previous)
		previous = base[level]
	}
	return &Group{Components: splitComponents(g.columns, s.generators, base), Partial: s.gaveUp || b.exhausted()}
}

// search looks for automorphisms that map the left partition to the right one. It goes through the base backwards, so
// that all generators so far fix the leaders before the present one.
type search struct {
	budget      *budget
	left, right *partition
	verifier    *verifier
	// mark is the length of both trails when the earlier leaders are individualised. The partitions agree up to there.
	mark int

	generators []Permutation
	orbits     orbits
	// refutedFor gives, for the root of an orbit, the last leader that could not be mapped into it.
	refutedFor []int32
	deadEnds   int
	gaveUp     bool
}

func (s *search) undo(mark int) {
	s.left.undo(mark)
	s.right.undo(mark)
}

// completeOrbit finds generators that take the leader to every column that it can reach. It tries the next leader
// first, which often is enough and saves listing the cell.
func (s *search) completeOrbit(leader, next int32) {
	cell := s.left.cell[leader]
	size := s.left.size[cell]
	if !s.left.individualise(leader, nil) {
		return
	}
	trace := slices.Clone(s.left.trace)
	if next != none && s.right.cell[next] == cell {
		s.tryImage(leader, next, trace)
	}
	if s.orbits.sizeOf(leader) == size {
		return
	}
	// Columns in small orbits are the most closely tied to the leader, and give the sparsest generators.
	images := slices.Clone(s.right.members(cell))
	s.budget.spend(sortingWork * len(images))
	slices.SortFunc(images, func(u, v int32) int {
		return cmp.Or(cmp.Compare(s.orbits.sizeOf(u), s.orbits.sizeOf(v)), cmp.Compare(u, v))
	})
	for _, image := range images {
		s.tryImage(leader, image, trace)
	}
}

func (s *search) tryImage(leader, image int32, trace []uint64) {
	root := s.orbits.find(image)
	if root == s.orbits.find(leader) || s.refutedFor[root] == leader || s.budget.exhausted() {
		return
	}
	s.deadEnds = 0
	leftMark := len(s.left.trail)
	if !s.mapTo(image, trace, s.mark) {
		s.refutedFor[root] = leader
	}
	s.left.undo(leftMark)
	s.right.undo(s.mark)
}

// mapTo matches the left partition's last individualisation, which left the trace, by one of image on the right. It
// reports whether that led to a generator. The trail before the cursor has been searched for open cycles.
func (s *search) mapTo(image int32, trace []uint64, cursor int) bool {
	if !s.right.individualise(image, trace) || !slices.Equal(s.left.trail[cursor:], s.right.trail[cursor:]) {
		return false
	}
	v, cursor := s.openCycle(cursor)
	if v == none {
		differing := s.differing()
		k := slices.IndexFunc(differing, func(u int32) bool { return s.left.cellSize(u) > 1 })
		if k < 0 {
			return s.keep(differing)
		}
		v = differing[k]
	}
	return s.branch(v, cursor)
}

// openCycle returns a vertex that is known to be an image but has none yet, if there is one from the cursor on.
func (s *search) openCycle(cursor int) (v int32, next int) {
	for ; cursor < len(s.right.trail); cursor++ {
		c := s.right.trail[cursor]
		if v := s.right.vertex[c]; s.right.size[c] == 1 && s.left.cellSize(v) > 1 {
			return v, cursor
		}
	}
	return none, cursor
}

// differing lists the vertices that are in different cells on the two sides, in rising order.
func (s *search) differing() []int32 {
	var list []int32
	for _, c := range s.left.trail[s.mark:] {
		s.budget.spend(int(s.left.size[c]))
		for at := c; at < c+s.left.size[c]; at++ {
			if v := s.left.vertex[at]; s.right.cell[v] != c {
				list = append(list, v)
			}
			if v := s.right.vertex[at]; s.left.cell[v] != c {
				list = append(list, v)
			}
		}
	}
	s.budget.spend(sortingWork * len(list))
	slices.Sort(list)
	return slices.Compact(list)
}

// branch tries the images of v, beginning with the one that is likely to move the fewest vertices.
func (s *search) branch(v int32, cursor int) bool {
	cell, mark := s.left.cell[v], len(s.left.trail)
	likely := s.likelyImage(v)
	if !s.left.individualise(v, nil) {
		return false
	}
	trace, leftMark := slices.Clone(s.left.trace), len(s.left.trail)
	images := []int32{likely}
	for k := 0; k < len(images); k++ {
		if s.mapTo(images[k], trace, cursor) {
			return true
		}
		s.left.undo(leftMark)
		s.right.undo(mark)
		s.deadEnds++
		if s.deadEnds > deadEndLimit || s.budget.exhausted() {
			s.gaveUp = true
			return false
		}
		if k == 0 {
			s.budget.spend(int(s.right.size[cell]))
			others := slices.DeleteFunc(slices.Clone(s.right.members(cell)), func(u int32) bool { return u == likely })
			images = append(images, others...)
		}
	}
	return false
}

// likelyImage closes the cycle that ends in v if it can. Otherwise it takes a vertex that has to move anyway.
func (s *search) likelyImage(v int32) int32 {
	cell := s.left.cell[v]
	start := v
	for s.right.cellSize(start) == 1 {
		start = s.left.vertex[s.right.cell[start]]
	}
	if s.right.cell[start] == cell {
		return start
	}
	members := s.right.members(cell)
	s.budget.spend(len(members))
	// The cells have one size, and v is only in the left one.
	return members[slices.IndexFunc(members, func(u int32) bool { return s.left.cell[u] != cell })]
}

// keep records the permutation of the given vertices, which have cells of their own, if it is an automorphism.
func (s *search) keep(moved []int32) bool {
	p := Permutation{From: moved, To: make([]int32, len(moved))}
	for k, v := range moved {
		p.To[k] = s.right.vertex[s.left.cell[v]]
	}
	if !s.verifier.isAutomorphism(p) {
		return false
	}
	columns, _ := slices.BinarySearch(moved, int32(s.left.graph.columns))
	p = Permutation{From: slices.Clone(p.From[:columns]), To: slices.Clone(p.To[:columns])}
	for k, j := range p.From {
		s.orbits.join(j, p.To[k])
	}
	s.generators = append(s.generators, p)
	return true
}

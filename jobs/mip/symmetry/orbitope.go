package symmetry

import (
	"cmp"
	"slices"
)

// orderedBinaries is how many binaries of a block an ordering row compares. Its coefficients reach 2 to the power of
// one less, and larger ones would harm the relaxation's numerics.
const orderedBinaries = 8

// findOrbitope returns the blocks if each generator after the first exchanges a new block with an earlier one, which is
// how Detect finds a symmetric group. Otherwise it returns nil.
func findOrbitope(generators []Permutation) [][]int32 {
	if len(generators) == 0 {
		return nil
	}
	first := firstBlock(generators)
	blocks := [][]int32{first}
	blockOf := map[int32]int{}
	for _, j := range first {
		blockOf[j] = 0
	}
	for _, p := range generators {
		k := slices.IndexFunc(p.From, func(j int32) bool { _, known := blockOf[j]; return known })
		if k < 0 || len(p.From) != 2*len(first) {
			return nil
		}
		block := make([]int32, len(first))
		for role, j := range blocks[blockOf[p.From[k]]] {
			image := p.image(j)
			if _, known := blockOf[image]; known || p.image(image) != j {
				return nil
			}
			block[role], blockOf[image] = image, len(blocks)
		}
		blocks = append(blocks, block)
	}
	return blocks
}

// firstBlock takes one column of each pair that the first generator exchanges: the one that the second moves too.
func firstBlock(generators []Permutation) (block []int32) {
	p := generators[0]
	for k, j := range p.From {
		if len(generators) == 1 && j < p.To[k] || len(generators) > 1 && generators[1].image(j) != j {
			block = append(block, j)
		}
	}
	return block
}

// breakOrbitope keeps the solutions whose blocks are in falling lexicographic order on some of their roles.
func (b *breaker) breakOrbitope(blocks [][]int32) {
	m, first := b.model, blocks[0]
	length := func(j int32) int32 { return m.Start[j+1] - m.Start[j] }
	roles := identity(len(first))
	slices.SortStableFunc(roles, func(r, s int32) int {
		return cmp.Or(cmp.Compare(rank(m, first[r]), rank(m, first[s])), cmp.Compare(length(first[s]), length(first[r])))
	})
	// If two blocks conflict in a role, then by symmetry any two do.
	packing := slices.DeleteFunc(slices.Clone(roles), func(r int32) bool { return !b.conflicts.between(first[r], blocks[1][r]) })
	if len(packing) > 0 && len(packing) >= min(len(blocks)-1, orderedBinaries) {
		b.orderByPacking(blocks, packing)
		return
	}
	count := 1
	for count < min(len(roles), orderedBinaries) && rank(m, first[roles[count]]) == binaryRank {
		count++
	}
	b.orderByWeight(blocks, roles[:count])
}

// orderByWeight reads the roles of each block as the digits of a binary number, and makes those numbers fall.
func (b *breaker) orderByWeight(blocks [][]int32, roles []int32) {
	for k := 1; k < len(blocks); k++ {
		weight := 1.0
		for _, role := range slices.Backward(roles) {
			b.addTerm(blocks[k][role], weight)
			b.addTerm(blocks[k-1][role], -weight)
			weight *= 2
		}
		b.endRow()
	}
}

// orderByPacking takes roles that at most one block can have, as a job has one machine. It orders the blocks by the
// first role that they have. So role r is in none beyond block r, and it is in block k or beyond only if an earlier role
// is in block k-1. These are the column inequalities of Kaibel and Pfetsch (2008). They are dense, so only the first
// roles get them.
func (b *breaker) orderByPacking(blocks [][]int32, roles []int32) {
	for r, role := range roles {
		last := min(r, len(blocks)-1)
		for _, block := range blocks[last+1:] {
			b.upper[block[role]] = 0
		}
		for k := 1; k <= last && len(b.rows.Index) < b.denseLimit; k++ {
			for _, block := range blocks[k : last+1] {
				b.addTerm(block[role], 1)
			}
			for _, earlier := range roles[k-1 : r] {
				b.addTerm(blocks[k-1][earlier], -1)
			}
			b.endRow()
		}
	}
}

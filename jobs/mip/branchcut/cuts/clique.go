package cuts

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

const (
	// maxLiterals is the size of the conflict graph that one round looks at.
	maxLiterals = 2048
	// leastCliqueViolation keeps out cliques that would hardly move the point.
	leastCliqueViolation = 0.01
)

// cliques grows a clique of the conflict graph from each fractional literal, heaviest neighbour first.
type cliques struct {
	// literals are the graph's vertices, heaviest first, and vertex has each side's place there plus one.
	literals []domain.Side
	vertex   []int32
	edges    bitMatrix
	open     []uint64
	covered  []bool
	members  []domain.Side
	// hits counts, for each side, the members in a row that it is a neighbour of.
	hits       []int32
	candidates []domain.Side
}

// bitMatrix is a matrix of zeros and ones, by rows.
type bitMatrix struct {
	words []uint64
	width int
}

func (m *bitMatrix) reset(rows, columns int) {
	m.width = (columns + 63) / 64
	m.words = append(m.words[:0], make([]uint64, rows*m.width)...)
}

func (m *bitMatrix) row(i int) []uint64 { return m.words[i*m.width : (i+1)*m.width] }
func (m *bitMatrix) set(i, j int)       { m.words[i*m.width+j/64] |= 1 << (j % 64) }
func (m *bitMatrix) has(i, j int) bool  { return m.words[i*m.width+j/64]&(1<<(j%64)) != 0 }

func (*cliques) Name() string { return "clique" }

func (c *Context) literalValue(side domain.Side) float64 {
	if side.Sign() > 0 {
		return c.X[side.Col()]
	}
	return 1 - c.X[side.Col()]
}

func (q *cliques) Separate(c *Context, limit int64) {
	q.buildGraph(c, limit)
	q.covered = append(q.covered[:0], make([]bool, len(q.literals))...)
	for seed := range q.literals {
		if q.covered[seed] || q.grow(c, seed) < 1+leastCliqueViolation {
			continue
		}
		for _, side := range q.members {
			q.covered[q.vertex[side]-1] = true
		}
		if c.Work < limit {
			q.extend(c, limit)
		}
		rhs := 1.0
		for _, side := range q.members {
			c.cut.add(side.Col(), side.Sign())
			rhs += min(side.Sign(), 0)
		}
		c.finish(tracked{value: rhs}, c.origin)
	}
	for _, side := range q.literals {
		q.vertex[side] = 0
	}
}

func (q *cliques) buildGraph(c *Context, limit int64) {
	if q.vertex == nil {
		q.vertex, q.hits = make([]int32, 2*len(c.X)), make([]int32, 2*len(c.X))
	}
	table := c.Domain.Cliques()
	q.literals = q.literals[:0]
	for j := range int32(len(c.X)) {
		if !c.Domain.Binary(j) || !domain.Fractional(c.X[j]) {
			continue
		}
		for _, side := range [2]domain.Side{domain.LowerSide(j), domain.UpperSide(j)} {
			if len(table.Of(side))+len(table.Excluded(side)) > 0 {
				q.literals = append(q.literals, side)
			}
		}
	}
	slices.SortStableFunc(q.literals, func(a, b domain.Side) int { return cmp.Compare(c.literalValue(b), c.literalValue(a)) })
	q.literals = q.literals[:min(len(q.literals), maxLiterals)]
	for v, side := range q.literals {
		q.vertex[side] = int32(v + 1)
	}
	q.edges.reset(len(q.literals), len(q.literals))
	for v, side := range q.literals {
		if c.Work > limit {
			break
		}
		c.Work += 2 * int64(table.EachNeighbour(side, func(other domain.Side) {
			if w := int(q.vertex[other]) - 1; w >= 0 && w != v {
				q.edges.set(v, w)
				q.edges.set(w, v)
			}
		}))
	}
}

// grow fills members with a maximal clique around a vertex, and returns its weight.
func (q *cliques) grow(c *Context, seed int) (weight float64) {
	q.members = append(q.members[:0], q.literals[seed])
	q.open = append(q.open[:0], q.edges.row(seed)...)
	weight = c.literalValue(q.literals[seed])
	for word := range q.open {
		for q.open[word] != 0 {
			v := 64*word + bits.TrailingZeros64(q.open[word])
			q.members = append(q.members, q.literals[v])
			weight += c.literalValue(q.literals[v])
			for w, set := range q.edges.row(v) {
				q.open[w] &= set
			}
		}
	}
	c.Work += int64(len(q.members) * (len(q.open) + 2))
	return weight
}

// extend adds literals of value zero, which makes the cut stronger at the points to come.
func (q *cliques) extend(c *Context, limit int64) {
	// Each added literal costs a walk over its neighbours.
	const mostAdded = 30
	table := c.Domain.Cliques()
	q.candidates = q.candidates[:0]
	c.Work += int64(table.EachNeighbour(q.members[0], func(other domain.Side) {
		if q.hits[other] == 0 && q.vertex[other] == 0 && c.Lower[other.Col()] < c.Upper[other.Col()] {
			q.hits[other] = 1
			q.candidates = append(q.candidates, other)
		}
	}))
	open, most := q.candidates, len(q.members)+mostAdded
	for seen := 1; len(open) > 0 && len(q.members) < most && c.Work < limit; seen++ {
		if seen == len(q.members) {
			q.members = append(q.members, open[0])
		}
		c.Work += 2 * int64(table.EachNeighbour(q.members[seen], func(other domain.Side) {
			if q.hits[other] == int32(seen) {
				q.hits[other]++
			}
		}))
		open = slices.DeleteFunc(open, func(side domain.Side) bool {
			missed := q.hits[side] <= int32(seen)
			if missed {
				q.hits[side] = 0
			}
			return missed
		})
	}
	for _, side := range open {
		q.hits[side] = 0
	}
}

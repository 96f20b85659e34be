package symmetry

import (
	"cmp"
	"slices"
)

// sortingWork is the work charged for each vertex that is sorted, in edges visited.
const sortingWork = 4

// partition is an ordered partition of a graph's vertices, whose splits can be undone. A cell is named by its first
// position. No choice depends on a vertex's number, so an automorphism that maps one partition to another still does so
// after both are refined.
type partition struct {
	graph  *graph
	budget *budget

	vertex         []int32 // by position
	position, cell []int32 // by vertex
	size           []int32 // by cell
	// trail lists the cells that were split off. Each came from the end of the cell before it.
	trail []int32
	// trace has a hash for each step of the last refinement.
	trace []uint64

	// The rest is empty or zero between refinements.
	queue, touchedCells []int32
	queued              []bool   // by cell
	touched             []int32  // by cell: so many vertices at its end are neighbours of the splitter
	key                 []uint64 // by vertex: the sum of the hashes of its edges to the splitter
}

// newPartition returns the coarsest equitable partition that respects the colours, unless the budget runs out.
func newPartition(g *graph, b *budget) *partition {
	n := len(g.colour)
	p := &partition{
		graph: g, budget: b,
		vertex: make([]int32, n), position: make([]int32, n), cell: make([]int32, n), size: make([]int32, n),
		queued: make([]bool, n), touched: make([]int32, n), key: make([]uint64, n),
	}
	start := make([]int32, n+1)
	for _, colour := range g.colour {
		start[colour+1]++
	}
	for colour := range n {
		start[colour+1] += start[colour]
	}
	for v, colour := range g.colour {
		c := start[colour]
		p.cell[v] = c
		p.place(int32(v), c+p.size[c])
		p.size[c]++
		p.enqueue(c)
	}
	p.refine(nil)
	return p
}

func (p *partition) clone() *partition {
	q := *p
	q.vertex, q.position, q.cell = slices.Clone(p.vertex), slices.Clone(p.position), slices.Clone(p.cell)
	q.size, q.trail, q.trace = slices.Clone(p.size), slices.Clone(p.trail), nil
	return &q // the two never refine at once, so they share the scratch space
}

func (p *partition) members(c int32) []int32 { return p.vertex[c : c+p.size[c]] }

func (p *partition) cellSize(v int32) int32 { return p.size[p.cell[v]] }

func (p *partition) place(v, position int32) { p.vertex[position], p.position[v] = v, position }

func (p *partition) swapTo(v, position int32) {
	p.place(p.vertex[position], p.position[v])
	p.place(v, position)
}

func (p *partition) enqueue(c int32) {
	if !p.queued[c] {
		p.queued[c] = true
		p.queue = append(p.queue, c)
	}
}

// splitOff makes a cell of the vertices of c from the given position on.
func (p *partition) splitOff(c, from int32) {
	p.size[from] = c + p.size[c] - from
	p.size[c] = from - c
	for _, v := range p.members(from) {
		p.cell[v] = from
	}
	p.trail = append(p.trail, from)
}

// undo merges cells until the trail has the given length.
func (p *partition) undo(mark int) {
	for _, c := range slices.Backward(p.trail[mark:]) {
		parent := p.cell[p.vertex[c-1]]
		for _, v := range p.members(c) {
			p.cell[v] = parent
		}
		p.size[parent] += p.size[c]
	}
	p.trail = p.trail[:mark]
}

// individualise gives v, which shares its cell, a cell of its own, and then refines.
func (p *partition) individualise(v int32, expected []uint64) bool {
	c := p.cell[v]
	last := c + p.size[c] - 1
	p.swapTo(v, last)
	p.splitOff(c, last)
	p.enqueue(last)
	return p.refine(expected)
}

// refine splits cells until the vertices of each have like edges to every cell. It returns false as soon as the budget
// runs out, or the trace departs from an expected one that is not nil.
func (p *partition) refine(expected []uint64) bool {
	p.trace = p.trace[:0]
	alike := true
	for step := 0; step < len(p.queue); step++ { //nolint:intrange // the queue grows
		splitter := p.queue[step]
		p.queued[splitter] = false
		if !alike {
			continue
		}
		hash := p.splitBy(splitter)
		p.trace = append(p.trace, hash)
		departs := expected != nil && (step >= len(expected) || expected[step] != hash)
		alike = !departs && !p.budget.exhausted()
	}
	p.queue = p.queue[:0]
	return alike && (expected == nil || len(expected) == len(p.trace))
}

// splitBy splits all cells by their edges to the splitter, and returns a hash of what it saw. The graph is bipartite,
// so the splitter itself stays as it is.
func (p *partition) splitBy(splitter int32) (hash uint64) {
	for _, v := range p.members(splitter) {
		index, value := p.graph.Line(int(v))
		p.budget.spend(1 + len(index))
		for k, u := range index {
			c := p.cell[u]
			if p.size[c] == 1 {
				hash += mix(uint64(c), hashOf(value[k]))
				continue
			}
			p.touch(u, c)
			p.key[u] += hashOf(value[k])
		}
	}
	slices.Sort(p.touchedCells)
	for _, c := range p.touchedCells {
		hash = mix(hash, p.splitByKey(c))
	}
	p.touchedCells = p.touchedCells[:0]
	return hash
}

func (p *partition) touch(v, c int32) {
	free := c + p.size[c] - p.touched[c] - 1
	if p.position[v] > free {
		return
	}
	if p.touched[c] == 0 {
		p.touchedCells = append(p.touchedCells, c)
	}
	p.touched[c]++
	p.swapTo(v, free)
}

// splitByKey takes time only for the touched vertices of c.
func (p *partition) splitByKey(c int32) (hash uint64) {
	end := c + p.size[c]
	first := end - p.touched[c]
	p.touched[c] = 0
	touched := p.vertex[first:end]
	p.budget.spend(sortingWork * len(touched))
	slices.SortFunc(touched, func(u, v int32) int { return cmp.Compare(p.key[u], p.key[v]) })
	mark := len(p.trail)
	for at := end - 1; at >= first; at-- {
		v := p.vertex[at]
		p.position[v] = at
		if at == first || p.key[p.vertex[at-1]] != p.key[v] {
			hash = mix(hash+uint64(at), p.key[v])
			if at > c {
				p.splitOff(c, at)
			}
		}
		p.key[v] = 0
	}
	p.enqueueParts(c, p.trail[mark:])
	return hash
}

// enqueueParts leaves out the largest part of a cell that has been a splitter, as the others imply it (Hopcroft).
func (p *partition) enqueueParts(c int32, parts []int32) {
	skipped := c
	if !p.queued[c] {
		for _, part := range parts {
			if p.size[part] > p.size[skipped] {
				skipped = part
			}
		}
	}
	if skipped != c {
		p.enqueue(c)
	}
	for _, part := range parts {
		if part != skipped {
			p.enqueue(part)
		}
	}
}

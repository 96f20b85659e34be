package symmetry

// Fixer does orbital fixing (Margot, 2003; Ostrowski, Linderoth, Rossi and Smriglio, 2011). It takes symmetries that
// keep the set of binaries branched to 1, and fixes every column that they map to one branched to 0. In an orbitope it
// uses all such symmetries, and elsewhere those that generators with that property make.
//
// The package comment says when this is valid. A Fixer keeps nothing between calls, and serves one goroutine.
type Fixer struct {
	// moves lists what the generators outside orbitopes do to each column.
	moves [][]move
	// excluded marks the generators that do not keep the present node's branchings.
	excluded []bool
	// seats place the columns of orbitopes in blocks.
	seats  []seat
	blocks []block

	state []columnState
	// nextOne links the columns of a block that are branched to 1.
	nextOne []int32
	zeros   []int32
}

type move struct{ generator, image int32 }

type seat struct{ block, role int32 }

type block struct {
	columns []int32
	// The blocks of its orbitope are those from first up to end.
	first, end int32
	// These describe the present node. A pinned block has a non-binary column that was branched on.
	ones, firstOne int32
	pinned         bool
}

type columnState uint8

const (
	undecided columnState = iota
	atZero
	atOne
)

// NewFixer prepares orbital fixing with a group that is valid for so many columns.
func NewFixer(group *Group, columns int) *Fixer {
	f := &Fixer{
		moves: make([][]move, columns), seats: make([]seat, columns), state: make([]columnState, columns),
		nextOne: make([]int32, columns), zeros: make([]int32, 0, columns),
	}
	for j := range f.seats {
		f.seats[j].block = none
	}
	for _, c := range group.Components {
		if len(c.Orbitope) > 0 {
			f.addOrbitope(c.Orbitope)
			continue
		}
		for _, p := range c.Generators {
			for k, j := range p.From {
				f.moves[j] = append(f.moves[j], move{generator: int32(len(f.excluded)), image: p.To[k]})
			}
			f.excluded = append(f.excluded, false)
		}
	}
	return f
}

func (f *Fixer) addOrbitope(blocks [][]int32) {
	first := int32(len(f.blocks))
	for _, columns := range blocks {
		for role, j := range columns {
			f.seats[j] = seat{block: int32(len(f.blocks)), role: int32(role)}
		}
		f.blocks = append(f.blocks, block{columns: columns, first: first, end: first + int32(len(blocks)), firstOne: none})
	}
}

// Fix returns further columns that may be fixed to 0 at a node. Ones and zeros are the binaries branched to 1 and to 0
// on its path, and others are all other columns branched on. Binary means integer with bounds 0 and 1 in the model given
// to Detect. If propagation has put one of the result at 1, the node may be closed.
//
// Fix does not allocate. Its result is valid until the next call.
func (f *Fixer) Fix(ones, zeros, others []int32) []int32 {
	f.enter(ones, others)
	f.zeros = f.zeros[:0]
	for _, j := range zeros {
		f.addZero(j)
	}
	branched := len(f.zeros)
	for _, j := range f.zeros[:branched] {
		f.spreadOverBlocks(j)
	}
	for k := 0; k < len(f.zeros); k++ { //nolint:intrange // the list grows
		for _, m := range f.moves[f.zeros[k]] {
			if !f.excluded[m.generator] {
				f.addZero(m.image)
			}
		}
	}
	f.leave(ones)
	f.leave(others)
	for _, j := range f.zeros {
		f.state[j] = undecided
	}
	return f.zeros[branched:]
}

// enter notes which generators and blocks the branchings rule out.
func (f *Fixer) enter(ones, others []int32) {
	for _, j := range ones {
		if f.state[j] == atOne {
			continue
		}
		f.state[j] = atOne
		if f.seats[j].block != none {
			b := &f.blocks[f.seats[j].block]
			f.nextOne[j], b.firstOne = b.firstOne, j
			b.ones++
		}
	}
	for _, j := range ones {
		for _, m := range f.moves[j] {
			if f.state[m.image] != atOne {
				f.excluded[m.generator] = true
			}
		}
	}
	for _, j := range others {
		for _, m := range f.moves[j] {
			f.excluded[m.generator] = true
		}
		if f.seats[j].block != none {
			f.blocks[f.seats[j].block].pinned = true
		}
	}
}

// leave undoes what enter did for these columns.
func (f *Fixer) leave(columns []int32) {
	for _, j := range columns {
		f.state[j] = undecided
		for _, m := range f.moves[j] {
			f.excluded[m.generator] = false
		}
		if f.seats[j].block != none {
			b := &f.blocks[f.seats[j].block]
			b.ones, b.firstOne, b.pinned = 0, none, false
		}
	}
}

func (f *Fixer) addZero(j int32) {
	if f.state[j] == undecided {
		f.state[j] = atZero
		f.zeros = append(f.zeros, j)
	}
}

// spreadOverBlocks fixes the role of column j in every block that can be exchanged with its own.
func (f *Fixer) spreadOverBlocks(j int32) {
	at := f.seats[j]
	if at.block == none {
		return
	}
	own := &f.blocks[at.block]
	for k := own.first; k < own.end; k++ {
		if other := &f.blocks[k]; f.exchangeable(own, other) {
			f.addZero(other.columns[at.role])
		}
	}
}

func (f *Fixer) exchangeable(a, b *block) bool {
	if a.pinned || b.pinned || a.ones != b.ones {
		return false
	}
	for j := a.firstOne; j != none; j = f.nextOne[j] {
		if f.state[b.columns[f.seats[j].role]] != atOne {
			return false
		}
	}
	return true
}

package simplex

const (
	// maxUpdates bounds the Forrest-Tomlin updates of one factorisation, and so the error that they gather.
	maxUpdates = 200
	// minUpdates is the least number of updates worth a factorisation, however cheap that is.
	minUpdates = 20
	// negligible is the size below which a result of a solve is taken for cancellation.
	negligible = 1e-14
)

// factor is an LU factorisation of the basis with Forrest-Tomlin updates.
//
// It works on slots: slot k is the k-th pivot, so L and U are triangular in plain index order. An update kills the slot of the
// leaving column and appends a new one, with a row eta and the spike as its column of U. Nothing that is stored changes, so
// dropping the last updates gives back an earlier basis exactly. Entries that name a dead slot stay where they are, and do no
// harm, because its inverse pivot is zero.
type factor struct {
	// size is the number of rows. The first logicals slots are unit columns.
	size, logicals       int32
	slotOfRow, rowOfSlot []int32
	// position is the basis position of each slot's column, and slot its inverse for the live ones.
	position, slot []int32
	inverse        []float64

	dead bitset

	// lower and upper are by columns. Each column of U is divided by its pivot. upper has the spikes too, which upperByRows lacks.
	lower, lowerByRows, upper, upperByRows lines
	// hasLower and hasLowerRow are the slots whose line of L is not empty.
	hasLower, hasLowerRow bitset
	etas                  lines
	updates               []update

	// cost is the work that factorising took.
	cost int64
	// users counts the LP and the saved iterates that need this factor.
	users int
}

// update is what it takes to apply a row eta and to undo it.
type update struct {
	killed  int32
	inverse float64
	// overhead is the work that the updates up to this one have added to all iterations so far.
	overhead int64
}

// slots is the number of slots, dead ones included.
func (f *factor) slots() int32 { return f.size + int32(len(f.updates)) }

// worn reports whether a new factorisation would pay: once the updates have cost as much as one does, the mean cost of an
// iteration starts to rise. Half of that measures better, as their entries are dearer than they count. It looks
// the given number of iterations ahead.
func (f *factor) worn(ahead int) bool {
	count := len(f.updates)
	if count+ahead >= maxUpdates {
		return count > 0
	}
	return count >= minUpdates && f.updates[count-1].overhead+int64(ahead)*f.updateEntries() > f.cost/2
}

// updateEntries is the work that the updates add to one iteration. Etas take part in three solves, and spikes in about two.
func (f *factor) updateEntries() int64 {
	spikes := len(f.upper.entries) - int(f.upper.start[f.size])
	return int64(3*len(f.etas.entries) + 2*spikes + 8*len(f.updates))
}

// replace puts a new column at a basis position. spike is that column before the solve with U, row is the position's unit
// vector after the solve with U's transpose, and pivot is the element of the tableau where the two meet.
func (f *factor) replace(position int32, spike, row []entry, pivot float64) {
	killed := f.slot[position]
	inverse := f.inverse[killed]
	for _, e := range row {
		if e.index != killed {
			f.etas.push(e.index, -e.value/inverse)
		}
	}
	f.etas.close()
	for _, e := range spike {
		if e.index != killed {
			f.upper.entries = append(f.upper.entries, entry{index: e.index, twin: f.slots(), value: e.value * inverse / pivot})
		}
	}
	f.upper.close()

	overhead := f.updateEntries()
	if count := len(f.updates); count > 0 {
		overhead += f.updates[count-1].overhead
	}
	f.slot[position] = f.slots()
	f.position = append(f.position, position)
	f.inverse = append(f.inverse, inverse/pivot)
	f.inverse[killed] = 0
	f.dead.add(killed)
	f.updates = append(f.updates, update{killed: killed, inverse: inverse, overhead: overhead})
}

// rewind undoes all but the first updates.
func (f *factor) rewind(keep int) {
	for t := len(f.updates) - 1; t >= keep; t-- {
		u := f.updates[t]
		f.inverse[u.killed] = u.inverse
		f.dead.remove(u.killed)
		f.slot[f.position[u.killed]] = u.killed
	}
	slots := int(f.size) + keep
	f.updates, f.position, f.inverse = f.updates[:keep], f.position[:slots], f.inverse[:slots]
	f.etas.truncate(keep)
	f.upper.truncate(slots)
}

package simplex

// denseShare is the share of nonzeros in a result from which walking every slot beats keeping track of them.
const denseShare = 0.25

// lineWork is what starting on a line costs, in entries: mostly a mispredicted branch.
const lineWork = 8

// workspace is the right-hand side of a solve with a factor, by slots. It is all zero between solves.
//
// A hypersparse solve visits only the marked slots. As slots are in pivot order, walking the set does what a symbolic
// depth-first search would.
type workspace struct {
	x     []float64
	marks bitset
	// pairs holds the two right-hand sides of a sweep.
	pairs []pair
	// work counts the entries that solves have touched.
	work int64
}

// density is the running mean of the share of nonzeros in one sort of result.
type density float64

func (d density) dense() bool { return d > denseShare }

func (d *density) note(nonzeros int, size int32) {
	const memory = 0.8
	*d = memory**d + (1-memory)*density(nonzeros)/density(size+1)
}

func (w *workspace) resize(rows int) {
	w.x = zeroed(w.x, rows+maxUpdates+1)
	w.pairs = zeroed(w.pairs, rows+maxUpdates+1)
	w.marks = zeroed(w.marks, words(rows+maxUpdates+1))
}

// add puts a value into a slot of the right-hand side.
func (w *workspace) add(slot int32, value float64) {
	*at(w.x, slot) += value
	w.marks.add(slot)
}

// addPosition puts a value into the right-hand side of a backward solve.
func (w *workspace) addPosition(f *factor, position int32, value float64) {
	slot := f.slot[position]
	w.add(slot, value*f.inverse[slot])
}

// addRows adds a multiple of a vector that is indexed by rows.
func (w *workspace) addRows(f *factor, multiple float64, line []entry) {
	x, marks, slotOfRow := w.x, w.marks, f.slotOfRow
	for _, e := range line {
		slot := *at(slotOfRow, e.index)
		*at(x, slot) += multiple * e.value
		marks.add(slot)
	}
}

// forwardLower is the first half of a forward solve: L, and then the row etas. What it leaves is the spike.
func (w *workspace) forwardLower(f *factor) {
	x, marks, work := w.x, w.marks, len(f.etas.entries)
	for word := int(f.logicals >> 6); word < len(f.hasLower); word++ {
		for waiting := f.hasLower[word]; marks[word]&waiting != 0; {
			k := lowest(word, marks[word]&waiting)
			waiting &^= 1 << (k & 63)
			if value := *at(x, k); significant(value) {
				line := f.lower.line(k)
				subtractMarking(x, marks, value, line)
				work += len(line) + lineWork
			}
		}
	}
	for t := range int32(len(f.updates)) {
		killed := at(x, f.updates[t].killed)
		value := *killed - dot(x, f.etas.line(t))
		*killed = 0
		if significant(value) {
			*at(x, f.size+t) = value
			marks.add(f.size + t)
		}
	}
	w.work += int64(work)
}

// peek lists the nonzeros by slot, and leaves them in place. The buffer must have room for every slot.
func (w *workspace) peek(buffer []entry) []entry {
	x, count := w.x, int32(0)
	for word, set := range w.marks {
		for ; set != 0; set &= set - 1 {
			k := lowest(word, set)
			value := *at(x, k)
			*at(buffer, count) = entry{index: k, value: value}
			count += oneIf(significant(value))
		}
	}
	return buffer[:count]
}

// forwardUpper is the second half of a forward solve. It leaves the solution in the slots, and returns the number of nonzeros
// outside the logicals'. A dense solve does not keep the marks up.
func (w *workspace) forwardUpper(f *factor, dense bool) (nonzeros int) {
	x, marks, inverse, work := w.x, w.marks, f.inverse, 0
	if dense {
		for k := f.slots() - 1; k >= f.logicals; k-- {
			value := *at(x, k)
			*at(x, k) = value * *at(inverse, k)
			if significant(*at(x, k)) {
				line := f.upper.line(k)
				subtract(x, value, line)
				work += len(line) + lineWork
				nonzeros++
			}
		}
		w.clearKilled(f)
		w.work += int64(work) + int64(f.size)
		return nonzeros
	}
	for word := int(f.slots() >> 6); word >= int(f.logicals>>6); word-- {
		for waiting := ^uint64(0); marks[word]&waiting != 0; {
			k := highest(word, marks[word]&waiting)
			if k < f.logicals {
				break
			}
			waiting = 1<<(k&63) - 1
			value := *at(x, k)
			*at(x, k) = value * *at(inverse, k)
			if significant(*at(x, k)) {
				line := f.upper.line(k)
				subtractMarking(x, marks, value, line)
				work += len(line) + lineWork
				nonzeros++
			}
		}
	}
	w.clearKilled(f)
	w.work += int64(work + len(marks))
	return nonzeros
}

// clearKilled removes what stale entries have written into dead slots. A solve skips the logicals', and so leaves it there.
func (w *workspace) clearKilled(f *factor) {
	for _, u := range f.updates {
		*at(w.x, u.killed) = 0
	}
}

// take lists the nonzeros under the names that the slots have, and clears the workspace.
func (w *workspace) take(names []int32, dense bool, buffer []entry) []entry {
	x, count := w.x, int32(0)
	if dense {
		for k, name := range names {
			value := *at(x, int32(k))
			*at(buffer, count) = entry{index: name, value: value}
			count += oneIf(significant(value))
		}
		clear(x[:len(names)])
		clear(w.marks)
		return buffer[:count]
	}
	for word, set := range w.marks {
		if set == 0 {
			continue
		}
		w.marks[word] = 0
		for ; set != 0; set &= set - 1 {
			k := lowest(word, set)
			value := *at(x, k)
			*at(x, k) = 0
			*at(buffer, count) = entry{index: *at(names, k), value: value}
			count += oneIf(significant(value))
		}
	}
	return buffer[:count]
}

// discard clears the workspace.
func (w *workspace) discard(dense bool) {
	if dense {
		clear(w.x)
		clear(w.marks)
		return
	}
	for word, set := range w.marks {
		for ; set != 0; set &= set - 1 {
			*at(w.x, lowest(word, set)) = 0
		}
		w.marks[word] = 0
	}
}

// finishForward completes a forward solve after forwardLower, and lists the solution by basis position.
func (w *workspace) finishForward(f *factor, d *density, buffer []entry) []entry {
	dense := d.dense()
	w.forwardUpper(f, dense)
	result := w.take(f.position, dense, buffer)
	d.note(len(result), f.size)
	return result
}

// backwardUpper is the first half of a backward solve, with the transpose of U. The right-hand side must have been
// multiplied by the inverse pivots.
func (w *workspace) backwardUpper(f *factor) {
	x, marks, inverse := w.x, w.marks, f.inverse
	work := len(f.upper.entries) - int(f.upper.start[f.size]) + len(marks)
	for word := range int(f.size>>6) + 1 {
		for waiting := ^uint64(0); marks[word]&waiting != 0; {
			k := lowest(word, marks[word]&waiting)
			if k >= f.size {
				break
			}
			waiting = ^uint64(1) << (k & 63)
			if *at(inverse, k) == 0 {
				*at(x, k) = 0
			} else if value := *at(x, k); significant(value) {
				line := f.upperByRows.line(k)
				subtractMarking(x, marks, value, line)
				work += len(line) + lineWork
			}
		}
	}
	for k := f.size; k < f.slots(); k++ {
		value := 0.0
		if *at(inverse, k) != 0 {
			value = *at(x, k) - dot(x, f.upper.line(k))
		}
		*at(x, k) = value
		if value != 0 {
			marks.add(k)
		}
	}
	w.work += int64(work)
}

// finishBackward completes a backward solve after backwardUpper, and lists the solution by row.
func (w *workspace) finishBackward(f *factor, buffer []entry) []entry {
	x, marks, work := w.x, w.marks, 0
	for t := int32(len(f.updates)) - 1; t >= 0; t-- {
		value := *at(x, f.size+t)
		*at(x, f.size+t) = 0
		marks.remove(f.size + t)
		if significant(value) {
			line := f.etas.line(t)
			w.add(f.updates[t].killed, value)
			subtractMarking(x, marks, value, line)
			work += len(line)
		}
	}
	for word := len(f.hasLowerRow) - 1; word >= int(f.logicals>>6); word-- {
		for waiting := f.hasLowerRow[word]; marks[word]&waiting != 0; {
			k := highest(word, marks[word]&waiting)
			waiting &^= 1 << (k & 63)
			if value := *at(x, k); significant(value) {
				line := f.lowerByRows.line(k)
				subtractMarking(x, marks, value, line)
				work += len(line) + lineWork
			}
		}
	}
	w.work += int64(work)
	return w.take(f.rowOfSlot, false, buffer)
}

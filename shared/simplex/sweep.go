package simplex

// A sweep solves with U by one loop over all of its entries, whose twin is their column. It has no branch to mispredict, so it
// beats a solve that skips zeros unless most lines can be skipped. It takes two right-hand sides for the price of one.

// sweepShare is the sum of the two results' shares of nonzeros from which a sweep pays.
const sweepShare = 0.1

// pair has a slot's value in each of the two right-hand sides.
type pair [2]float64

// sweepUpper is forwardUpper for a dense pair of right-hand sides, but leaves each slot to be multiplied by its inverse pivot.
func (w *workspace) sweepUpper(f *factor) {
	// The columns of dead slots are left out.
	end := int32(len(f.upper.entries))
	for word := len(f.dead) - 1; word >= 0; word-- {
		for set := f.dead[word]; set != 0; {
			k := highest(word, set)
			set &^= 1 << (k & 63)
			if from := f.upper.start[k]; from < f.upper.start[k+1] {
				sweepBackward(w.pairs, f.upper.entries[f.upper.start[k+1]:end])
				end = from
			}
		}
	}
	sweepBackward(w.pairs, f.upper.entries[:end])
	w.work += int64(len(f.upper.entries)) + int64(f.size)
}

// moveToLane moves the right-hand side into one half of the pairs.
func (w *workspace) moveToLane(lane int) {
	x, pairs := w.x, w.pairs
	for word, set := range w.marks {
		for ; set != 0; set &= set - 1 {
			k := lowest(word, set)
			at(pairs, k)[lane&1] = *at(x, k)
			*at(x, k) = 0
		}
	}
	clear(w.marks)
}

// takePairs lists the nonzeros of the first solution by position, with the second solution's values beside them, and clears the
// pairs. It also counts the second solution's nonzeros.
func (w *workspace) takePairs(f *factor, first []entry, second []float64) ([]entry, int) {
	pairs, inverses := w.pairs[:len(f.position)], f.inverse[:len(f.position)]
	count, others := int32(0), int32(0)
	for k, position := range f.position {
		value, other := pairs[k][0]*inverses[k], pairs[k][1]*inverses[k]
		*at(first, count), *at(second, count) = entry{index: position, value: value}, other
		count += oneIf(significant(value))
		others += oneIf(significant(other))
	}
	clear(pairs)
	return first[:count], int(others)
}

// sweepPortably subtracts, for each entry from the last to the first, its multiple of the twin's pair from the index's pair.
func sweepPortably(pairs []pair, entries []entry) {
	for p := len(entries) - 1; p >= 0; p-- {
		e := &entries[p]
		from, to := at(pairs, e.twin), at(pairs, e.index)
		to[0] -= e.value * from[0]
		to[1] -= e.value * from[1]
	}
}

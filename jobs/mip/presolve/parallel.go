package presolve

import (
	"cmp"
	"math"
	"slices"
)

// maxPartners is the number of earlier lines with the same hash that a line is compared with.
const maxPartners = 8

// hashedLine is a row or a column with a hash that is the same for its multiples.
type hashedLine struct {
	hash  uint64
	index int32
}

// hashLines hashes the rows or the columns that have entries.
func (p *problem) hashLines(count int, entriesOf func(k int32) []entry) []hashedLine {
	var lines []hashedLine
	for k := range int32(count) {
		entries := entriesOf(k)
		p.spend(len(entries))
		if len(entries) > 0 {
			lines = append(lines, hashLine(k, entries))
		}
	}
	return lines
}

func hashLine(index int32, entries []entry) hashedLine {
	first := slices.MinFunc(entries, func(a, b entry) int { return cmp.Compare(a.index, b.index) })
	line := hashedLine{index: index}
	for _, a := range entries {
		line.hash += scramble(uint64(a.index)<<32 | uint64(math.Float32bits(float32(a.value/first.value))))
	}
	return line
}

// scramble is the finaliser of Steele, Lea and Flood's SplitMix generator.
func scramble(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// pairEqualHashes calls combine on pairs of lines that may be parallel, for as long as both are live.
func (p *problem) pairEqualHashes(lines []hashedLine, live func(k int32) bool, combine func(earlier, later int32)) {
	p.spend(4 * len(lines))
	slices.SortFunc(lines, func(a, b hashedLine) int {
		if a.hash != b.hash {
			return cmp.Compare(a.hash, b.hash)
		}
		return cmp.Compare(a.index, b.index)
	})
	var partners []int32
	for k, line := range lines {
		if p.done() {
			return
		}
		if k > 0 && lines[k-1].hash != line.hash {
			partners = partners[:0]
		}
		for _, partner := range partners {
			if live(partner) && live(line.index) {
				combine(partner, line.index)
			}
		}
		partners = append(partners, line.index)
		partners = slices.DeleteFunc(partners, func(k int32) bool { return !live(k) })
		if len(partners) > maxPartners {
			partners = slices.Delete(partners, 0, 1)
		}
	}
}

// proportion reports whether the line b is exactly a multiple of a. It returns two entries whose ratio that is.
// dense is all zero, before and after, and has a place for every index.
func (p *problem) proportion(a, b []entry, dense []number) (inA, inB number, parallel bool) {
	if len(a) != len(b) || len(a) == 0 {
		return zero, zero, false
	}
	p.spend(3 * len(a))
	scatter(a, dense)
	inA, inB = dense[b[0].index], b[0].number
	parallel = !inA.isZero() && !slices.ContainsFunc(b, func(e entry) bool {
		return !dense[e.index].timesRatio(inB, inA).equals(e.number)
	})
	unscatter(a, dense)
	return inA, inB, parallel
}

func scatter(entries []entry, dense []number) {
	for _, a := range entries {
		dense[a.index] = a.number
	}
}

func unscatter(entries []entry, dense []number) {
	for _, a := range entries {
		dense[a.index] = zero
	}
}

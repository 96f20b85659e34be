package simplex

import (
	"math/bits"
	"unsafe"
)

// entry is a nonzero of a sparse vector.
type entry struct {
	index int32
	// twin is the place of the same nonzero in the matrix's other orientation. In U it is the entry's column.
	twin  int32
	value float64
}

// lines is a list of sparse vectors that grows and shrinks at its end only.
type lines struct {
	start   []int32
	entries []entry
}

func (l *lines) reset() { l.start, l.entries = append(l.start[:0], 0), l.entries[:0] }

func (l *lines) line(k int32) []entry { return l.entries[*at(l.start, k):*at(l.start, k+1)] }

func (l *lines) push(index int32, value float64) {
	l.entries = append(l.entries, entry{index: index, value: value})
}

// close ends the line that the last pushes have made.
func (l *lines) close() { l.start = append(l.start, int32(len(l.entries))) }

func (l *lines) truncate(count int) {
	l.start, l.entries = l.start[:count+1], l.entries[:l.start[count]]
}

// transpose fills l with the transpose of a square matrix.
func (l *lines) transpose(of *lines) {
	size := len(of.start) - 1
	l.start = zeroed(l.start, size+2)
	l.entries = resized(l.entries, len(of.entries))
	// The counts stand two places on, so that filling moves each start to where it belongs.
	for _, e := range of.entries {
		*at(l.start, e.index+2)++
	}
	for k := 2; k < len(l.start); k++ {
		l.start[k] += l.start[k-1]
	}
	for k := range int32(size) {
		for _, e := range of.line(k) {
			next := at(l.start, e.index+1)
			*at(l.entries, *next) = entry{index: k, value: e.value}
			*next++
		}
	}
	l.start = l.start[:size+1]
}

// bitset is a set of indices. Walking it gives them in order, at a cost of one word for 64 absent ones.
type bitset []uint64

func words(size int) int { return size>>6 + 1 }

func (b bitset) add(i int32)    { *at(b, i>>6) |= 1 << (i & 63) }
func (b bitset) remove(i int32) { *at(b, i>>6) &^= 1 << (i & 63) }

// set adds an index if member is 1, and removes it if that is 0.
func (b bitset) set(i, member int32) {
	word := at(b, i>>6)
	*word = *word&^(1<<(i&63)) | uint64(member)<<(i&63)
}

func lowest(word int, set uint64) int32  { return int32(word<<6 + bits.TrailingZeros64(set)) }
func highest(word int, set uint64) int32 { return int32(word<<6 + bits.Len64(set) - 1) }

// at is &s[i] without a bounds check, for the inner loops. Their indices are the package's own, checked when the matrix came in.
func at[T any](s []T, i int32) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(unsafe.SliceData(s)), uintptr(i)*unsafe.Sizeof(s[0])))
}

// subtract takes a multiple of a sparse vector from a dense one.
func subtract(x []float64, multiple float64, line []entry) {
	for i := range line {
		*at(x, line[i].index) -= multiple * line[i].value
	}
}

// subtractMarking is subtract, and adds the indices to a set.
func subtractMarking(x []float64, marks bitset, multiple float64, line []entry) {
	for i := range line {
		index := line[i].index
		*at(x, index) -= multiple * line[i].value
		*at(marks, index>>6) |= 1 << (index & 63)
	}
}

func dot(x []float64, line []entry) float64 {
	// Two sums let the processor overlap the additions.
	var even, odd float64
	for ; len(line) >= 2; line = line[2:] {
		even += *at(x, line[0].index) * line[0].value
		odd += *at(x, line[1].index) * line[1].value
	}
	if len(line) > 0 {
		even += *at(x, line[0].index) * line[0].value
	}
	return even + odd
}

// significant reports whether a value is more than negligible. A square is quicker than math.Abs.
func significant(value float64) bool { return value*value > negligible*negligible }

// oneIf compiles to no branch. Loops that keep about half of what they see count with it.
func oneIf(condition bool) int32 {
	if condition {
		return 1
	}
	return 0
}

// resized returns a slice of the given length with any content, in the old one's memory if that is large enough.
func resized[T any](s []T, length int) []T {
	if length <= cap(s) {
		return s[:length]
	}
	return make([]T, length, length+length/8)
}

func zeroed[T any](s []T, length int) []T {
	s = resized(s, length)
	clear(s)
	return s
}

func filled[T any](s []T, length int, value T) []T {
	s = resized(s, length)
	for i := range s {
		s[i] = value
	}
	return s
}

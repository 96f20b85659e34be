package ptpsp

import (
	"cmp"
	"slices"
	"sort"
)

// never is beyond any time, and may be added to itself.
const never = 1 << 60

// span is the slots from one to another, both included.
type span struct{ from, to int }

// spans is a set of slots. Its spans are in order, and neither empty nor touching.
type spans []span

// with appends a span that begins no earlier than the last.
func (s spans) with(next span) spans {
	if next.from > next.to {
		return s
	}
	if last := len(s) - 1; last >= 0 && next.from <= s[last].to+1 {
		s[last].to = max(s[last].to, next.to)
		return s
	}
	return append(s, next)
}

func union(windows [][2]int) (s spans) {
	for _, w := range slices.SortedFunc(slices.Values(windows), func(a, b [2]int) int { return cmp.Compare(a[0], b[0]) }) {
		s = s.with(span{w[0], w[1]})
	}
	return s
}

// moved adds one number to the beginning of each span, and another to its end.
func (s spans) moved(from, to int) (moved spans) {
	for _, one := range s {
		moved = moved.with(span{one.from + from, one.to + to})
	}
	return moved
}

func (s spans) meet(other spans) (both spans) {
	for len(s) > 0 && len(other) > 0 {
		both = both.with(span{max(s[0].from, other[0].from), min(s[0].to, other[0].to)})
		if s[0].to < other[0].to {
			s = s[1:]
		} else {
			other = other[1:]
		}
	}
	return both
}

// mirrored returns the slots shift-t for each slot t.
func (s spans) mirrored(shift int) (mirrored spans) {
	for _, one := range slices.Backward(s) {
		mirrored = append(mirrored, span{shift - one.to, shift - one.from})
	}
	return mirrored
}

// find returns the place of the first span that ends at a slot or later.
func (s spans) find(slot int) int {
	return sort.Search(len(s), func(k int) bool { return s[k].to >= slot })
}

// next returns the first of the set's slots from a given one on, or never.
func (s spans) next(slot int) int {
	if k := s.find(slot); k < len(s) {
		return max(slot, s[k].from)
	}
	return never
}

// hull is for a set that is not empty.
func (s spans) hull() span { return span{s[0].from, s[len(s)-1].to} }

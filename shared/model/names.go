package model

import (
	"hash/maphash"
	"math/bits"
	"strconv"
)

// nameTable numbers names in the order of their arrival. Unlike a map it makes no allocation per name and holds no
// pointers, which is most of a reader's speed on a large model.
type nameTable struct {
	text []byte
	ends []int
	// A slot holds 32 bits of a name's hash above its number plus one, or 0. At most half of the slots are in use.
	slots []uint64
}

var nameSeed = maphash.MakeSeed()

// tableFor returns an empty table with room for the names.
func tableFor(names []string) nameTable {
	return nameTable{
		text:  make([]byte, 0, totalLength(names)),
		ends:  make([]int, 0, len(names)),
		slots: make([]uint64, 2<<bits.Len(uint(len(names)))),
	}
}

func (t *nameTable) count() int { return len(t.ends) }

func (t *nameTable) start(k int) int {
	if k == 0 {
		return 0
	}
	return t.ends[k-1]
}

func (t *nameTable) name(k int) []byte { return t.text[t.start(k):t.ends[k]] }

// find returns a name's number, or -1.
func (t *nameTable) find(name []byte) int {
	if len(t.slots) == 0 {
		return -1
	}
	slot, _ := t.probe(name)
	return int(uint32(*slot)) - 1
}

// add returns a name's number, and whether the name is new.
func (t *nameTable) add(name []byte) (k int, added bool) {
	if 2*t.count() >= len(t.slots) {
		t.grow()
	}
	slot, hash := t.probe(name)
	if *slot != 0 {
		return int(uint32(*slot)) - 1, false
	}
	t.text = append(t.text, name...)
	t.ends = append(t.ends, len(t.text))
	*slot = hash<<32 | uint64(t.count())
	return t.count() - 1, true
}

// probe returns the slot that holds a name, or the empty one where it belongs.
func (t *nameTable) probe(name []byte) (slot *uint64, hash uint64) {
	hash = maphash.Bytes(nameSeed, name) >> 32
	mask := uint64(len(t.slots) - 1)
	for at := hash & mask; ; at = (at + 1) & mask {
		slot = &t.slots[at]
		if *slot == 0 || (*slot>>32 == hash && string(t.name(int(uint32(*slot))-1)) == string(name)) {
			return slot, hash
		}
	}
}

func (t *nameTable) grow() {
	slots := make([]uint64, max(64, 2*len(t.slots)))
	mask := uint64(len(slots) - 1)
	for _, slot := range t.slots {
		if slot == 0 {
			continue
		}
		at := slot >> 32 & mask
		for slots[at] != 0 {
			at = (at + 1) & mask
		}
		slots[at] = slot
	}
	t.slots = slots
}

// strings returns all names by number. They share one allocation.
func (t *nameTable) strings() []string {
	text := string(t.text)
	names := make([]string, t.count())
	for k, end := range t.ends {
		names[k] = text[t.start(k):end]
	}
	return names
}

// The prefixes of made-up names.
const (
	colPrefix = "x"
	rowPrefix = "c"
)

// completeNames returns count unique names. It keeps each given name that fits, and makes up the others from the
// prefix and the position.
func completeNames(given []string, count int, prefix string, fits func(string) bool) []string {
	names := make([]string, count)
	taken := tableFor(given)
	for k, name := range given[:min(count, len(given))] {
		if name == "" || !fits(name) {
			continue
		}
		if _, added := taken.add([]byte(name)); added {
			names[k] = name
		}
	}
	for k := range names {
		if names[k] != "" {
			continue
		}
		name := prefix + strconv.Itoa(k+1)
		for taken.find([]byte(name)) >= 0 {
			name += "_"
		}
		names[k] = name
	}
	return names
}

func anyName(string) bool { return true }

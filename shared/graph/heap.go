package graph

// Heap is a priority queue of numbers, least key first. An item may be in it several times. The zero value is empty.
// container/heap would box every entry.
type Heap struct{ entries []entry }

type entry struct {
	key  float64
	item int32
}

// Len is the number of entries.
func (h *Heap) Len() int { return len(h.entries) }

// Clear removes all entries.
func (h *Heap) Clear() { h.entries = h.entries[:0] }

// Least returns the least key of a heap that is not empty.
func (h *Heap) Least() float64 { return h.entries[0].key }

// Push adds an entry.
func (h *Heap) Push(item int32, key float64) {
	at := len(h.entries)
	h.entries = append(h.entries, entry{})
	for at > 0 && h.entries[(at-1)/2].key > key {
		h.entries[at] = h.entries[(at-1)/2]
		at = (at - 1) / 2
	}
	h.entries[at] = entry{key, item}
}

// Pop removes the entry with the least key.
func (h *Heap) Pop() (item int32, key float64) {
	top, n := h.entries[0], len(h.entries)-1
	last, at := h.entries[n], 0
	for child := 1; child < n; child = 2*at + 1 {
		if child+1 < n && h.entries[child+1].key < h.entries[child].key {
			child++
		}
		if h.entries[child].key >= last.key {
			break
		}
		h.entries[at], at = h.entries[child], child
	}
	h.entries[at] = last
	h.entries = h.entries[:n]
	return top.item, top.key
}

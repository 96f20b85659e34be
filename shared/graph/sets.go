package graph

// Sets is a partition of nodes into sets that can be joined.
type Sets []int32

// NewSets puts each node in a set of its own.
func NewSets(nodes int) Sets {
	s := make(Sets, nodes)
	s.Reset()
	return s
}

// Reset undoes all joins.
func (s Sets) Reset() {
	for v := range s {
		s[v] = int32(v)
	}
}

// Find returns the node that stands for a node's set.
func (s Sets) Find(v int32) int32 {
	for s[v] != v {
		s[v] = s[s[v]]
		v = s[v]
	}
	return v
}

// Join merges the set of v into that of u, and reports whether they were two.
func (s Sets) Join(u, v int32) bool {
	u, v = s.Find(u), s.Find(v)
	s[v] = u
	return u != v
}

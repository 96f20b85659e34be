package symmetry

// orbits is a union-find structure. Only a root's size is kept up.
type orbits struct {
	parent, size []int32
}

func newOrbits(n int) orbits { return orbits{parent: identity(n), size: filled(n, 1)} }

func (o orbits) find(v int32) int32 {
	for o.parent[v] != v {
		o.parent[v] = o.parent[o.parent[v]]
		v = o.parent[v]
	}
	return v
}

func (o orbits) sizeOf(v int32) int32 { return o.size[o.find(v)] }

// join returns the root that remains and the one that it absorbed, which are equal if u and v were joined already.
func (o orbits) join(u, v int32) (root, absorbed int32) {
	root, absorbed = o.find(u), o.find(v)
	if root == absorbed {
		return root, absorbed
	}
	if o.size[root] < o.size[absorbed] {
		root, absorbed = absorbed, root
	}
	o.parent[absorbed] = root
	o.size[root] += o.size[absorbed]
	return root, absorbed
}

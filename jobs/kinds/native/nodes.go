package native

// Nodes is the field "nodes" of a JSON file whose nodes count from zero.
type Nodes int32

// Validate checks the count against the number of times that the file names a node, as memory must go with a file's
// length and not with what it claims. It also checks the optional field "places".
func (n Nodes) Validate(mentions int, places [][2]float64) error {
	switch {
	case n < 1:
		return In("nodes", "there must be at least one node")
	case int(n) > 1000+mentions+len(places):
		return In("nodes", "the file uses few of its %d nodes; number them without gaps", n)
	case len(places) > 0 && len(places) != int(n):
		return In("places", "there are %d places for %d nodes", len(places), n)
	}
	return nil
}

// Have checks the nodes that an element of a list names.
func (n Nodes) Have(list string, index int, nodes ...int32) error {
	for _, v := range nodes {
		if v < 0 || v >= int32(n) {
			return At(list, index, "there is no node %d; the %d nodes count from 0", v, n)
		}
	}
	return nil
}

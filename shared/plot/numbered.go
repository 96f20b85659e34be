package plot

import "strconv"

// Numbered returns faint nodes that are labelled from zero. Without places, the picture places them itself.
func Numbered(count int, places [][2]float64) []Node {
	nodes := make([]Node, count)
	for v := range nodes {
		if nodes[v].Label = strconv.Itoa(v); v < len(places) {
			nodes[v].At = Point{places[v][0], places[v][1]}
		}
	}
	return nodes
}

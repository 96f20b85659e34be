package arbor

import "github.com/coppice-solver/coppice/shared/plot"

// Links draws all edges faintly, and those of a tree in the first colour.
func Links(edges []Edge, tree []int32) []plot.Link {
	links := make([]plot.Link, len(edges))
	for e, edge := range edges {
		links[e] = plot.Link{From: int(edge.From), To: int(edge.To)}
	}
	for _, e := range tree {
		links[e].Colour = 1
	}
	return links
}

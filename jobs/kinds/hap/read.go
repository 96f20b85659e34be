package hap

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// maxVertices bounds a count that nothing else in a file has to bear out.
const maxVertices = 1<<15 - 1

var read = native.JSONReader[Problem](name)

// Validate names the first value that makes no sense.
func (p *Problem) Validate() error {
	switch {
	case p.Vertices < 1 || p.Vertices > maxVertices:
		return native.In("vertices", "there must be from 1 to %d", maxVertices)
	case p.Areas < 1:
		return native.In("areas", "there must be at least 1")
	case p.Limit < 0:
		return native.In("limit", "it is negative")
	case p.Points != nil && len(p.Points) != int(p.Vertices):
		return native.In("points", "there are %d for %d vertices", len(p.Points), p.Vertices)
	}
	known := func(list string, at int, vertices ...int32) error {
		for _, v := range vertices {
			if v < 0 || v >= p.Vertices {
				return native.At(list, at, "there is no vertex %d; they count from 0 to %d", v, p.Vertices-1)
			}
		}
		return nil
	}
	for e, edge := range p.Edges {
		if err := known("edges", e, edge.From, edge.To); err != nil {
			return err
		}
	}
	for s, subset := range p.Subsets {
		switch err := known("subsets", s, subset.Vertices...); {
		case err != nil:
			return err
		case subset.Cost < 0:
			return native.At("subsets", s, "the cost is negative")
		case len(subset.Vertices) == 0:
			return native.At("subsets", s, "it has no vertex")
		case len(slices.Compact(slices.Sorted(slices.Values(subset.Vertices)))) < len(subset.Vertices):
			return native.At("subsets", s, "it lists a vertex twice")
		}
	}
	return nil
}

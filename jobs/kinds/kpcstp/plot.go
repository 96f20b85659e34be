package kpcstp

import (
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	picture := plot.Network{
		Title: fmt.Sprintf("A tree of %d of %d nodes", len(s.Nodes), len(p.Nodes)), Links: arbor.Links(p.Edges, s.Edges),
		Legend: []plot.Key{{Text: "root", Shape: plot.Square, Colour: plot.Dark}, {Text: "in the tree", Colour: 1}, {Text: "left out"}},
	}
	for v, node := range p.Nodes {
		picture.Nodes = append(picture.Nodes, plot.Node{At: plot.Point{X: node.X, Y: node.Y}, Label: fmt.Sprint(v)})
	}
	for _, v := range s.Nodes {
		picture.Nodes[v].Colour = 1
	}
	if p.Root != nil {
		picture.Nodes[*p.Root].Shape, picture.Nodes[*p.Root].Colour = plot.Square, plot.Dark
	}
	return picture.Write(w)
}

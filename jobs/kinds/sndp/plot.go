package sndp

import (
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	const line, ring, served, lost plot.Colour = 1, 2, 3, 4
	picture := plot.Network{
		Title: fmt.Sprintf("%d edges serve %d of %d customers", len(s.Edges), len(s.Served), len(p.Customers)),
		Legend: []plot.Key{
			{Text: "infrastructure", Colour: plot.Dark}, {Text: "ring", Colour: ring}, {Text: "line", Colour: line},
			{Text: "customer", Shape: plot.Square, Colour: served}, {Text: "redundant customer", Shape: plot.Triangle, Colour: served},
			{Text: "not served", Shape: plot.Square, Colour: lost},
		},
		Nodes: plot.Numbered(int(p.Nodes), p.Places),
	}
	for _, v := range p.Infrastructure {
		picture.Nodes[v].Colour = plot.Dark
	}
	for _, c := range p.Customers {
		node := &picture.Nodes[c.Node]
		node.Colour, node.Shape = lost, plot.Square
		if c.Bmax != nil {
			node.Shape = plot.Triangle
		}
	}
	for _, k := range s.Served {
		picture.Nodes[p.Customers[k].Node].Colour = served
	}
	for _, e := range p.Edges {
		picture.Links = append(picture.Links, plot.Link{From: int(e.From), To: int(e.To)})
	}
	for _, e := range s.Edges {
		picture.Links[e].Colour = line
	}
	b := newBuilder(p.contract())
	for e, edge := range b.edges {
		if picture.Links[edge.parts[0]].Colour == line {
			b.lay(int32(e))
		}
	}
	d := b.prune(make([]float64, len(b.customers)))
	for _, e := range d.edges[:d.rings] {
		picture.Links[b.edges[e].parts[0]].Colour = ring
	}
	return picture.Write(w)
}

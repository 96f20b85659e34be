package dndpr

import (
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	const route, relay, target = 1, 2, 3
	picture := plot.Network{
		Title: fmt.Sprintf("%d arcs and %d relays for %d pairs", len(s.Arcs), len(s.Relays), len(p.Pairs)),
		Legend: []plot.Key{
			{Text: "source", Shape: plot.Square, Colour: plot.Dark}, {Text: "target", Shape: plot.Triangle, Colour: target},
			{Text: "relay (any shape)", Colour: relay}, {Text: "passed", Colour: route},
		},
	}
	for v, node := range p.Nodes {
		picture.Nodes = append(picture.Nodes, plot.Node{At: plot.Point{X: node.X, Y: node.Y}, Label: fmt.Sprint(v)})
	}
	for _, arc := range p.Arcs {
		picture.Links = append(picture.Links, plot.Link{From: int(arc.From), To: int(arc.To)})
	}
	for _, a := range s.Arcs {
		picture.Links[a].Colour, picture.Links[a].Arrow, picture.Nodes[p.Arcs[a].To].Colour = route, true, route
	}
	for _, pair := range p.Pairs {
		picture.Nodes[pair.To].Shape, picture.Nodes[pair.To].Colour = plot.Triangle, target
	}
	for _, pair := range p.Pairs {
		picture.Nodes[pair.From].Shape, picture.Nodes[pair.From].Colour = plot.Square, plot.Dark
	}
	for _, v := range s.Relays {
		picture.Nodes[v].Colour = relay
	}
	return picture.Write(w)
}

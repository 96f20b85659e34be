package ndpr

import (
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	const bought, relay, free plot.Colour = 1, 2, 3
	var places [][2]float64
	for _, node := range p.Nodes {
		places = append(places, [2]float64{node.X, node.Y})
	}
	picture := plot.Network{
		Title: fmt.Sprintf("%d edges and %d relays for %d pairs", len(s.Edges), len(s.Relays), len(p.Pairs)),
		Nodes: plot.Numbered(len(places), places),
		Legend: []plot.Key{
			{Text: "end of a pair", Shape: plot.Square, Colour: plot.Dark}, {Text: "relay (any shape)", Colour: relay},
			{Text: "bought edge", Colour: bought}, {Text: "free edge", Colour: free},
		},
	}
	for _, e := range p.Edges {
		link := plot.Link{From: int(e.From), To: int(e.To)}
		if e.Cost == 0 {
			link.Colour, link.Width, link.Dashed = free, 1, true
		}
		picture.Links = append(picture.Links, link)
	}
	for _, e := range s.Edges {
		picture.Links[e].Colour = bought
	}
	for _, pair := range p.Pairs {
		for _, v := range []int32{pair.From, pair.To} {
			picture.Nodes[v].Shape, picture.Nodes[v].Colour = plot.Square, plot.Dark
		}
	}
	for _, v := range s.Relays {
		picture.Nodes[v].Colour = relay
	}
	return picture.Write(w)
}

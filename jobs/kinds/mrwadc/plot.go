package mrwadc

import (
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. Later trees are drawn thinner, so that an arc of several shows them all.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	picture := plot.Network{
		Title:  fmt.Sprintf("%d light-trees to %d destinations", len(s.Trees), len(p.Destinations)),
		Legend: []plot.Key{{Text: "source", Shape: plot.Square, Colour: plot.Dark}, {Text: "destination", Colour: plot.Dark}, {Text: "splitter", Shape: plot.Triangle}},
	}
	for v, splits := range p.Splits {
		node := plot.Node{Label: fmt.Sprint(v)}
		if splits > 1 {
			node.Shape = plot.Triangle
		}
		if p.Points != nil {
			node.At = plot.Point{X: p.Points[v][0], Y: p.Points[v][1]}
		}
		picture.Nodes = append(picture.Nodes, node)
	}
	for t, tree := range s.Trees {
		colour := plot.Colour(t + 1)
		picture.Legend = append(picture.Legend, plot.Key{Text: fmt.Sprint("λ ", tree.Wavelength), Colour: colour})
		for _, a := range tree.Arcs {
			arc, width := p.Arcs[a], 1.5*float64(min(len(s.Trees)-t, 4))
			picture.Nodes[arc.To].Colour = colour
			picture.Links = append(picture.Links, plot.Link{From: int(arc.From), To: int(arc.To), Colour: colour, Width: max(width, 2), Arrow: true})
		}
	}
	for _, d := range p.Destinations {
		picture.Nodes[d].Colour = plot.Dark
	}
	picture.Nodes[p.Source].Shape, picture.Nodes[p.Source].Colour = plot.Square, plot.Dark
	return picture.Write(w)
}

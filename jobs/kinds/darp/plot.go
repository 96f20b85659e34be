package darp

import (
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	n, served := p.requests(), 0
	picture := plot.Network{Legend: []plot.Key{
		{Text: "depot", Shape: plot.Square, Colour: plot.Dark}, {Text: "pick-up", Shape: plot.Triangle, Colour: plot.Dark},
		{Text: "drop-off", Colour: plot.Dark}, {Text: "not served"},
	}}
	for i, stop := range p.Stops {
		node := plot.Node{At: plot.Point{X: stop.X, Y: stop.Y}, Label: fmt.Sprint("+", i), Shape: plot.Triangle}
		if i == 0 || i > 2*n {
			node.Label, node.Shape, node.Colour = "depot", plot.Square, plot.Dark
		} else if i > n {
			node.Label, node.Shape = fmt.Sprint("-", i-n), plot.Circle
		}
		picture.Nodes = append(picture.Nodes, node)
	}
	for k, route := range s.Routes {
		colour := plot.Colour(k + 1)
		for at, i := range route.Stops[1:] {
			picture.Links = append(picture.Links, plot.Link{From: route.Stops[at], To: i, Colour: colour, Width: 1.4, Arrow: true})
			if i <= 2*n {
				picture.Nodes[i].Colour = colour
			}
		}
		served += len(route.Stops)/2 - 1
	}
	for r := 1; r <= n; r++ {
		if picture.Nodes[r].Colour == plot.Faint {
			picture.Links = append(picture.Links, plot.Link{From: r, To: n + r, Width: 1, Dashed: true})
		}
	}
	picture.Title = fmt.Sprintf("%d of %d requests on %d routes", served, n, len(s.Routes))
	return picture.Write(w)
}

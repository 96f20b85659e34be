package hap

import (
	"fmt"
	"io"
	"slices"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. Each area takes the first colour that no earlier one next to it has.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	g := p.newRegion()
	picture := plot.Network{Title: fmt.Sprintf("%d areas of %d vertices", len(s.Areas), g.n), Nodes: make([]plot.Node, g.n)}
	areaOf := make([]int, g.n)
	for a, area := range s.Areas {
		var taken []plot.Colour
		for _, v := range area {
			for _, u := range g.neighbours[v] {
				taken = append(taken, picture.Nodes[u].Colour)
			}
		}
		colour := plot.Colour(1)
		for slices.Contains(taken, colour) {
			colour++
		}
		for _, v := range area {
			areaOf[v], picture.Nodes[v] = a, (plot.Node{Label: fmt.Sprint(v), Colour: colour})
			if p.Points != nil {
				picture.Nodes[v].At = plot.Point{X: p.Points[v][0], Y: p.Points[v][1]}
			}
		}
	}
	for _, e := range p.Edges {
		link := plot.Link{From: int(e.From), To: int(e.To)}
		if areaOf[e.From] == areaOf[e.To] {
			link.Colour, link.Width = picture.Nodes[e.From].Colour, 3
		}
		picture.Links = append(picture.Links, link)
	}
	return picture.Write(w)
}

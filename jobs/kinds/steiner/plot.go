package steiner

import (
	"fmt"
	"io"
	"slices"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	picture := plot.Network{
		Title: fmt.Sprintf("A tree of %d edges", len(s.Edges)),
		Legend: []plot.Key{
			{Text: "terminal or prize", Shape: plot.Square, Colour: 2}, {Text: "Steiner node", Colour: 1}, {Text: "left out", Colour: plot.Faint},
		},
	}
	for v, number := range p.Numbers {
		node := plot.Node{Label: fmt.Sprint(number)}
		if p.Prizes[v] > 0 {
			node.Shape = plot.Square
		}
		if p.Places != nil {
			node.At = p.Places[v]
		}
		picture.Nodes = append(picture.Nodes, node)
	}
	index := func(number int32) int {
		v, _ := slices.BinarySearch(p.Numbers, number)
		return v
	}
	for _, number := range s.Nodes {
		node := &picture.Nodes[index(number)]
		node.Colour = 1 + plot.Colour(node.Shape)
	}
	for _, e := range p.Edges {
		picture.Links = append(picture.Links, plot.Link{From: int(e.From), To: int(e.To)})
	}
	for _, e := range s.Edges {
		picture.Links = append(picture.Links, plot.Link{From: index(e[0]), To: index(e[1]), Colour: 1})
	}
	return picture.Write(w)
}

package cconfl

import (
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. The file has no coordinates, so it draws the solution alone, in rings.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	picture := plot.Network{
		Title: fmt.Sprintf("%d open facilities on a tree of %d edges", len(s.Open), len(s.Edges)),
		Legend: []plot.Key{
			{Text: "root", Shape: plot.Square, Colour: plot.Dark}, {Text: "node", Colour: 1}, {Text: "facility", Shape: plot.Triangle, Colour: 2},
			{Text: "customer", Colour: 3}, {Text: "not served"},
		},
	}
	add := func(node plot.Node) int {
		picture.Nodes = append(picture.Nodes, node)
		return len(picture.Nodes) - 1
	}
	nodes := map[int32]int{p.Root: add(plot.Node{Label: fmt.Sprint("node ", p.Root), Shape: plot.Square, Colour: plot.Dark})}
	for _, e := range s.Edges {
		edge := p.Edges[e]
		for _, v := range []int32{edge.From, edge.To} {
			if _, drawn := nodes[v]; !drawn {
				nodes[v] = add(plot.Node{Label: fmt.Sprint("node ", v), Colour: 1})
			}
		}
		picture.Links = append(picture.Links, plot.Link{From: nodes[edge.From], To: nodes[edge.To], Colour: 1})
	}
	facilities := map[int32]int{}
	for _, i := range s.Open {
		facilities[i] = add(plot.Node{Label: fmt.Sprint("facility ", i), Shape: plot.Triangle, Colour: 2})
		picture.Links = append(picture.Links, plot.Link{From: nodes[p.Facilities[i].Node], To: facilities[i], Colour: 2})
	}
	for k, i := range s.Facilities {
		if customer := add(plot.Node{Label: fmt.Sprint("customer ", k)}); i != nil {
			picture.Nodes[customer].Colour = 3
			picture.Links = append(picture.Links, plot.Link{From: facilities[*i], To: customer, Colour: 3, Width: 1, Dashed: true})
		}
	}
	return picture.Write(w)
}

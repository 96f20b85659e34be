package rdcstp

import (
	"fmt"
	"io"
	"slices"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. It picks out the path to the node that is farthest from the root.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	const branch, longest = 1, 2
	n := p.newNetwork()
	paths := n.within(s.Edges)
	farthest := int32(slices.Index(paths.Distance, slices.Max(paths.Distance)))
	picture := plot.Network{
		Title: fmt.Sprintf("Node %d is farthest from the root, at %.9g of at most %.9g", farthest, paths.Distance[farthest], p.Limit),
		Nodes: plot.Numbered(n.Nodes, p.Places),
		Legend: []plot.Key{
			{Text: "root", Shape: plot.Square, Colour: plot.Dark}, {Text: "tree", Colour: branch}, {Text: "longest path", Colour: longest},
		},
	}
	path := paths.Append(nil, farthest)
	for v, a := range paths.Via {
		if a < 0 {
			picture.Nodes[v].Shape, picture.Nodes[v].Colour = plot.Square, plot.Dark
			continue
		}
		picture.Nodes[v].Colour = branch
		if slices.Contains(path, a) {
			picture.Nodes[v].Colour = longest
		}
		picture.Links = append(picture.Links, plot.Link{From: int(n.Tail[a]), To: v, Colour: picture.Nodes[v].Colour, Arrow: true})
	}
	return picture.Write(w)
}

package netdesign

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. A link's width shows its load, and its colour how full it is.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	audits, _, err := p.audit(s)
	if err != nil {
		return err
	}
	picture := plot.Network{Legend: []plot.Key{{Text: "full", Colour: 2}, {Text: "at least half full", Colour: 1}, {Text: "less than half full", Colour: 3}, {Text: "not used"}}}
	placed := slices.ContainsFunc(p.Nodes, func(n Node) bool { return n.X != p.Nodes[0].X || n.Y != p.Nodes[0].Y })
	for v, n := range p.Nodes {
		if !placed {
			n.X, n.Y = math.Sincos(2 * math.Pi * float64(v) / float64(len(p.Nodes)))
		}
		picture.Nodes = append(picture.Nodes, plot.Node{At: plot.Point{X: n.X, Y: n.Y}, Label: cmp.Or(n.Name, strconv.Itoa(v)), Colour: plot.Dark})
	}
	loads, used := make([]float64, len(p.Links)), 0
	for e, a := range audits {
		for _, shares := range a.shares {
			_, worst := p.carried(shares)
			loads[e] = max(loads[e], worst)
		}
	}
	heaviest := slices.Max(append(loads, 0))
	for e, l := range p.Links {
		link := plot.Link{From: int(l.From), To: int(l.To)}
		if loads[e] > 0 {
			used++
			link.Width, link.Arrow, link.Colour = 0.8+4*loads[e]/heaviest, p.Direction == directed, 3
			if full := loads[e] / audits[e].capacity; full > 0.999 {
				link.Colour = 2
			} else if full >= 0.5 {
				link.Colour = 1
			}
		}
		picture.Links = append(picture.Links, link)
	}
	picture.Title = fmt.Sprintf("%d of %d links carry %d demands on %d routes", used, len(p.Links), len(p.Demands), len(s.Routes))
	return picture.Write(w)
}

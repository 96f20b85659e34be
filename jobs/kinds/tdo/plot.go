package tdo

import (
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. It draws the network, with each track's colour and width for its number of trains.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	report, err := p.audit(s)
	if err != nil {
		return err
	}
	picture := plot.Network{
		Title: fmt.Sprintf("%d trains carry %d of %d blocks", len(s.Trains), len(p.Blocks)-len(report.Missed), len(p.Blocks)),
		Legend: []plot.Key{
			{Text: "trains start or end", Shape: plot.Square, Colour: plot.Dark}, {Text: "a missed block waits", Shape: plot.Triangle, Colour: 4},
			{Text: "track unused"}, {Text: "1 or 2 trains", Colour: 1}, {Text: "3 or 4", Colour: 3}, {Text: "5 or more", Colour: 2},
		},
	}
	starts, ends, waits := map[string]int{}, map[string]int{}, map[int32]bool{}
	for _, train := range s.Trains {
		last := train.Runs[len(train.Runs)-1]
		starts[train.Runs[0][0]]++
		ends[last[len(last)-1]]++
	}
	for _, b := range p.Blocks {
		waits[b.From] = waits[b.From] || slices.Contains(report.Missed, b.Name)
	}
	for v, at := range newNetwork(&Problem{Yards: p.Yards, Tracks: p.Tracks}).places() {
		name := p.Yards[v].Name
		node := plot.Node{At: at, Label: name}
		if waits[int32(v)] {
			node.Shape, node.Colour = plot.Triangle, 4
		} else if starts[name]+ends[name] > 0 {
			node.Shape, node.Colour = plot.Square, plot.Dark
		}
		picture.Nodes = append(picture.Nodes, node)
	}
	for e, track := range p.Tracks {
		link, trains := plot.Link{From: int(track.Ends[0]), To: int(track.Ends[1]), Width: 1}, report.Traffic[e]
		if trains > 0 {
			link.Colour, link.Width = []plot.Colour{1, 3, 2}[min((trains-1)/2, 2)], min(1+0.5*float64(trains), 7)
		}
		picture.Links = append(picture.Links, link)
	}
	return picture.Write(w)
}

// places makes a map, as the file has no coordinates: it moves each yard until its distances to some landmarks are like
// those by rail (stress majorisation; Gansner, Koren and North 2004). Yards without a track stand in a row below.
func (n *network) places() []plot.Point {
	var railed []int32
	at := make([]plot.Point, len(n.Yards))
	for v := range int32(len(at)) {
		if len(n.graph.Out(v)) > 0 {
			railed = append(railed, v)
		}
	}
	// Each landmark is as far as can be from those before it.
	var landmarks []int32
	var miles [][]float64
	nearest, width := slices.Repeat([]float64{inf}, len(at)), 1.0
	for range min(len(railed), 300) {
		v := slices.MaxFunc(railed, func(u, v int32) int { return count(nearest[u] > nearest[v]) - count(nearest[u] < nearest[v]) })
		n.paths.From(n.grains, -1, v)
		landmarks = append(landmarks, v)
		miles = append(miles, slices.Clone(n.paths.Distance))
		for u, distance := range n.paths.Distance {
			nearest[u] = min(nearest[u], distance)
			if distance < inf {
				width = max(width, distance)
			}
		}
	}
	apart := func(k int, v int32) float64 {
		if distance := miles[k%len(miles)][v]; distance < inf {
			return distance/width + 0.01
		}
		return 0.5
	}
	for _, v := range railed {
		at[v] = plot.Point{X: apart(0, v) - apart(1, v), Y: apart(2, v) - apart(3, v) + 0.01*math.Sin(float64(v))}
	}
	for range 100 {
		for _, v := range railed {
			var sum plot.Point
			var weights float64
			pull := func(u int32, want float64) {
				if dx, dy := at[v].X-at[u].X, at[v].Y-at[u].Y; u != v {
					stretch, weight := want/max(math.Hypot(dx, dy), 1e-9), 1/(want*want)
					sum, weights = plot.Point{X: sum.X + weight*(at[u].X+stretch*dx), Y: sum.Y + weight*(at[u].Y+stretch*dy)}, weights+weight
				}
			}
			for k, u := range landmarks {
				pull(u, apart(k, v))
			}
			for _, a := range n.graph.Out(v) {
				pull(n.graph.Head[a], min(n.grains[a]/width, 1)+0.01)
			}
			at[v] = plot.Point{X: sum.X / weights, Y: sum.Y / weights}
		}
	}
	next := plot.Point{X: 1, Y: 1}
	for _, v := range railed {
		next = plot.Point{X: min(next.X, at[v].X), Y: min(next.Y, at[v].Y-0.05)}
	}
	for v := range int32(len(at)) {
		if len(n.graph.Out(v)) == 0 {
			at[v] = next
			next.X += 0.8 / float64(len(at)-len(railed))
		}
	}
	return at
}

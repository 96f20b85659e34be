package tsptw

import (
	"fmt"
	"io"
	"slices"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. The files have no coordinates, so it draws the tour through time, a row for each stop.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	stops, times := slices.Concat([]int32{0}, s.Order, []int32{0}), []float64{p.Windows[0][0]}
	waits := make([]bool, len(stops))
	for k, v := range stops[1:] {
		arrival := times[k]
		if v != stops[k] {
			arrival += p.Times[stops[k]][v]
		}
		times = append(times, max(arrival, p.Windows[v][0]))
		waits[k+1] = arrival < p.Windows[v][0]
	}
	start, end := times[0], times[len(times)-1]
	picture := plot.Network{
		Title: fmt.Sprintf("A tour of %d customers. Time runs to the right, from %.10g to %.10g; grey lines are windows", len(s.Order), start, end),
		Legend: []plot.Key{
			{Text: "depot", Shape: plot.Square, Colour: plot.Dark}, {Text: "customer", Colour: 1}, {Text: "waited for", Shape: plot.Triangle, Colour: 2},
		},
	}
	for k, v := range stops {
		at := func(time float64) plot.Point {
			return plot.Point{X: (min(max(time, start), end) - start) / max(end-start, 1e-9), Y: -float64(k) / float64(len(stops))}
		}
		stop := plot.Node{At: at(times[k]), Label: fmt.Sprint(v), Colour: 1}
		if v == 0 {
			stop.Shape, stop.Colour = plot.Square, plot.Dark
		} else if waits[k] {
			stop.Shape, stop.Colour = plot.Triangle, 2
		}
		picture.Nodes = append(picture.Nodes, plot.Node{At: at(p.Windows[v][0])}, plot.Node{At: at(p.Windows[v][1])}, stop)
		picture.Links = append(picture.Links, plot.Link{From: 3 * k, To: 3*k + 1, Width: 2})
		if k > 0 {
			picture.Links = append(picture.Links, plot.Link{From: 3*k - 1, To: 3*k + 2, Colour: 1})
		}
	}
	return picture.Write(w)
}

package tsptw

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/model"
)

// Export implements native.Problem. The model has a binary for each arc that can be in time, and a time for each customer,
// linked as by Miller, Tucker and Zemlin (1960). Arcs that are too short to rule out a cycle also order positions.
func (p *Problem) Export() (*model.Model, error) {
	b, d := &method.Builder{Named: true}, p.data()
	earliest, latest := make([]float64, d.nodes), make([]float64, d.nodes)
	leave, enter, clock, place := make([]int32, d.nodes), make([]int32, d.nodes), make([]int32, d.nodes), make([]int32, d.nodes)
	count := float64(d.nodes)
	for v := range d.nodes {
		// Times count from the start, as a solver's tolerances are absolute.
		window := p.Windows[v%len(p.Windows)]
		earliest[v], latest[v] = max(window[0]-p.Windows[0][0], 0), max(window[1]-p.Windows[0][0], 0)
		if v == 0 {
			latest[v] = 0
		} else {
			enter[v] = b.Row(1, 1, "enter", v)
		}
		if v < d.nodes-1 {
			leave[v] = b.Row(1, 1, "leave", v)
		}
		clock[v], place[v] = b.Column(model.Continuous, 0, latest[v], "time", v), -1
		b.Lower[clock[v]] = earliest[v]
	}
	// order adds: if the arc is used, then the second column is at least so much above the first.
	order := func(arc, first, second int32, above float64, stem string, i, j int) {
		if most := b.Upper[first] + above - b.Lower[second]; most > 0 {
			row := b.Row(-inf, most-above, stem, i, j)
			b.Add(row, first, 1)
			b.Add(row, second, -1)
			b.Add(row, arc, most)
		}
	}
	for ij, open := range d.arcs() {
		i, j := ij/d.nodes, ij%d.nodes
		if !open || p.Windows[0][0]+earliest[i]+d.time[ij] > d.latest[j] {
			continue
		}
		arc := b.Column(model.Integer, d.cost[ij], 1, "arc", i, j)
		b.Add(leave[i], arc, 1)
		b.Add(enter[j], arc, 1)
		order(arc, clock[i], clock[j], d.time[ij], "travel", i, j)
		if i > 0 && j < d.nodes-1 && d.time[ij] <= 1e-6*count*(1+latest[i]-earliest[j]) {
			for _, v := range []int{i, j} {
				if place[v] < 0 {
					place[v] = b.Column(model.Continuous, 0, count, "place", v)
				}
			}
			order(arc, place[i], place[j], 1, "follow", i, j)
		}
	}
	return b.Finish(), nil
}

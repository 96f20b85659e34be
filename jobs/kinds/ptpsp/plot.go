package ptpsp

import (
	"cmp"
	"fmt"
	"io"

	"github.com/coppice-solver/coppice/shared/plot"
)

// Plot implements native.Problem. Activities that precedences join have one colour, and outages are grey.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	j := p.newProject()
	shown := span{never, j.makespan(s.Starts) - 1}
	for _, start := range s.Starts {
		shown.from = min(shown.from, start)
	}
	chart := plot.Gantt{Title: fmt.Sprintf("%d activities with a makespan of %d", len(p.Activities), shown.to+1)}
	for r, resource := range p.Resources {
		lane, from := plot.Lane{Label: cmp.Or(resource.Name, fmt.Sprint("resource ", r))}, shown.from
		for _, open := range append(j.open[r].meet(spans{shown}), span{from: shown.to + 1}) {
			if from < open.from {
				lane.Bars = append(lane.Bars, plot.Bar{From: float64(from), To: float64(open.from), Label: "not available"})
			}
			from = open.to + 1
		}
		chart.Lanes = append(chart.Lanes, lane)
	}
	rest := plot.Lane{Label: "no resource"}
	for k, block := range j.blocks {
		for _, a := range block {
			activity := p.Activities[a]
			bar := plot.Bar{
				From: float64(s.Starts[a]), To: float64(s.Starts[a] + activity.Duration), Label: cmp.Or(activity.Name, fmt.Sprint(a)), Colour: plot.Colour(k + 1),
			}
			for _, r := range activity.Resources {
				chart.Lanes[r].Bars = append(chart.Lanes[r].Bars, bar)
			}
			if len(activity.Resources) == 0 {
				rest.Bars = append(rest.Bars, bar)
			}
		}
	}
	if rest.Bars != nil {
		chart.Lanes = append(chart.Lanes, rest)
	}
	return chart.Write(w)
}

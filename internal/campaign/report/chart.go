package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plot"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
)

const (
	// instant is the least time that a logarithmic axis or a ratio takes, in seconds.
	instant = 0.001
	// mostCurves is how many runs a chart of bounds draws. More would hide each other.
	mostCurves = 60
)

// style is the line of a configuration, without its points.
func style(index int, name string) plot.Line {
	return plot.Line{Label: name, Colour: index, Dashed: index/plot.Colours%2 == 1}
}

// addRising draws how many of some sorted values lie at or below x, times a unit.
func addRising(c *plot.Chart, line plot.Line, sorted []float64, unit float64) {
	c.Legend = append(c.Legend, line)
	line.Points, line.End = []plot.Point{{X: c.X.From}}, c.X.To
	for count, value := range sorted {
		line.Points = append(line.Points, plot.Point{X: value, Y: unit * float64(count+1)})
	}
	c.Lines = append(c.Lines, line)
}

// overview returns the solved-over-time plot and the performance profile of the common runs.
func (a *Analysis) overview() []plot.Chart {
	if a.Common == 0 {
		return nil
	}
	clock := plot.Axis{Label: "seconds", From: 1, To: instant, Log: true}
	costs := make([][]float64, len(a.Configs))
	for _, runs := range a.cells {
		for i, m := range runs {
			seconds := max(m.Charged, instant)
			clock.From, clock.To = min(clock.From, seconds/1.5), max(clock.To, seconds*1.2)
			if !m.Solved {
				seconds = math.Inf(1)
			}
			costs[i] = append(costs[i], seconds)
		}
	}
	ratios, common := stats.PerformanceRatios(costs), float64(a.Common)
	solved := plot.Chart{Title: "Solved over time", X: clock, Y: plot.Axis{Label: "runs solved", To: 1.04 * common, LeastStep: 1}}
	profile := plot.Chart{Title: "Performance profile", Y: plot.Axis{Label: "% of runs", To: 104}, X: plot.Axis{
		Label: "time as a multiple of the fastest configuration's", From: 1, To: 1.1 * slices.Max(append(slices.Concat(ratios...), 2)), Log: true,
	}}
	for i, config := range a.Configs {
		addRising(&solved, style(i, config.Name), solvedSeconds(a.column(a.cells, i)), 1)
		addRising(&profile, style(i, config.Name), ratios[i], 100/common)
	}
	if a.hasVirtualBest() {
		addRising(&solved, plot.Line{Label: virtualBest, Colour: plot.Colours - 1, Dashed: true}, solvedSeconds(a.column(a.cells, len(a.Configs))), 1)
	}
	return []plot.Chart{solved, profile}
}

func solvedSeconds(runs []*Measured) (sorted []float64) {
	for _, m := range runs {
		if m.Solved {
			sorted = append(sorted, max(m.Charged, instant))
		}
	}
	slices.Sort(sorted)
	return sorted
}

// progress draws the objective and the bound of each of an instance's runs. It has no lines if they have neither.
func (a *Analysis) progress(instance string) plot.Chart {
	c, runs := plot.Chart{Title: instance}, a.byInstance[instance]
	if len(runs) > mostCurves {
		c.Title = fmt.Sprintf("%s (the first %d of %d runs)", instance, mostCurves, len(runs))
		runs = runs[:mostCurves]
	}
	var all, finals []float64
	longest := instant
	for _, m := range runs {
		longest = max(longest, m.Result.Seconds)
		colour := a.configIndex[m.Config]
		if !slices.ContainsFunc(c.Legend, func(l plot.Line) bool { return l.Colour == colour }) {
			c.Legend = append(c.Legend, plot.Line{Label: m.Config, Colour: colour})
		}
		for side, points := range curves(m.Result) {
			if len(points) == 0 {
				continue
			}
			for _, p := range points {
				all = append(all, p.Y)
			}
			finals = append(finals, all[len(all)-1])
			label := fmt.Sprintf("%s, seed %d: %s", m.Config, m.Seed, [2]string{"objective", "bound"}[side])
			c.Lines = append(c.Lines, plot.Line{Label: label, Points: points, End: m.Result.Seconds, Colour: colour, Dashed: side == 1})
		}
	}
	if len(finals) == 0 {
		return c
	}
	// First solutions and first bounds can be so far off that all else would be one flat line.
	low, high := slices.Min(finals), slices.Max(finals)
	reach := max(high-low, math.Abs(low)/4, 1)
	all = slices.DeleteFunc(all, func(value float64) bool { return value < low-reach || value > high+reach })
	low, high = slices.Min(all), slices.Max(all)
	margin := max(0.08*(high-low), 1e-5*math.Abs(low), 1e-5)
	c.X = plot.Axis{Label: "seconds (objective solid, bound dashed)", To: 1.03 * longest}
	c.Y = plot.Axis{From: low - margin, To: high + margin}
	return c
}

// curves returns a job's objective over time, and then its bound.
func curves(job *client.Job) (both [2][]plot.Point) {
	final := client.Point{Seconds: job.Seconds, Objective: job.Objective, Bound: job.Bound}
	for _, p := range append(slices.Clip(job.History), final) {
		for side, value := range []*float64{p.Objective, p.Bound} {
			if value != nil {
				both[side] = append(both[side], plot.Point{X: p.Seconds, Y: *value})
			}
		}
	}
	return both
}

package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/stats"
)

// A chart's plotting area, in SVG units. page.html draws the margins around it.
const (
	plotWidth, plotHeight = 400.0, 210.0
	// colours is the number of classes c0, c1, ... in page.html.
	colours = 8
	// instant is the least time that a logarithmic axis or a ratio takes, in seconds.
	instant = 0.001
)

type chart struct {
	Title, XLabel, YLabel string
	XTicks, YTicks        []tick
	Lines                 []line
}

type tick struct {
	At    float64
	Label string
}

type line struct {
	Label, Path string
	Colour      int
	Dashed      bool
}

type point struct{ x, y float64 }

type axis struct {
	from, to float64
	log      bool
}

// share places a value on the axis, from 0 to 1. One that is off the chart lands just outside.
func (a axis) share(value float64) float64 {
	share := (value - a.from) / (a.to - a.from)
	if a.log {
		share = math.Log(value/a.from) / math.Log(a.to/a.from)
	}
	return min(max(share, -0.1), 1.1)
}

// marks returns round values along the axis, at least a step apart if it is linear.
func (a axis) marks(leastStep float64) (marks []float64) {
	if a.log && a.to/a.from > 5 {
		factors := []float64{1, 2, 5}
		if a.to/a.from > 300 {
			factors = factors[:1]
		}
		for power := math.Floor(math.Log10(a.from)); power <= math.Log10(a.to); power++ {
			for _, factor := range factors {
				marks = append(marks, factor*math.Pow(10, power))
			}
		}
		return slices.DeleteFunc(marks, func(mark float64) bool { return mark < a.from || mark > a.to })
	}
	rough := max((a.to-a.from)/6, leastStep)
	unit := math.Pow(10, math.Floor(math.Log10(rough)))
	steps := []float64{unit, 2 * unit, 5 * unit, 10 * unit}
	step := steps[max(0, slices.IndexFunc(steps, func(step float64) bool { return step >= rough }))]
	for i := range 8 {
		if mark := (math.Ceil(a.from/step) + float64(i)) * step; mark <= a.to {
			marks = append(marks, mark+0)
		}
	}
	return marks
}

// frame scales values to a chart.
type frame struct{ x, y axis }

func (f frame) place(p point) point {
	return point{math.Round(10*plotWidth*f.x.share(p.x)) / 10, math.Round(10*plotHeight*(1-f.y.share(p.y))) / 10}
}

func (f frame) chart(title, xLabel, yLabel string, leastYStep float64) chart {
	c := chart{Title: title, XLabel: xLabel, YLabel: yLabel}
	for _, mark := range f.x.marks(0) {
		c.XTicks = append(c.XTicks, tick{f.place(point{mark, f.y.from}).x, strconv.FormatFloat(mark, 'g', 6, 64)})
	}
	for _, mark := range f.y.marks(leastYStep) {
		c.YTicks = append(c.YTicks, tick{f.place(point{f.x.from, mark}).y, strconv.FormatFloat(mark, 'g', 8, 64)})
	}
	return c
}

// steps returns the path of a value that holds from each point to the next, and from the last until the end.
func (f frame) steps(points []point, end float64) string {
	if len(points) == 0 {
		return ""
	}
	var path strings.Builder
	last := f.place(points[0])
	fmt.Fprintf(&path, "M%g %g", last.x, last.y)
	for _, p := range points[1:] {
		if at := f.place(p); at.y != last.y {
			fmt.Fprintf(&path, "H%gV%g", at.x, at.y)
			last = at
		}
	}
	fmt.Fprintf(&path, "H%g", f.place(point{end, f.y.from}).x)
	return path.String()
}

// rising draws, for each configuration, how many of its sorted values lie at or below x, times a unit.
func (a *Analysis) rising(c chart, f frame, sorted [][]float64, unit float64) chart {
	for i, config := range a.Configs {
		points := []point{{f.x.from, 0}}
		for count, value := range sorted[i] {
			points = append(points, point{value, unit * float64(count+1)})
		}
		c.Lines = append(c.Lines, line{Label: config.Name, Path: f.steps(points, f.x.to), Colour: i % colours, Dashed: i/colours%2 == 1})
	}
	return c
}

// overview returns the solved-over-time plot and the performance profile of the common runs.
func (a *Analysis) overview() []chart {
	if a.Common == 0 {
		return nil
	}
	costs, times := make([][]float64, len(a.Configs)), make([][]float64, len(a.Configs))
	index, clock := map[client.RunID]int{}, axis{from: 1, to: instant, log: true}
	for i, config := range a.Configs {
		costs[i] = slices.Repeat([]float64{math.Inf(1)}, a.Common)
		for _, m := range Where(a.Of(config.Name), isCommon) {
			cell, seconds := client.RunID{Instance: m.Instance, Seed: m.Seed}, max(m.Charged, instant)
			if _, found := index[cell]; !found {
				index[cell] = len(index)
			}
			clock.from, clock.to = min(clock.from, seconds/1.5), max(clock.to, seconds*1.2)
			if m.Solved {
				costs[i][index[cell]], times[i] = seconds, append(times[i], seconds)
			}
		}
		slices.Sort(times[i])
	}
	ratios, common := stats.PerformanceRatios(costs), float64(a.Common)
	solved := frame{clock, axis{to: 1.04 * common}}
	profile := frame{axis{from: 1, to: 1.1 * slices.Max(append(slices.Concat(ratios...), 2)), log: true}, axis{to: 104}}
	return []chart{
		a.rising(solved.chart("Solved over time", "seconds", "runs solved", 1), solved, times, 1),
		a.rising(profile.chart("Performance profile", "time as a multiple of the fastest configuration's", "% of runs", 1), profile, ratios, 100/common),
	}
}

// progress draws the objective and the bound of each of an instance's runs.
func (a *Analysis) progress(instance string, runs []Measured) chart {
	var all, finals []float64
	longest, curves := instant, make([][2][]point, len(runs))
	for i, m := range runs {
		longest = max(longest, m.Result.Seconds)
		final := client.Point{Seconds: m.Result.Seconds, Objective: m.Result.Objective, Bound: m.Result.Bound}
		for _, p := range append(slices.Clip(m.Result.History), final) {
			for side, value := range []*float64{p.Objective, p.Bound} {
				if value != nil {
					curves[i][side], all = append(curves[i][side], point{p.Seconds, *value}), append(all, *value)
				}
			}
		}
		for _, curve := range curves[i] {
			if len(curve) > 0 {
				finals = append(finals, curve[len(curve)-1].y)
			}
		}
	}
	if len(finals) == 0 {
		return chart{Title: instance}
	}
	// First solutions and first bounds can be so far off that all else would be one flat line.
	low, high := slices.Min(finals), slices.Max(finals)
	reach := max(high-low, math.Abs(low)/4, 1)
	all = slices.DeleteFunc(all, func(value float64) bool { return value < low-reach || value > high+reach })
	low, high = slices.Min(all), slices.Max(all)
	margin := max(0.08*(high-low), 1e-5*math.Abs(low), 1e-5)
	f := frame{axis{to: 1.03 * longest}, axis{from: low - margin, to: high + margin}}
	c := f.chart(instance, "seconds", "", 0)
	for i, m := range runs {
		colour := slices.IndexFunc(a.Configs, func(config client.CampaignConfig) bool { return config.Name == m.Config }) % colours
		for side, name := range []string{"objective", "bound"} {
			label := fmt.Sprintf("%s, seed %d: %s", m.Config, m.Seed, name)
			c.Lines = append(c.Lines, line{Label: label, Path: f.steps(curves[i][side], m.Result.Seconds), Colour: colour, Dashed: side == 1})
		}
	}
	return c
}

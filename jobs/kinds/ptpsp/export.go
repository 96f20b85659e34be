package ptpsp

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/model"
)

// Export implements native.Problem. The model is disjunctive, so its size does not depend on the number of slots.
func (p *Problem) Export() (*model.Model, error) {
	j, b := p.newProject(), &method.Builder{Named: true}
	if j.hopeless {
		b.Add(b.Row(1, inf, "some_start"), b.Column(model.Integer, 1, 0, "makespan"), 1)
		return b.Finish(), nil
	}
	delays := j.timing(b, j.starts, 0)
	for a, starts := range j.starts {
		if len(starts) > 1 {
			choose := j.confine(b, a, delays[a], starts[0].from)
			for k, s := range starts {
				choose(k, s)
			}
		}
	}
	for _, pair := range j.rivals() {
		before := b.Column(model.Integer, 0, 1, "before", pair[0], pair[1])
		for k, first := range pair {
			// The row of the first holds if before is 1, and that of the second if it is 0.
			second := pair[1-k]
			gap := float64(j.starts[first][0].from + p.Activities[first].Duration - j.starts[second][0].from)
			big := gap + b.Upper[delays[first]]
			row := b.Row(gap-big*float64(1-k), inf, "apart", first, second)
			b.Add(row, delays[second], 1)
			b.Add(row, delays[first], -1)
			b.Add(row, before, big*float64(2*k-1))
		}
	}
	return b.Finish(), nil
}

// timing adds the makespan and the lags, and returns a column for each activity's delay after the first of its starts.
func (j *project) timing(b *method.Builder, starts []spans, bound float64) (delays []int32) {
	makespan, latest := b.Column(model.Integer, 1, inf, "makespan"), 0.0
	for a, s := range starts {
		hull, duration := s.hull(), j.Activities[a].Duration
		delays = append(delays, b.Column(model.Continuous, 0, float64(hull.to-hull.from), "delay", a))
		latest = max(latest, float64(hull.to+duration))
		end := b.Row(float64(hull.from+duration), inf, "end", a)
		b.Add(end, makespan, 1)
		b.Add(end, delays[a], -1)
	}
	b.Lower[makespan], b.Upper[makespan] = bound, max(bound, latest)
	for k, arc := range j.Precedences {
		gap := starts[arc.From][0].from + j.Activities[arc.From].Duration - starts[arc.To][0].from
		lag := b.Row(float64(gap+arc.MinLag), inf, "lag", k)
		if arc.MaxLag != nil {
			b.RowUpper[lag] = float64(gap + *arc.MaxLag)
		}
		b.Add(lag, delays[arc.To], 1)
		b.Add(lag, delays[arc.From], -1)
	}
	return delays
}

// confine makes an activity start in one of several spans. It returns the function that adds the column for the k-th.
func (j *project) confine(b *method.Builder, a int, delay int32, earliest int) func(k int, s span) int32 {
	once, from, to := b.Row(1, 1, "once", a), b.Row(0, inf, "from", a), b.Row(-inf, 0, "to", a)
	b.Add(from, delay, 1)
	b.Add(to, delay, 1)
	return func(k int, s span) int32 {
		column := b.Column(model.Integer, 0, 1, "window", a, k)
		b.Add(once, column, 1)
		b.Add(from, column, float64(earliest-s.from))
		b.Add(to, column, float64(earliest-s.to))
		return column
	}
}

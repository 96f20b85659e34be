package darp

import (
	"cmp"
	"slices"
	"sort"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
	"github.com/coppice-solver/coppice/shared/wire"
)

// walk removes and reinserts requests under simulated annealing, after Christiaens and Vanden Berghe (2020).
// The count of requests is too flat to steer by. So it minimises the length of the tours, which makes room, plus a
// penalty for each request that is left out, which grows while that lasts.
type walk struct {
	*plan
	*method.Run
	waiting []int
	penalty []float64
	// changed has the tours that the current step has touched, and before their stops at its start.
	changed []*tour
	before  map[*tour][]int
	// removed are the requests that the step took out, also marked in out. left are those that it could not place.
	removed, left []int
	out           []bool
}

// The settings of the walk. Penalties and temperatures are in mean times from one stop to another.
const (
	leastPenalty = 4
	growth       = 0.002
	decay        = 0.001
	hot, cold    = 0.8, 0.1
	mostTours    = 3
	longest      = 6
)

// improve fills a plan, walks on from it for a number of steps, and offers the best that it meets.
func (s *solver) improve(r *method.Run, p *plan, steps int) error {
	w := &walk{
		plan: p, Run: r, waiting: p.fill(r.Random), before: map[*tour][]int{}, out: make([]bool, p.n+1),
		penalty: slices.Repeat([]float64{leastPenalty * s.unit}, p.n+1),
	}
	best, fewest, enough := p.solution(), len(w.waiting), float64(len(p.servable))+r.Task.Bound
	offer := func() error {
		_, err := r.Offer(best)
		return err
	}
	record := func() bool { return float64(fewest-len(p.servable)) < r.Best() }
	for step, temperature := 0, 0.0; step < steps && fewest > 0 && float64(fewest) > enough; step++ {
		if step%128 == 0 {
			if record() {
				if err := offer(); err != nil {
					return err
				}
			}
			if r.Stopped() {
				break
			}
			spent := float64(step) / float64(steps)
			if r.Task.Ticket.Type == wire.Neighbourhood && r.Task.Budget > 0 {
				spent = max(spent, r.Elapsed().Seconds()/r.Task.Budget.Seconds())
			}
			temperature = s.unit * anneal.Geometric(hot, cold, spent)
			for _, request := range p.servable {
				w.penalty[request] -= 128 * decay * (w.penalty[request] - leastPenalty*s.unit)
			}
		}
		if w.step(temperature) && len(w.waiting) <= fewest && (len(w.waiting) < fewest || step%16 == 0) {
			best, fewest = p.solution(), len(w.waiting)
		}
		for _, request := range w.waiting {
			w.penalty[request] += growth * s.unit
		}
	}
	// A neighbourhood's equal solutions give later ones somewhere else to start.
	if record() || r.Task.Ticket.Type == wire.Neighbourhood {
		return offer()
	}
	return nil
}

// step reports whether it kept its change.
func (w *walk) step(temperature float64) bool {
	rise := 0.0
	for _, t := range w.tours {
		w.before[t] = append(w.before[t][:0], t.stops...)
		rise -= float64(t.length)
	}
	w.ruin()
	// Those that were waiting fitted nowhere, so only the changed tours can take them.
	w.left = append(append(w.left[:0], w.removed...), w.waiting...)
	shuffle(w.Random, w.left)
	if w.Random.IntN(3) == 0 {
		slices.SortStableFunc(w.left, func(a, b int) int { return cmp.Compare(w.penalty[b], w.penalty[a]) })
	}
	w.left = slices.DeleteFunc(w.left, func(r int) bool {
		tours := w.changed
		if w.out[r] {
			tours = w.tours
		}
		t := w.insert(r, tours, w.Random)
		w.out[r] = false
		if t != nil && !slices.Contains(w.changed, t) {
			w.changed = append(w.changed, t)
		}
		return t != nil
	})
	for _, t := range w.tours {
		rise += float64(t.length)
	}
	for _, r := range w.left {
		rise += w.penalty[r]
	}
	for _, r := range w.waiting {
		rise -= w.penalty[r]
	}
	if rise < anneal.Threshold(w.Random, temperature) || len(w.left) < len(w.waiting) {
		w.waiting, w.left = w.left, w.waiting
		return true
	}
	for _, t := range w.changed {
		w.set(t, w.before[t])
	}
	return false
}

// ruin takes a run of stops out of each of a few tours, all around the time of one request.
func (w *walk) ruin() {
	among := w.servable
	if len(w.waiting) > 0 && w.Random.IntN(2) == 0 {
		among = w.waiting
	}
	centre := among[w.Random.IntN(len(among))]
	time := w.early[centre] + w.Random.IntN(w.late[w.n+centre]-w.early[centre]+1)
	w.changed, w.removed = w.changed[:0], w.removed[:0]
	for range 1 + w.Random.IntN(mostTours) {
		t := w.tours[w.Random.IntN(len(w.tours))]
		if slices.Contains(w.changed, t) {
			continue
		}
		w.changed = append(w.changed, t)
		inner := len(t.stops) - 2
		count := min(1+w.Random.IntN(longest), inner)
		from := min(max(sort.SearchInts(t.first, time)-w.Random.IntN(count+1), 1), inner+1-count)
		for _, i := range t.stops[from : from+count] {
			if r := w.request(i); !w.out[r] {
				w.out[r] = true
				w.removed = append(w.removed, r)
			}
		}
		w.set(t, slices.DeleteFunc(t.stops, func(i int) bool { return i != w.end && w.out[w.request(i)] }))
	}
}

// request returns that of a stop other than the end depot.
func (g *network) request(stop int) int {
	if stop > g.n {
		return stop - g.n
	}
	return stop
}

package hap

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// priceByTabu prices by tabu search, which adds or drops a vertex at a time. It starts from the areas of the LP solution and
// from single vertices, and looks longer while it has found nothing.
func (s *solver) priceByTabu(q *bcp.Query, effort int) {
	const starts, steps = 24, 40
	w := tabuPricer{patch: &s.explorer.patch, gauge: s.gauge, query: q, free: make([]int, s.n), inside: make([]bool, s.n)}
	for round := 1; round <= effort && !q.Improves(); round *= 2 {
		used := q.Random.Perm(len(q.Used))
		for i := 0; i < starts*round && !q.Stopped(); i++ {
			start := []int32{q.Random.Int32N(int32(s.n))}
			if i%2 == 0 && len(used) > 0 {
				start = q.Used[used[i/2%len(used)]].Items
			}
			if !q.Closed[start[0]] && s.alone[start[0]] <= s.limit {
				w.walk(start, steps*round)
			}
		}
	}
}

type tabuPricer struct {
	*patch
	gauge *gauge
	query *bcp.Query
	// free is the step from which each vertex may move again.
	free   []int
	step   int
	inside []bool
}

func (w *tabuPricer) walk(start []int32, steps int) {
	q := w.query
	for _, v := range start {
		w.add(v)
		w.inside[v] = true
	}
	w.step += w.n
	// The area may pass the limit, at a price that rises while it does. Otherwise a full one could only shrink.
	penalty, lowest := 1.0, inf
	for range steps {
		value := w.load - q.Bonus[0]
		for _, v := range w.area {
			value -= q.Prices[v]
		}
		if w.load > w.limit {
			penalty *= 1.5
		} else if penalty, lowest = max(penalty/1.5, 0.01), min(lowest, value); value < 0 {
			q.Note(bcp.Part{Items: w.area, Cost: w.load})
		}
		v := w.choose(penalty, lowest-value)
		if v == none {
			break
		}
		w.inside[v] = !w.inside[v]
		if w.inside[v] {
			w.add(v)
		} else {
			w.remove(slices.Index(w.area, v))
		}
		w.step++
		w.free[v] = w.step + 1 + q.Random.IntN(2+len(w.area)/2)
	}
	for _, v := range w.area {
		w.inside[v] = false
	}
	w.clear()
}

// choose returns the best vertex to add or drop. One that is tabu must change the reduced cost by less than record.
func (w *tabuPricer) choose(penalty, record float64) int32 {
	q, best, least := w.query, int32(none), inf
	beats := func(v int32, load, price float64) (float64, bool) {
		change, excess := load-price, max(w.load+load-w.limit, 0)
		score := change + penalty*excess
		return score, score < least && (w.free[v] <= w.step || excess == 0 && change < record-1e-6)
	}
	for _, v := range w.area {
		for _, u := range w.neighbours[v] {
			score, better := beats(u, w.extra[u], q.Prices[u])
			if better && !w.inside[u] && !q.Closed[u] && !slices.ContainsFunc(q.Apart[u], func(x int32) bool { return w.inside[x] }) {
				best, least = u, score
			}
		}
	}
	for _, v := range w.area {
		saved := w.own[v]
		for _, s := range w.of[v] {
			if w.met[s] == 1 {
				saved += w.shared[s].Cost
			}
		}
		if score, better := beats(v, -saved, -q.Prices[v]); better && len(w.area) > 1 && w.gauge.connected(w.area, v, none) {
			best, least = v, score
		}
	}
	return best
}

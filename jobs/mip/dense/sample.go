package dense

import (
	"math/rand/v2"
	"time"
)

const (
	// sampleEffort is the most time for an estimate, whose first nodes are slow as they learn their pseudocosts.
	sampleEffort = 2 * time.Second
	// mostSamples is enough for an estimate of a small tree, and perDepth is about how many nodes a sample visits at each depth.
	mostSamples, perDepth = 100, 3
)

// sample estimates the work of a dense search by visiting a few nodes at each depth, each of which stands for many
// (Knuth, 1975; Chen, 1992). A nil sample visits them all.
type sample struct {
	// level has the estimated number of nodes at each depth so far.
	level []float64
	// weight is the number of nodes that the one in hand stands for, and work the sum of their weighted work.
	weight, work float64
	booked       int64
	random       *rand.Rand
}

// book adds the work since its last call, and returns the weight that it gave it.
func (s *sample) book(t *tree) float64 {
	if s == nil {
		return 1
	}
	s.work += s.weight * float64(t.problem.Work-s.booked)
	s.booked = t.problem.Work
	return s.weight
}

// admits decides whether to visit a child of a node with the given weight. Children that would stand for too little of
// their depth are mostly left out, and the others count for more, which keeps the estimate unbiased.
func (s *sample) admits(depth int, weight float64) bool {
	if s == nil {
		return true
	}
	if depth == len(s.level) {
		s.level = append(s.level, 0)
	}
	s.weight = max(weight, s.level[depth]/perDepth)
	if s.random.Float64()*s.weight >= weight {
		return false
	}
	s.level[depth] += s.weight
	return true
}

// estimate returns the seconds that the whole search of the first node would take, or +Inf if even a sample is slow.
func (t *tree) estimate(random *rand.Rand) float64 {
	began, work := t.host.Elapsed(), t.problem.Work
	t.limit = began + sampleEffort
	t.poll()
	root := t.problem.Start(t.domain.Lower, t.domain.Upper)
	t.relax(root)
	total, samples := 0.0, 0.0
	for !t.halted && (samples == 0 || t.host.Elapsed()-began < trialSlice && samples < mostSamples) {
		t.sample = &sample{weight: 1, random: random, booked: t.problem.Work}
		t.visit(root, 0, t.known, nil)
		if !t.halted {
			t.sample.book(t)
			total, samples = total+t.sample.work, samples+1
		}
	}
	if samples == 0 || t.troubles >= maxTroubles {
		return inf
	}
	return total / samples * (t.host.Elapsed() - began).Seconds() / float64(t.problem.Work-work)
}

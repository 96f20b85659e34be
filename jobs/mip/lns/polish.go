package lns

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/model"
)

const (
	// leastPolishSize is about the size from which a sub-MIP no longer ends within a usual budget.
	leastPolishSize = 300_000
	// publications is how often in a budget the best solution is delivered, as checking it takes a pass over the model.
	publications = 8
)

// suitsPolish reports whether the model is so large that an LP or a sub-MIP may take longer than the job has. Only
// integers count, as continuous columns that move one at a time gain trifles beside what an LP would.
func suitsPolish(f *form.Standard) bool { return blackbox.IntegerSize(f) >= leastPolishSize }

// polisher is a walker that keeps below the cost of its best solution, and mends the rows that this breaks.
type polisher struct {
	*walker
	// dear has every column that could move to a lower cost, and some that no longer can. listed marks them.
	dear   []int32
	listed []bool
	// best is the last solution, and target the cost that the next must be below. fresh says that it is not yet delivered.
	best   []float64
	target float64
	fresh  bool
}

// polish improves a solution without an LP. It first drops what the solution can spare, the dearest first. From then on
// it gives up cost where that breaks the least weight of rows, and mends them as localSearch does.
func (s *search) polish() (bool, error) {
	p := &polisher{walker: s.newWalker(s.Points[0]), listed: make([]bool, s.NumCols())}
	order := slices.DeleteFunc(s.random.Perm(s.NumCols()), func(j int) bool { return !p.list(int32(j)) })
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(s.Cost[b]), math.Abs(s.Cost[a])) })
	p.keep()
	p.fresh = false
	p.descend(order)
	defer p.publish()

	var publishAt time.Duration
	for step, allowance := 1, p.allowance(); p.work <= allowance; step++ {
		switch {
		case p.cost >= p.target:
			if !p.shed(step) {
				return true, nil
			}
		case len(p.broken) == 0:
			p.keep()
		default:
			if j := p.step(step); j >= 0 {
				p.list(j)
			}
			p.raiseWeights()
		}
		if step%pollSteps != 0 {
			continue
		}
		if s.host.Stopped() {
			return false, nil
		}
		if now := s.host.Elapsed(); now >= publishAt {
			p.publish()
			publishAt = now + s.Budget/publications
		}
	}
	return true, nil
}

// keep makes the point the best solution, which renews the allowance.
func (p *polisher) keep() {
	p.best = append(p.best[:0], p.x...)
	p.fresh = true
	p.work = 0
	p.target = p.cost - form.Tolerance*max(1, math.Abs(p.cost))
}

func (p *polisher) publish() {
	if p.fresh {
		p.fresh = false
		p.host.Deliver(p.best)
	}
}

// cheaper is a column's value after a step to a lower cost: of one for an integer, and else to its bound if it has one.
func (p *polisher) cheaper(j int32) float64 {
	bound := p.Lower[j]
	switch {
	case p.Cost[j] == 0:
		return p.x[j]
	case p.Cost[j] < 0:
		bound = p.Upper[j]
	}
	if p.Type[j] == model.Integer || math.IsInf(bound, 0) {
		return min(max(bound, p.x[j]-1), p.x[j]+1)
	}
	return bound
}

// list adds a column to the dear ones if it belongs there, and reports whether it was added.
func (p *polisher) list(j int32) bool {
	if p.listed[j] || p.cheaper(j) == p.x[j] {
		return false
	}
	p.listed[j] = true
	p.dear = append(p.dear, j)
	return true
}

// shed makes the best of some moves to a lower cost, and reports whether there may be more.
func (p *polisher) shed(step int) bool {
	best, bestScore := int32(-1), -inf
	for looks := 0; looks < sampleRows*sampleCols && len(p.dear) > 0; looks++ {
		at := p.random.IntN(len(p.dear))
		j, last := p.dear[at], len(p.dear)-1
		p.work++
		if value := p.cheaper(j); value == p.x[j] {
			p.listed[j] = false
			p.dear[at] = p.dear[last]
			p.dear = p.dear[:last]
		} else if p.tabu[j] < step {
			if score := p.score(j, value) / (p.Cost[j] * (p.x[j] - value)); score > bestScore {
				best, bestScore = j, score
			}
		}
	}
	if best >= 0 {
		p.settle(best, p.cheaper(best), step)
	}
	return len(p.dear) > 0
}

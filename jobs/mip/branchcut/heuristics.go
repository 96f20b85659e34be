package branchcut

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// heuristics looks for solutions from the LP in hand. Each method leaves the domain and the LP as it found them.
type heuristics struct {
	*Engine
	point      []float64
	candidates []fractionalValue
	// incumbent is the best solution in the problem's columns, or nil, as of the cutoff incumbentFor.
	incumbent    []float64
	incumbentFor float64

	dives, subMIPs record
	// aimed has the values that the next sub-MIP should fix, or nothing if none is due.
	aimed []fixing
	// fixedShare is the share of the integers that the next sub-MIP fixes.
	fixedShare float64
}

// record is how a sort of heuristic has done.
type record struct {
	calls int
	// boost is the factor on its share of the work. It leaps with a success, and fades with each failure.
	boost float64
}

func (r *record) note(success bool) {
	const leap, fade, least, most = 2, 0.88, 0.3, 6
	r.calls++
	if success {
		r.boost = min(max(r.boost, 1)*leap, most)
	} else {
		r.boost = max(r.boost*fade, least)
	}
}

func newHeuristics(e *Engine) *heuristics {
	const firstFixedShare, firstBoost = 0.7, 2
	return &heuristics{
		Engine: e, point: make([]float64, e.NumCols()), incumbentFor: inf,
		dives: record{boost: firstBoost}, subMIPs: record{boost: firstBoost}, fixedShare: firstFixedShare,
	}
}

// deliver passes a point to the host, and reports whether that lowered the cutoff.
func (e *Engine) deliver(x []float64) bool {
	before := e.hostCutoff
	objective := e.host.Deliver(e.root.undo(x))
	e.poll()
	if objective == inf || e.hostCutoff == before {
		return false
	}
	e.heuristics.incumbent, e.heuristics.incumbentFor = append(e.heuristics.incumbent[:0], x...), e.hostCutoff
	return true
}

// best returns the incumbent, or nil. One from elsewhere need not be a solution of the presolved model.
func (h *heuristics) best() []float64 {
	if h.hostCutoff < h.incumbentFor {
		if x := h.host.BestPoint(); x != nil {
			h.incumbent, h.incumbentFor = h.root.reduce(x), h.hostCutoff
		}
	}
	return h.incumbent
}

// submit rounds the integers of a point that should be a solution, and delivers it if it is a better one. If the rounding breaks a
// row, the LP finds new values for the continuous columns.
func (h *heuristics) submit(x []float64) {
	h.roundInto(h.point, x)
	if !h.feasible(h.point) {
		h.complete(h.point)
	} else if h.objective(h.point) < h.hostCutoff+domain.Tolerance*(1+math.Abs(h.hostCutoff)) {
		h.deliver(h.point)
	}
}

func (h *heuristics) roundInto(point, x []float64) {
	copy(point, x)
	for _, j := range h.integers {
		if !h.implied[j] || !domain.Fractional(x[j]) {
			point[j] = math.Round(x[j])
		}
	}
}

func (h *heuristics) feasible(x []float64) bool {
	h.prover.work += int64(len(h.Value))
	for i := range h.NumRows() {
		index, values := h.byRows.Line(i)
		activity, size := 0.0, 0.0
		for p, j := range index {
			activity += values[p] * x[j]
			size += math.Abs(values[p] * x[j])
		}
		miss := max(h.RowLower[i]-activity, activity-h.RowUpper[i])
		if miss > 0 && miss > domain.RowTolerance(values)+domain.Roundoff*size {
			return false
		}
	}
	return true
}

// complete fixes a point's integers, and delivers the LP's solution for the rest.
func (h *heuristics) complete(x []float64) {
	if len(h.integers) == len(x) {
		return
	}
	lp := h.relaxation
	lp.save(0)
	for _, j := range h.integers {
		if !h.implied[j] {
			lp.SetBounds(j, x[j], x[j])
		}
	}
	lp.SetTolerances(simplex.Strict)
	status := lp.Solve(simplex.Limits{Cutoff: h.cutoff, Stop: h.host.Stopped})
	if status == simplex.Optimal {
		lp.Values(x)
		h.roundInto(x, x)
	}
	lp.SetTolerances(lp.usual)
	lp.restore()
	lp.forget()
	if status == simplex.Optimal {
		h.deliver(x)
	}
}

// submitIfIntegral submits the LP's solution if its integers are whole.
func (h *heuristics) submitIfIntegral() {
	h.candidates = h.relaxation.fractionals(h.candidates[:0])
	if len(h.candidates) == 0 && !h.options.NoHeuristics {
		h.submit(h.relaxation.point())
	}
}

// roundByLocks rounds each fractional column of the LP's solution in a direction in which no row can break, if all have one.
func (h *heuristics) roundByLocks(candidates []fractionalValue) {
	rounded := func(c fractionalValue) float64 {
		down, up := h.locks[domain.UpperSide(c.col)] == 0, h.locks[domain.LowerSide(c.col)] == 0
		switch {
		case down && (!up || h.Cost[c.col] >= 0):
			return math.Floor(c.value)
		case up:
			return math.Ceil(c.value)
		}
		return math.NaN()
	}
	objective := h.relaxation.Objective()
	for _, c := range candidates {
		objective += h.Cost[c.col] * (rounded(c) - c.value)
		if math.IsNaN(objective) {
			return
		}
	}
	if objective >= h.cutoff {
		return
	}
	x := h.relaxation.point()
	for _, c := range candidates {
		x[c.col] = rounded(c)
	}
	h.submit(x)
}

// atNode runs the heuristics that are due at a node of the tree. The costly ones run only where a plunge starts.
func (h *heuristics) atNode(candidates []fractionalValue, first bool) {
	if h.options.NoHeuristics {
		return
	}
	h.roundByLocks(candidates)
	if !first {
		return
	}
	proofWork := float64(h.work() - h.stats.DiveWork - h.stats.SubMIPWork)
	diveShare := h.tuning.DiveShare * h.dives.boost
	if h.cutoff == inf {
		const withoutIncumbent = 0.3
		diveShare = max(diveShare, withoutIncumbent)
	}
	if float64(h.stats.DiveWork) < diveShare*proofWork {
		h.dive(h.dives.calls)
	}
	if float64(h.stats.SubMIPWork) < h.tuning.SubMIPShare*h.subMIPs.boost*proofWork {
		h.aim()
	}
}

// inherit takes over the record of the engine before a restart.
func (h *heuristics) inherit(old *heuristics) { h.dives, h.subMIPs = old.dives, old.subMIPs }

package branchcut

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/dualbound"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/shared/simplex"
)

const (
	// noiseShare is the size of a reduced cost, as a share of what went into it, up to which it may be rounding noise.
	noiseShare = 1e-7
	// leastReach is the least size that a column without a bound is assumed to reach.
	leastReach = 1e5
)

// prover turns the LP's duals and Farkas rays into bounds that hold in exact arithmetic, and into constraints to learn from.
type prover struct {
	*relaxation
	proof       dualbound.Proof
	multipliers simplex.Vector
	terms       []domain.Term
	// reach bounds the size of each column. For those that open lists it is assumedReach, as their own bounds are beyond that.
	reach        []float64
	open         []int32
	assumedReach float64
	// assumed says that some conclusion rests on assumedReach.
	assumed bool
	// leastCost is the smallest cost in the scaled LP that is not zero.
	leastCost float64
	// hidden has the bounds that a proof has replaced for a moment.
	hidden []hiddenBounds
	work   int64
}

type hiddenBounds struct {
	col          int32
	lower, upper float64
}

func newProver(r *relaxation, assumedReach float64) *prover {
	p := &prover{relaxation: r, proof: dualbound.Proof{Coarse: true}, reach: make([]float64, r.NumCols()), leastCost: inf}
	for j, cost := range r.problem.Cost {
		if cost != 0 {
			p.leastCost = min(p.leastCost, math.Abs(cost)*r.Scale(int32(j)))
		}
	}
	p.assume(assumedReach)
	return p
}

// assume brings reach up to date with the global bounds.
func (p *prover) assume(reach float64) {
	p.assumedReach, p.open = max(reach, leastReach), p.open[:0]
	for j := range int32(len(p.reach)) {
		p.reach[j] = max(math.Abs(p.domain.GlobalLower(j)), math.Abs(p.domain.GlobalUpper(j)))
		if p.reach[j] == inf {
			p.reach[j], p.open = p.assumedReach, append(p.open, j)
		}
	}
}

// bound returns what the LP's duals prove of the node in hand, or -Inf.
func (p *prover) bound() float64 {
	p.Duals(&p.multipliers)
	p.proof.Start(p.problem.Cost, p.problem.Offset)
	return p.evaluate(p.leastCost)
}

// refutes reports whether the LP's Farkas ray proves that the node in hand is empty.
func (p *prover) refutes() bool {
	p.FarkasRay(&p.multipliers)
	p.proof.StartRay(p.NumCols())
	largest := 0.0
	for k, i := range p.multipliers.Index {
		largest = max(largest, math.Abs(p.multipliers.Value[k])*p.Scale(int32(p.NumCols())+i))
	}
	// The ray of a scaled row has no costs to be measured against, and is accurate to about this share of its largest entry.
	const unit = 1e-4
	return p.evaluate(unit*largest) > 0
}

// evaluate adds the multiples of the rows to the proof, and returns its bound. unit is the least size that matters in the scaled LP.
func (p *prover) evaluate(unit float64) float64 {
	for k, i := range p.multipliers.Index {
		row := p.rows[i]
		p.proof.AddRow(p.multipliers.Value[k], row.Lower, row.Upper, row.Index, row.Value)
		p.work += int64(len(row.Index) + 4)
	}
	p.work += int64(3*len(p.lower) + len(p.rows))
	p.hidden = p.hidden[:0]
	for _, j := range p.open {
		cost := p.proof.ReducedCost(j)
		wrong := 0.0
		if p.upper[j] == inf {
			wrong = cost.Error - cost.Value
		}
		if p.lower[j] == -inf {
			wrong = max(wrong, cost.Error+cost.Value)
		}
		if wrong > 0 && wrong <= noiseShare*(cost.Error/dualbound.CoarseError+unit/p.Scale(j)) {
			p.hidden = append(p.hidden, hiddenBounds{j, p.lower[j], p.upper[j]})
			p.lower[j], p.upper[j] = max(p.lower[j], min(-p.reach[j], p.upper[j])), min(p.upper[j], max(p.reach[j], p.lower[j]))
		}
	}
	bound := p.proof.Bound(p.lower, p.upper)
	for _, h := range p.hidden {
		p.lower[h.col], p.upper[h.col] = h.lower, h.upper
	}
	p.assumed = p.assumed || len(p.hidden) > 0 && bound > -inf
	return bound
}

// usesLocalCut reports whether the last proof holds only in a subtree.
func (p *prover) usesLocalCut() bool {
	return slices.ContainsFunc(p.multipliers.Index, func(i int32) bool { return int(i) >= p.ownRows && p.cuts[int(i)-p.ownRows].local })
}

// constraint states the last proof as terms whose sum is at most rhs in every solution of the whole tree with an objective up to
// the limit, which is zero for a ray. It leaves out the continuous columns and tiny terms where the node has the global bound.
func (p *prover) constraint(limit float64) (terms []domain.Term, rhs float64) {
	const tinyShare = 1e-7
	sides := p.proof.Sides()
	rhs, magnitude := limit-sides, math.Abs(limit)+math.Abs(sides)
	tiny, margin, count := tinyShare*max(math.Abs(rhs), min(p.leastCost, 1)), 0.0, 0
	terms = p.terms[:0]
	for j := range int32(len(p.lower)) {
		cost := p.proof.ReducedCost(j)
		margin += cost.Error * p.reach[j]
		if cost.Value == 0 {
			continue
		}
		local, global := p.lower[j], p.domain.GlobalLower(j)
		if cost.Value < 0 {
			local, global = p.upper[j], p.domain.GlobalUpper(j)
		}
		size := math.Abs(cost.Value)
		matters := size*p.reach[j] > tiny && p.domain.GlobalLower(j) < p.domain.GlobalUpper(j)
		needed := math.Abs(global) == inf || matters && (local != global || p.problem.integer[j])
		switch {
		case needed && math.Abs(local) < inf:
			terms = append(terms, domain.Term{Side: domain.SideOf(j, cost.Value), Weight: size})
		case math.Abs(global) == inf:
			margin += size * p.reach[j] // The proof has passed it as noise.
		case global != 0:
			rhs -= cost.Value * global
			magnitude += math.Abs(cost.Value * global)
			count++
		}
	}
	p.terms = terms
	p.work += int64(4 * len(p.lower))
	p.assumed = p.assumed || len(p.open) > 0
	return terms, rhs + 2*margin + domain.Roundoff*float64(count+2)*magnitude
}

package exact

import (
	"cmp"
	"slices"
)

const (
	// strongCandidates is the most variables that a node tries by strong branching, and strongPivots the length of a try.
	strongCandidates = 6
	strongPivots     = 6
	// leastGain, as a share of the average gain, keeps one side's zero from hiding the other side in a product.
	leastGain = 1e-6
	// leastDistance keeps a pseudocost finite when a big M leaves a variable very near a whole number.
	leastDistance = 1e-9
)

// candidate is a variable whose value in the LP is one that it cannot take.
type candidate struct {
	down, up branchSide
	score    float64
}

// branchSide is one side of a branching, and how far it moves the variable.
type branchSide struct {
	change
	distance float64
}

// pseudocosts holds the average gain of the LP's value for each unit by which a branching has moved a variable.
type pseudocosts struct {
	down, up []average
	overall  average
}

type average struct{ sum, count float64 }

func (a *average) add(value float64) { a.sum, a.count = a.sum+value, a.count+1 }

func (a *average) or(fallback float64) float64 {
	if a.sum == 0 && a.count == 0 {
		return fallback
	}
	return a.sum / a.count
}

func newPseudocosts(variables int) pseudocosts {
	return pseudocosts{down: make([]average, variables), up: make([]average, variables)}
}

func (p *pseudocosts) of(c change) *average {
	if c.direction > 0 {
		return &p.down[c.variable]
	}
	return &p.up[c.variable]
}

func (p *pseudocosts) record(c change, gain, distance float64) {
	p.of(c).add(gain / distance)
	p.overall.add(gain / distance)
}

// score is the product of the gains that the two sides promise.
func (p *pseudocosts) score(c candidate) float64 {
	usual := cmp.Or(p.overall.or(1), 1)
	gain := func(side branchSide) float64 {
		return max(p.of(side.change).or(usual), leastGain*usual) * side.distance
	}
	return gain(c.down) * gain(c.up)
}

// candidates returns the last fractional direction if there is one, and otherwise all columns that can be branched on.
func (t *tree) candidates() []candidate {
	p := t.lp.p
	for j := p.variables() - 1; j >= p.variables()-t.directions; j-- {
		if !t.lp.x[j].isWhole() {
			return []candidate{t.candidate(j)}
		}
	}
	var found []candidate
	t.look(p.columns)
	for j, value := range t.lp.x[:p.columns] {
		if (t.domain.integer[j] && !value.isWhole()) || t.domain.inHole(j, value) {
			found = append(found, t.candidate(j))
		}
	}
	return found
}

func (t *tree) candidate(j int) candidate {
	t.charge(10)
	value := t.lp.x[j]
	side := func(direction int) branchSide {
		c := t.domain.rounded(change{j, direction, value})
		return branchSide{c, max(t.sub(c.bound, value).abs().estimate(), leastDistance)}
	}
	return candidate{down: side(1), up: side(-1)}
}

// choose picks the candidate to branch on. Strong branching gives a variable its first pseudocosts. If that closes
// one side, choose returns the other as forced instead.
func (t *tree) choose(candidates []candidate) (chosen candidate, forced *change) {
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	rank := func() {
		for k := range candidates {
			candidates[k].score = t.pseudocosts.score(candidates[k])
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.score, a.score) })
	}
	rank()
	for _, c := range candidates[:min(len(candidates), strongCandidates)] {
		if t.pseudocosts.of(c.down.change).count == 0 && !t.try(c.down) {
			return c, &c.up.change
		}
		if t.pseudocosts.of(c.up.change).count == 0 && !t.try(c.up) {
			return c, &c.down.change
		}
	}
	rank()
	return candidates[0], nil
}

// try takes a few pivots on one side of a branching, and undoes them. It returns false if that side can be closed.
func (t *tree) try(side branchSide) bool {
	lp := t.lp
	t.saved.copyFrom(t.calculator, &lp.iterate)
	bound := &lp.side(side.direction)[side.variable]
	old := *bound
	*bound = side.bound
	status := lp.solve(t.cutoff(), strongPivots)
	if status != Infeasible {
		t.pseudocosts.record(side.change, t.sub(lp.value, t.saved.value).estimate(), side.distance)
	}
	*bound = old
	lp.copyFrom(t.calculator, &t.saved)
	return status != Infeasible && status != CutOff
}

package bcp

import (
	"cmp"
	"math"
	"slices"
)

const (
	// poolEntries bounds the coefficients of the cuts that wait outside the LP, all of which each round looks at.
	poolEntries = 1 << 20
	// maxCuts is the number that one round takes from the pool.
	maxCuts = 200
	// poolViolation is the violation from which a cut returns to the LP.
	poolViolation = 100 * Tolerance
)

// cutPool holds the cuts that are not in the LP, the oldest first, and counts their coefficients.
type cutPool struct {
	cuts    []Row
	entries int
}

func (p *cutPool) add(cut Row) {
	p.cuts = append(p.cuts, cut)
	p.entries += len(cut.Terms)
	for p.entries > poolEntries {
		p.entries -= len(p.cuts[0].Terms)
		p.cuts = p.cuts[1:]
	}
}

// violated takes out the cuts that a point breaks most for their length.
func (p *cutPool) violated(x []float64) (cuts []Row) {
	type rated struct {
		at       int
		efficacy float64
	}
	var broken []rated
	for at := range p.cuts {
		if violation := p.cuts[at].Violation(x); violation > poolViolation {
			broken = append(broken, rated{at, violation / math.Sqrt(float64(1+len(p.cuts[at].Terms)))})
		}
	}
	slices.SortFunc(broken, func(a, b rated) int { return cmp.Compare(b.efficacy, a.efficacy) })
	for _, b := range broken[:min(len(broken), maxCuts)] {
		cuts, p.entries = append(cuts, p.cuts[b.at]), p.entries-len(p.cuts[b.at].Terms)
		p.cuts[b.at].Lower = math.NaN()
	}
	p.cuts = slices.DeleteFunc(p.cuts, func(cut Row) bool { return math.IsNaN(cut.Lower) })
	return cuts
}

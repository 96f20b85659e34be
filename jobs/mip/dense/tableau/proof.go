package tableau

import "math"

// miss is how far a solution may lie outside a row's range and still count.
const miss = 1e-6

// Bound returns a bound on the LP's points below the last cutoff of Confine, under the given bounds of the columns, from
// the current duals. It is -Inf if a column lacks a bound that its reduced cost needs, however small that is.
func (t *Tableau) Bound(lower, upper []float64) float64 {
	p := t.problem
	p.proof.Start(p.model.Cost, p.model.Offset)
	for k, v := range t.nonbasic {
		if math.Abs(t.reduced[k]) > noise*p.costScale {
			p.addRow(v.id, t.reduced[k], 0)
		}
	}
	return p.proof.Bound(p.confined(lower, upper))
}

// ReducedCost goes with the last Bound of any tableau: moving a column off the bound that this cost pulls it to adds at
// least so much for each step.
func (p *Problem) ReducedCost(j int32) float64 { return p.proof.SafeReducedCost(j) }

// Refutes reports whether the row that made Solve say Infeasible proves that no point lies below that cutoff.
func (t *Tableau) Refutes(lower, upper []float64) bool {
	p, blocked := t.problem, t.basic[t.blocked]
	p.proof.StartRay(len(lower))
	sign := math.Copysign(1, blocked.lower-blocked.value)
	p.addRow(blocked.id, sign, miss)
	for k, entry := range t.row(t.blocked) {
		if math.Abs(entry) > noise {
			p.addRow(t.nonbasic[k].id, -sign*entry, miss)
		}
	}
	return p.proof.Refutes(p.confined(lower, upper))
}

// addRow adds a multiple of a variable's row to the proof, if it is a row, with its range widened on each side.
func (p *Problem) addRow(v int32, multiple, widen float64) {
	i := int(v) - p.model.NumCols()
	if i < 0 {
		return
	}
	index, entries := p.rows.Line(i)
	if p.proof.AddRow(multiple/p.unit[v], p.model.RowLower[i]-widen, p.model.RowUpper[i]+widen, index, entries) {
		p.Work += int64(4 * len(index))
	}
}

// confined returns the bounds for a proof: the given ones, narrowed to the implied ones.
func (p *Problem) confined(lower, upper []float64) ([]float64, []float64) {
	p.Work += int64(8 * len(lower))
	if len(p.unbounded) == 0 {
		return lower, upper
	}
	p.lower, p.upper = append(p.lower[:0], lower...), append(p.upper[:0], upper...)
	for _, j := range p.unbounded {
		p.lower[j] = min(max(lower[j], p.impliedLower[j]), upper[j])
		p.upper[j] = max(min(upper[j], p.impliedUpper[j]), p.lower[j])
	}
	return p.lower, p.upper
}

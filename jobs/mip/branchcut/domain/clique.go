package domain

import (
	"cmp"
	"math"
	"slices"
)

// Cliques is a table of sets of literals of which at most one holds. A side stands for its Literal.
type Cliques struct {
	list [][]Side
	// of lists the cliques of each side, and implied the literals that it rules out although no one row says so.
	of      [][]int32
	implied [][]Side
}

// Of lists the indices of the cliques that have a literal.
func (t *Cliques) Of(side Side) []int32 { return t.of[side] }

// Excluded lists the literals that one rules out, beyond those that it shares a clique with.
func (t *Cliques) Excluded(side Side) []Side { return t.implied[side] }

// EachNeighbour visits the literals that cannot hold together with one, some of them twice, and returns their number.
func (t *Cliques) EachNeighbour(side Side, visit func(Side)) (visits int) {
	for _, c := range t.of[side] {
		for _, other := range t.list[c] {
			if other != side {
				visit(other)
			}
		}
		visits += len(t.list[c])
	}
	for _, other := range t.implied[side] {
		visit(other)
	}
	return visits + len(t.implied[side])
}

func (t *Cliques) add(members []Side) {
	for _, side := range members {
		t.of[side] = append(t.of[side], int32(len(t.list)))
	}
	t.list = append(t.list, members)
}

// Exclude records that two literals cannot both hold.
func (t *Cliques) Exclude(a, b Side) {
	t.implied[a], t.implied[b] = append(t.implied[a], b), append(t.implied[b], a)
}

// Cliques returns the domain's table. The first call fills it from the model's rows, and must be made at depth zero.
func (d *Domain) Cliques() *Cliques {
	if d.cliques == nil {
		d.cliques = &Cliques{of: make([][]int32, len(d.bounds)), implied: make([][]Side, len(d.bounds))}
		var binaries []Term
		for c := range d.modelCount {
			binaries = d.extractCliques(&d.list[c], binaries[:0])
		}
	}
	return d.cliques
}

// extractCliques finds the binaries of a row of which no two fit.
func (d *Domain) extractCliques(row *constraint, binaries []Term) (buffer []Term) {
	slack, magnitude := row.rhs+row.tolerance, math.Abs(row.rhs)
	for _, t := range row.terms {
		least := t.Weight * d.global[t.Side]
		slack -= least
		magnitude += math.Abs(least) + t.Weight
		if d.Binary(t.Side.Col()) {
			binaries = append(binaries, t)
		}
	}
	slack += roundingMargin(len(row.terms), magnitude)
	slices.SortStableFunc(binaries, func(a, b Term) int { return cmp.Compare(b.Weight, a.Weight) })
	size := 1
	for size < len(binaries) && binaries[size-1].Weight+binaries[size].Weight > slack {
		size++
	}
	if size < 2 {
		return binaries
	}
	sides := func(terms []Term) []Side {
		members := make([]Side, len(terms), len(terms)+1)
		for p, t := range terms {
			members[p] = t.Side
		}
		return members
	}
	d.cliques.add(sides(binaries[:size]))
	// A lighter binary makes a clique with the heaviest ones. Those of one row may take about as much room as the row, twice over.
	room := 2*len(binaries) + 100
	for _, light := range binaries[size:] {
		for size > 0 && binaries[size-1].Weight+light.Weight <= slack {
			size--
		}
		room -= size
		if size == 0 || room < 0 {
			break
		}
		d.cliques.add(append(sides(binaries[:size]), light.Side))
	}
	return binaries
}

// propagateCliques rules out what a literal that now holds excludes. The cliques of rows are left to those rows.
func (d *Domain) propagateCliques(side Side) {
	if d.cliques == nil {
		return
	}
	for _, other := range d.cliques.implied[side] {
		d.tighten(other.Opposite().Literal(), reason{byLiteral, int32(side)})
	}
	d.work += int64(len(d.cliques.implied[side]))
}

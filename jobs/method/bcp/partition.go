package bcp

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Part is a set of items that one column covers.
type Part struct {
	Block int
	// Items are in rising order, and Detail is the kind's own.
	Items, Detail []int32
	Cost          float64
}

// Partition is the problem of dividing items into parts at least cost. A kind says what a part may be and what it costs.
// The master, its cuts and branching, the spreading of exact pricing, diving and a neighbourhood search come from here.
type Partition struct {
	Items int
	// Blocks has the most parts of each sort that a solution may have.
	Blocks []float64
	// Offset and Ceiling are those of a Problem.
	Offset, Ceiling float64

	// Guess prices quickly. It reports whether it happened to be exact, which needs all that Search must do.
	Guess func(q *Query) (exact bool)
	// Pieces divides exact pricing into subproblems, which may go to other slots.
	Pieces func(q *Query) []Piece
	// Search makes sure that Least is at most the reduced cost of every admitted part in a piece, and notes the parts
	// that it meets. If it is stopped it returns pieces that hold the rest, or else the piece itself.
	Search func(q *Query, piece Piece) (rest []Piece, err error)
	// PricesCuts, if set, reports whether Guess is exact from now on and charges Query.CutPenalty. That allows subset-row cuts.
	PricesCuts func() bool

	// Shrink, if set, says that any of a part's items make a part of its block too, and returns that.
	Shrink func(part Part, items []int32) Part
	// Deliver offers a solution, and Parts is the reverse for a stored one.
	Deliver func(r *method.Run, parts []Part) error
	Parts   func(solution []byte) ([]Part, error)

	tree, diver *partitioner
	// pseudocosts goes by the numbers that pairs of items get in pairIndex when they are first tried.
	pseudocosts branching.Pseudocosts
	pairIndex   map[[2]int32]int32
}

// The terms are the number of parts, which is a variable, then that of each block, and then the items.
const countTerm = 0

func (p *Partition) firstItem() int32 { return int32(1 + len(p.Blocks)) }

// partitioner is an engine for a Partition.
type partitioner struct {
	*Partition
	engine *Engine
	// seeded is the objective of the last incumbent whose parts were put into the LP.
	seeded float64
	// pending is a round of exact pricing that the task in hand could not finish, and failure an error in one.
	pending *round
	failure error
}

func (p *Partition) newPartitioner() *partitioner {
	f := &partitioner{Partition: p, seeded: inf}
	problem := &Problem{Offset: p.Offset, Ceiling: p.Ceiling, Binary: true, Variables: 1, Terms: []Term{{Priority: 1}}}
	// All coefficients are 1, and steepest-edge weights would have to be found again after each try in strong branching.
	problem.Simplex = highs.Options{"simplex_scale_strategy": "0", "simplex_dual_edge_weight_strategy": "1"}
	count := Row{}
	count.Add(countTerm, -1)
	for b, most := range p.Blocks {
		most = min(most, float64(p.Items))
		problem.Blocks = append(problem.Blocks, most)
		problem.Terms = append(problem.Terms, Term{Upper: most})
		problem.Terms[countTerm].Upper += most
		count.Add(int32(1+b), 1)
		if len(p.Blocks) > 1 {
			problem.Rows = append(problem.Rows, Row{Sum: Sum{Terms: []int32{int32(1 + b)}}, Lower: -inf, Upper: most})
		}
	}
	for i := range int32(p.Items) {
		problem.Terms = append(problem.Terms, Term{Upper: 1})
		problem.Rows = append(problem.Rows, Row{Sum: Sum{Terms: []int32{p.firstItem() + i}}, Lower: 1, Upper: 1})
	}
	problem.Rows = append(problem.Rows, count)
	problem.Price, problem.Round, problem.Branch, problem.Separate = f.price, f.round, f.branch, f.separate
	problem.Admits = func(c *Column, rule Rule) bool { return admits(c.Terms[1:], p.firstItem(), rule) }
	f.engine = New(problem)
	return f
}

func (p *Partition) columns(parts []Part) (columns []Column) {
	for _, part := range parts {
		terms := append(make([]int32, 0, 1+len(part.Items)), int32(1+part.Block))
		for _, i := range part.Items {
			terms = append(terms, p.firstItem()+i)
		}
		columns = append(columns, Column{Sum: Sum{Terms: terms}, Cost: part.Cost, Block: part.Block, Detail: part.Detail})
	}
	return columns
}

func (p *Partition) part(c *Column) Part {
	part := Part{Block: c.Block, Items: slices.Clone(c.Terms[1:]), Detail: c.Detail, Cost: c.Cost}
	for k := range part.Items {
		part.Items[k] -= p.firstItem()
	}
	return part
}

// Solve does a subtree task.
func (p *Partition) Solve(r *method.Run) (wire.Outcome, error) {
	if p.tree == nil {
		p.tree, p.pairIndex = p.newPartitioner(), map[[2]int32]int32{}
	}
	if r.Task.Errand {
		return p.tree.runErrand(r)
	}
	return p.tree.solve(r)
}

func (f *partitioner) price(p *Point, prices []float64, exact bool) ([]Column, []float64) {
	q := f.newQuery(p.Run, terms{prices[1:f.firstItem()], prices[f.firstItem():], p.Rules}, p.CutDuals)
	q.Base, q.Fewest, q.Most = p.Base, p.Lower[countTerm], p.Upper[countTerm]
	for _, c := range p.Used {
		q.Used = append(q.Used, f.part(c))
	}
	if exact {
		exact = f.searchAll(q)
	} else {
		exact = f.Guess(q)
	}
	if !exact {
		return f.columns(q.found()), nil
	}
	return f.columns(q.found()), q.Least
}

// round takes the columns in order of their values while they fit together.
func (f *partitioner) round(p *Point) error {
	var parts []Part
	taken, room, cost := make([]bool, f.Items), slices.Clone(f.Blocks), f.Offset
	for _, at := range falling(p.Shares) {
		part := f.part(p.Used[at])
		free := slices.DeleteFunc(slices.Clone(part.Items), func(i int32) bool { return taken[i] })
		if len(free) > 0 && len(free) < len(part.Items) && f.Shrink != nil {
			part = f.Shrink(part, free)
		}
		if room[part.Block] >= 1 && len(free) == len(part.Items) {
			for _, i := range part.Items {
				taken[i] = true
			}
			parts = append(parts, part)
			cost += part.Cost
			room[part.Block]--
		}
	}
	if !slices.Contains(taken, false) && cost < p.Best() {
		if err := f.Deliver(p.Run, parts); err != nil {
			return err
		}
	}
	return f.supply(p.Run)
}

// falling lists the places of values, that of the largest first.
func falling(values []float64) []int {
	places := make([]int, len(values))
	for at := range places {
		places[at] = at
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	return places
}

// supply gives the LP the parts of a new incumbent.
func (f *partitioner) supply(r *method.Run) error {
	best := r.Incumbent()
	if best.Data == nil || best.Objective >= f.seeded {
		return nil
	}
	f.seeded = best.Objective
	parts, err := f.Parts(best.Data)
	f.engine.Supply(f.columns(parts))
	return err
}

// The first number of a Rule. Two items follow it, or for settled all those of a part that is taken as it is.
const (
	together = iota
	apart
	settled
)

// admits takes items that are all larger by a shift.
func admits(items []int32, shift int32, rule Rule) bool {
	met := 0
	for _, i := range items {
		for _, j := range rule[1:] {
			if i == j+shift {
				met++
			}
		}
	}
	switch rule[0] {
	case together:
		return met != 1
	case apart:
		return met != 2
	}
	return met == 0 || met == len(items) && met == len(rule)-1
}

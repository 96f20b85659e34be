package branchcut

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// outcome is what became of a node.
type outcome uint8

const (
	closed outcome = iota
	branched
	// interrupted leaves the node open for the next search, and stuck leaves it open because nothing could settle it.
	interrupted
	stuck
	// again says that the node has become tighter, and needs its LP solved once more.
	again
)

// visit is the work on one node.
type visit struct {
	*search
	node *Node
	// first says that a plunge starts here.
	first bool
	// rounds counts its LPs, and cutRounds those that followed new cuts.
	rounds, cutRounds int
	lastObjective     float64
	// justCut says that the last LP followed new cuts, and searched that the heuristics have had their turn.
	strict, justCut, searched bool
	children                  [2]*Node
}

// process bounds the node that the domain describes, and branches unless that closes it. The first child is the one to search first.
func (s *search) process(n *Node, first bool) ([2]*Node, outcome) {
	s.stats.Nodes++
	s.fixings = s.fixings[:0]
	v := visit{search: s, node: n, first: first}
	result := again
	for ; result == again; v.rounds++ {
		result = v.round()
	}
	return v.children, result
}

func (v *visit) round() outcome {
	changes := v.domain.Changes()
	alive := v.propagate()
	inferences := v.domain.Changes() - changes
	result := pruned
	if alive {
		result = v.solveNodeLP()
	}
	if v.rounds == 0 && result != stopped && !v.first {
		v.brancher.observe(v.node.branch, v.node.parentObjective, result, inferences)
	}
	switch result {
	case pruned:
		return closed
	case stopped:
		return interrupted
	case solved:
		return v.examine()
	}
	return v.rescue()
}

func (v *visit) solveNodeLP() verdict {
	iterations, work := v.relaxation.Iterations(), v.work()
	result := v.solveLP(0)
	if result == troubled || result == unbounded {
		result, v.strict = v.solveStrictly(), true
	}
	v.stats.NodeLPs++
	v.stats.NodeIterations += v.relaxation.Iterations() - iterations
	v.stats.NodeWork += v.work() - work
	return result
}

// examine goes on from an optimal LP.
func (v *visit) examine() outcome {
	// Each round narrows an integer, which could go on for ever if it has no bound.
	const mostRounds = 100
	n, lp := v.node, v.relaxation
	proven := v.prover.bound()
	n.Bound = max(n.Bound, proven)
	if n.Bound >= v.cutoff {
		return closed
	}
	if v.rounds == 0 {
		lp.ageCuts()
	}
	v.candidates = lp.fractionals(v.candidates[:0])
	if len(v.candidates) == 0 {
		return v.settleIntegral()
	}
	if v.rounds < mostRounds {
		if result, changed := v.fix(proven); changed {
			return result
		}
		if v.cutInTree() {
			return again
		}
	}
	if !v.searched {
		v.searched = true
		if v.heuristics.atNode(v.candidates, v.first); n.Bound >= v.cutoff {
			return closed
		}
	}
	choice := v.brancher.choose(v.candidates, v.rounds < mostRounds)
	switch {
	case choice.stopped:
		return interrupted
	case len(choice.fixings) > 0:
		for _, b := range choice.fixings {
			v.domain.Tighten(b)
		}
		v.fixings = append(v.fixings, choice.fixings...)
		return again
	}
	return v.branch(choice.branches, lp.Objective())
}

// fix does reduced-cost fixing. It reports a change only if the LP's solution no longer stands.
func (v *visit) fix(proven float64) (result outcome, changed bool) {
	before, changes := len(v.fixings), v.domain.Changes()
	v.fixings = v.fixByReducedCosts(v.fixings, proven)
	if len(v.fixings) == before {
		return again, false
	}
	for _, b := range v.fixings[before:] {
		v.domain.Tighten(b)
	}
	if !v.propagate() {
		return closed, true
	}
	for place := changes; place < v.domain.Changes(); place++ {
		b := v.domain.Change(place)
		if j := b.Side.Col(); v.integer[j] && b.Side.Sign()*v.relaxation.Value(j) < b.Value-domain.Tolerance {
			return again, true
		}
	}
	return again, false
}

// branch makes the two children.
func (v *visit) branch(branches [2]branching.Branch, objective float64) outcome {
	n, shared := v.node, v.node.path
	if len(v.fixings) > 0 {
		shared = &path{parent: shared, changes: slices.Clone(v.fixings)}
	}
	for k, b := range branches {
		v.children[k] = &Node{
			Bound: n.Bound, Estimate: max(n.Bound, objective+v.brancher.estimate(v.candidates, b)),
			path: &path{parent: shared, changes: []domain.Bound{boundOf(b)}}, depth: n.depth + 1, branch: b, parentObjective: objective,
		}
	}
	v.auditor.checkFixings(n.path, v.fixings)
	return branched
}

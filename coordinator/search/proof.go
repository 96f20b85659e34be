package search

import (
	"math"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// effect is what a result did to its node.
type effect struct {
	// useful says that it closed the node, divided it or found it final.
	useful   bool
	children []*tree.Node
}

// trusts reports whether no proof has been withdrawn since a task was made.
func (s *Search) trusts(ticket wire.Ticket) bool { return int(ticket.Trust) == s.Alarms }

// subject returns the open node that a ticket's proofs count for, or nil. A neighbourhood has none.
func (s *Search) subject(ticket wire.Ticket) *tree.Node {
	if ticket.Type == wire.Neighbourhood || !s.trusts(ticket) {
		return nil
	}
	return s.tree.Find(ticket.Node)
}

// besideTree reports whether a setting is an opaque racer in a plan that has a tree search too.
func (s *Search) besideTree(name string) bool {
	racer, _ := s.config.Plan.Racer(name)
	return racer.Opaque && s.config.Plan.Leaf.Name != ""
}

func (s *Search) noteProgress(ticket wire.Ticket, progress wire.Progress) {
	if n := s.subject(ticket); n != nil && !n.Errand() {
		s.tree.Report(n, ticket.ID, tree.Claim(progress.Bound, progress.Level))
		s.examineClaim(progress.Bound)
		s.tree.Tidy()
	}
}

// noteResult applies what a task's end says about its node.
func (s *Search) noteResult(ticket wire.Ticket, result *wire.Result) effect {
	n, proof := s.subject(ticket), result.Outcome.Proof
	switch {
	case s.onSecondRoute(ticket) && result.End != wire.Failed:
		return s.noteSecondRoute(ticket, proof)
	case n == nil:
		return effect{}
	case result.End == wire.Failed && result.Killed:
		// Its progress stays provisional, as that of a lost task does.
		return effect{}
	case result.End == wire.Failed:
		s.tree.Retract(n, ticket.ID)
		s.history.withdraw(s.view.Root().Bound())
		return effect{}
	case result.ArtefactLost:
		s.tree.Remake(n)
		s.history.withdraw(s.view.Root().Bound())
		return effect{}
	case proof == nil || math.IsNaN(proof.Cutoff):
		proof = &wire.Proof{Bound: -inf, Cutoff: inf}
	}
	if n.Errand() {
		return effect{useful: s.tree.Answer(n, proof)}
	}
	if proof.Unbounded {
		return s.noteRay(ticket, proof)
	}

	before := s.tree.Committed()
	applied := s.prove(n, ticket, proof)
	if s.tree.Committed() > before && !s.Unbounded && !s.secondProves() {
		s.Prover = ticket.Name
	}
	s.examineClaim(highestClaim(proof))
	if !s.trusts(ticket) {
		return effect{}
	}
	return applied
}

func (s *Search) noteRay(ticket wire.Ticket, proof *wire.Proof) effect {
	s.Unbounded, s.RayLevel, s.Prover = true, max(s.RayLevel, proof.Level), ticket.Name
	return effect{useful: len(s.elite) > 0}
}

func (s *Search) prove(n *tree.Node, ticket wire.Ticket, proof *wire.Proof) effect {
	s.tree.Commit(n, ticket.ID, tree.Claim(min(proof.Bound, proof.Cutoff), proof.Level))
	switch {
	case !n.Leaf() || s.besideTree(ticket.Name):
		// A node keeps the first children that it gets.
		return effect{useful: n.Closed()}
	case len(proof.Children) > 0 && s.hasRoom(n, proof.Children):
		return effect{useful: true, children: s.tree.Divide(n, proof)}
	case len(proof.Errands) > 0 && s.fill() < 1:
		s.tree.Delegate(n, proof)
	case proof.Final:
		s.tree.MarkFinal(n)
	default:
		return effect{}
	}
	return effect{useful: true}
}

// hasRoom reports whether the tree takes a node's children. One child in place of its parent adds no open node.
func (s *Search) hasRoom(n *tree.Node, children []wire.Child) bool {
	if s.fill() < 1 {
		return true
	}
	data, _ := s.tree.Content(n)
	return len(children) == 1 && (s.view.Bytes() < s.config.MaxBytes || len(children[0].Node) <= len(data))
}

// highestClaim is the highest bound that a proof gives its node or a child.
func highestClaim(proof *wire.Proof) float64 {
	claim := -inf
	if proof.Bound > claim { // false for NaN
		claim = proof.Bound
	}
	for _, child := range proof.Children {
		if child.Bound > claim {
			claim = child.Bound
		}
	}
	return min(claim, proof.Cutoff)
}

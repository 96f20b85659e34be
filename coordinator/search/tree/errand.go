package tree

import "github.com/coppice-solver/coppice/shared/wire"

// Errands hang under their node like children, so they are scheduled, retried and stored as any leaf is. But they hold
// none of its solutions: its rest is its own bound. When the last has closed, the node is therefore a leaf again.

// Delegate makes a leaf wait for the errands of a proof.
func (t *Tree) Delegate(n *Node, proof *wire.Proof) {
	n.rest, n.answers = n.bound, nil
	t.note(n, proof)
}

// Answer takes in the result of an errand, and reports whether there was one.
func (t *Tree) Answer(errand *Node, proof *wire.Proof) bool {
	if len(proof.Answer) == 0 {
		return false
	}
	t.note(errand.parent, proof)
	errand.proven = Claim(inf, wire.Exact)
	t.settleUp(errand)
	return true
}

func (t *Tree) note(n *Node, proof *wire.Proof) {
	n.answers = append(n.answers, proof.Answer)
	for _, data := range proof.Errands {
		t.add(n, &Node{data: data, artefact: n.artefact, proven: n.bound, estimate: -inf, errand: true})
	}
	t.file(n)
}

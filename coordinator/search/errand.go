package search

import "github.com/coppice-solver/coppice/shared/wire"

// Errands hang under their node like children, so they are scheduled, retried and stored as any leaf is. But they hold
// none of its solutions: its Rest is its own bound. When the last has closed, the node is therefore a leaf again.

// delegate makes a leaf wait for errands.
func (t *tree) delegate(n *node, proof *wire.Proof) {
	n.Rest, n.Answers = n.bound, nil
	t.note(n, proof)
}

// answer takes in the result of an errand, and reports whether there was one.
func (t *tree) answer(errand *node, proof *wire.Proof) bool {
	if len(proof.Answer) == 0 {
		return false
	}
	t.note(errand.parent, proof)
	t.raise(errand, inf)
	return true
}

func (t *tree) note(n *node, proof *wire.Proof) {
	n.Answers = append(n.Answers, proof.Answer)
	for _, data := range proof.Errands {
		t.add(n, facts{Data: data, Proven: n.bound, Errand: true})
	}
}

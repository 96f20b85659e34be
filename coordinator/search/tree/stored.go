package tree

import (
	"errors"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Stored is a tree as a snapshot holds it.
type Stored struct {
	// Nodes lists parents before their children, and Parents has the index of each one's parent.
	Nodes   []storedNode `cbor:"6,keyasint"`
	Parents []int        `cbor:"7,keyasint"`
	// Artefacts has the hashes that nodes refer to by number, from 1.
	Artefacts []string `cbor:"8,keyasint,omitempty"`
}

// storedNode has the fields of a Node. Version 1 of the snapshot had only those up to 11. Numbers 7 and 9 are retired.
type storedNode struct {
	Data     []byte   `cbor:"1,keyasint"`
	Proven   float64  `cbor:"2,keyasint"`
	Rest     float64  `cbor:"3,keyasint"`
	Failures int      `cbor:"4,keyasint,omitempty"`
	Reason   string   `cbor:"5,keyasint,omitempty"`
	Overtime int      `cbor:"6,keyasint,omitempty"`
	Final    bool     `cbor:"8,keyasint,omitempty"`
	Errand   bool     `cbor:"10,keyasint,omitempty"`
	Answers  [][]byte `cbor:"11,keyasint,omitempty"`
	// StrongProven and StrongRest have the bounds at the levels above the first, as far as there are any.
	StrongProven []float64 `cbor:"12,keyasint,omitempty"`
	StrongRest   []float64 `cbor:"13,keyasint,omitempty"`
	// Without an ID, the id and the depth follow from the parent's.
	ID          []byte              `cbor:"14,keyasint,omitempty"`
	Depth       int                 `cbor:"15,keyasint,omitempty"`
	Artefact    int                 `cbor:"16,keyasint,omitempty"`
	Estimate    *float64            `cbor:"17,keyasint,omitempty"`
	Provisional []storedProvisional `cbor:"18,keyasint,omitempty"`
}

type storedProvisional struct {
	Task   uint64    `cbor:"1,keyasint"`
	Bound  float64   `cbor:"2,keyasint"`
	Strong []float64 `cbor:"3,keyasint,omitempty"`
}

// strong returns the bounds above the first level, without those at the end that say nothing.
func (b Bounds) strong() []float64 {
	end := len(b)
	for end > 1 && math.IsInf(b[end-1], -1) {
		end--
	}
	return slices.Clone(b[1:end])
}

func boundsOf(first float64, strong []float64) Bounds {
	b := Claim(first, wire.Unconfirmed)
	copy(b[1:], strong)
	return b
}

// Store returns the tree's durable state. It holds no tasks: their nodes are open in it.
func (t *Tree) Store() Stored {
	nodes, parents := t.Levels(len(t.nodes))
	stored := Stored{Nodes: make([]storedNode, len(nodes)), Parents: parents}
	numbers := map[string]int{"": 0}
	for i, n := range nodes {
		if _, known := numbers[n.artefact]; !known {
			stored.Artefacts = append(stored.Artefacts, n.artefact)
			numbers[n.artefact] = len(stored.Artefacts)
		}
		stored.Nodes[i] = n.store(numbers[n.artefact])
	}
	return stored
}

func (n *Node) store(artefact int) storedNode {
	s := storedNode{
		ID: n.id[:], Depth: n.depth, Data: n.data, Artefact: artefact, Errand: n.errand, Answers: n.answers,
		Proven: n.proven.Value(), StrongProven: n.proven.strong(),
		Failures: n.failures, Reason: n.reason, Overtime: n.overtime, Final: n.final,
	}
	if n.Divided() {
		s.Rest, s.StrongRest = n.rest.Value(), n.rest.strong()
	}
	if n.estimate > -inf {
		s.Estimate = &n.estimate
	}
	for _, p := range n.provisional {
		s.Provisional = append(s.Provisional, storedProvisional{Task: p.task, Bound: p.bound.Value(), Strong: p.bound.strong()})
	}
	return s
}

// Restore undoes Store. The caller then calls Prune with the cutoff that the tree had.
func Restore(config Config, stored Stored) (*Tree, error) {
	damaged := errors.New("its tree is damaged")
	if len(stored.Nodes) == 0 || len(stored.Parents) != len(stored.Nodes) {
		return nil, damaged
	}
	t := empty(config)
	artefacts := append([]string{""}, stored.Artefacts...)
	var nodes []*Node
	for i, s := range stored.Nodes {
		var parent *Node
		switch above := stored.Parents[i]; {
		case s.Artefact < 0 || s.Artefact >= len(artefacts), i == 0 && (s.Errand || s.Artefact != 0), i > 0 && (above < 0 || above >= i):
			return nil, damaged
		case i > 0:
			parent = nodes[above]
		}
		n, link := s.node(artefacts[s.Artefact]), t.attach
		if s.ID == nil {
			link = t.add
		}
		if !link(parent, n) {
			return nil, damaged
		}
		nodes = append(nodes, n)
	}
	return t, nil
}

func (s storedNode) node(artefact string) *Node {
	n := &Node{
		depth: s.Depth, data: s.Data, artefact: artefact, errand: s.Errand, answers: s.Answers, estimate: -inf,
		proven: boundsOf(s.Proven, s.StrongProven), rest: boundsOf(s.Rest, s.StrongRest),
		failures: s.Failures, reason: s.Reason, overtime: s.Overtime, final: s.Final,
	}
	copy(n.id[:], s.ID)
	if s.Estimate != nil {
		n.estimate = *s.Estimate
	}
	for _, p := range s.Provisional {
		n.provisional = append(n.provisional, provisional{task: p.Task, bound: boundsOf(p.Bound, p.Strong)})
	}
	return n
}

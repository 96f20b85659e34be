package search

import (
	"errors"
	"fmt"

	"github.com/coppice-solver/coppice/shared/wire"
)

// snapshotVersion is the format version of a snapshot. Adding a field leaves it alone.
const snapshotVersion = 1

// snapshot is all that a search needs to go on. It holds no tasks: their nodes are open in it.
type snapshot struct {
	Ledger  ledger  `cbor:"1,keyasint"`
	Elite   elite   `cbor:"2,keyasint,omitempty"`
	Bandit  bandit  `cbor:"3,keyasint"`
	History history `cbor:"4,keyasint,omitempty"`
	Pool    pool    `cbor:"5,keyasint"`
	// Nodes lists parents before their children, and Parents has the index of each one's parent.
	Nodes   []facts `cbor:"6,keyasint"`
	Parents []int   `cbor:"7,keyasint"`
}

// Snapshot returns the search's durable state.
func (s *Search) Snapshot() ([]byte, error) {
	nodes, parents := s.tree.levels(len(s.tree.nodes))
	state := snapshot{
		Ledger: s.ledger, Elite: s.elite, Bandit: s.bandit, History: s.history, Pool: s.pool,
		Nodes: make([]facts, len(nodes)), Parents: parents,
	}
	for i, n := range nodes {
		state.Nodes[i] = n.facts
	}
	return wire.EncodeAs(snapshotVersion, state)
}

// Restore goes on from a snapshot of the same job.
func Restore(config Config, data []byte) (*Search, error) {
	var state snapshot
	if err := wire.DecodeAs(snapshotVersion, data, &state); err != nil {
		return nil, fmt.Errorf("restore the search: %w", err)
	}
	damaged := errors.New("restore the search: its tree is damaged")
	if len(state.Nodes) == 0 || len(state.Parents) != len(state.Nodes) {
		return nil, damaged
	}
	t := newTree(state.Nodes[0].Data, state.Nodes[0].Proven)
	t.root.facts = state.Nodes[0]
	nodes := []*node{t.root}
	for i := 1; i < len(state.Nodes); i++ {
		parent := state.Parents[i]
		if parent < 0 || parent >= i {
			return nil, damaged
		}
		n := t.add(nodes[parent], state.Nodes[i])
		if n == nil {
			return nil, damaged
		}
		nodes = append(nodes, n)
	}
	s := &Search{
		config: config, ledger: state.Ledger, tree: t,
		elite: state.Elite, bandit: state.Bandit, history: state.History, pool: state.Pool,
	}
	s.prepare()
	s.stepped = s.history.last().At
	return s, nil
}

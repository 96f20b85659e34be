package search

import (
	"fmt"

	"github.com/coppice-solver/coppice/coordinator/search/policy"
	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The format versions of a snapshot. Adding a field leaves them alone. Version 2 added fields that a reader must not
// skip: artefacts, and the ids of nodes whose ancestors are gone. Version 1 is the same without them.
const (
	firstSnapshotVersion = 1
	snapshotVersion      = 2
)

// snapshot is all that a search needs to go on.
type snapshot struct {
	Ledger  storedLedger  `cbor:"1,keyasint"`
	Elite   elite         `cbor:"2,keyasint,omitempty"`
	Bandit  policy.Bandit `cbor:"3,keyasint"`
	History history       `cbor:"4,keyasint,omitempty"`
	Pool    storedPool    `cbor:"5,keyasint"`
	tree.Stored
}

type storedLedger struct {
	ledger
	policy.Memory
}

// Snapshot returns the search's durable state.
func (s *Search) Snapshot() ([]byte, error) {
	return wire.EncodeAs(snapshotVersion, snapshot{
		Ledger: storedLedger{s.ledger, s.memory}, Elite: s.elite, Bandit: s.memory.Bandit, History: s.history,
		Pool: s.pool.storedPool, Stored: s.tree.Store(),
	})
}

// Restore goes on from a snapshot of the same job.
func Restore(config Config, data []byte) (*Search, error) {
	version := byte(snapshotVersion)
	if len(data) > 0 && data[0] == firstSnapshotVersion {
		version = firstSnapshotVersion
	}
	var state snapshot
	if err := wire.DecodeAs(version, data, &state); err != nil {
		return nil, fmt.Errorf("restore the search: %w", err)
	}
	s := &Search{
		config: config, ledger: state.Ledger.ledger, memory: state.Ledger.Memory,
		elite: state.Elite, history: state.History, pool: restorePool(state.Pool),
	}
	s.memory.Bandit = state.Bandit
	restored, err := tree.Restore(s.prepare(), state.Stored)
	if err != nil {
		return nil, fmt.Errorf("restore the search: %w", err)
	}
	s.plant(restored)
	s.stepped = s.history.last().At
	return s, nil
}

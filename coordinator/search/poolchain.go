package search

import (
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// maxPoolChanges bounds the lists that a task names, and that a new worker fetches.
	maxPoolChanges = 64
	// poolChangeBytes is how far the changes may outweigh the list that they are merged into, before it is written anew.
	poolChangeBytes = 1 << 20
)

// PoolChain is the pool as tasks get it: a whole list of entries and then lists of changes, each stored by its hash.
// Entries that the pool has dropped stay in a chain until the next whole list. The zero value is an empty chain.
type PoolChain struct {
	// Hashes has that of the whole list first.
	Hashes []string
	// version and alarms are the pool's and the job's when the last list was taken.
	version                 uint64
	alarms                  int
	wholeBytes, changeBytes int
}

// NextPool returns the list that brings a chain up to date, and the chain that then holds, or no list if there is no
// news. The caller stores the list, and appends its hash to the new chain's Hashes.
func (s *Search) NextPool(chain PoolChain) ([]wire.PoolEntry, PoolChain) {
	list := slices.Clone(s.pool.Entries[s.pool.after(chain.version):])
	if len(list) == 0 {
		return nil, chain
	}
	chain.Hashes, chain.version = slices.Clip(chain.Hashes), s.pool.Version
	chain.changeBytes += sizeOf(list...)
	outgrown := len(chain.Hashes) > maxPoolChanges || chain.changeBytes > chain.wholeBytes+poolChangeBytes
	if len(chain.Hashes) == 0 || chain.alarms != s.Alarms || outgrown {
		return s.Pool(), PoolChain{version: s.pool.Version, alarms: s.Alarms, wholeBytes: s.pool.size}
	}
	return list, chain
}

// Attach names the chain in a task, unless a proof has been withdrawn since it was begun.
func (c PoolChain) Attach(task *wire.Task) {
	if len(c.Hashes) > 0 && c.alarms == task.Alarms {
		task.Pool, task.PoolChanges = c.Hashes[0], c.Hashes[1:]
	}
}

package wire

import "slices"

// PoolEntry is something that holds in the whole tree and speeds up other tasks: a cut, a column, branching statistics.
// Pools are bounded and may lag, so no proof may depend on an entry being there. A withdrawn proof empties the pool.
type PoolEntry struct {
	// Pool names the sort of entry.
	Pool string `cbor:"1,keyasint"`
	Data []byte `cbor:"2,keyasint"`
	// Key, if set, makes the entry replace the one with the same Pool, Artefact and Key.
	// Entries without a key are kept side by side, without repeats.
	Key string `cbor:"3,keyasint,omitempty"`
	// Artefact, if set, is the hash of the artefact in whose terms Data is written. The entry goes when that does.
	Artefact string `cbor:"4,keyasint,omitempty"`
	// Serial is set by the coordinator, and rises with each entry that a job's pool takes. By it a solver can skip
	// what it has read in an earlier task, as long as Task.Ticket.Job and Task.Term are the same.
	Serial uint64 `cbor:"5,keyasint,omitempty"`
}

// PoolKey is what entries that replace each other have in common.
type PoolKey struct{ pool, artefact, key, data string }

// PoolKey returns the entry's place in a pool.
func (e PoolEntry) PoolKey() PoolKey {
	if e.Key != "" {
		return PoolKey{pool: e.Pool, artefact: e.Artefact, key: e.Key}
	}
	return PoolKey{pool: e.Pool, artefact: e.Artefact, data: string(e.Data)}
}

// MergePool returns a pool with later entries at its end, and without those that they replace. It changes neither list.
func MergePool(pool, later []PoolEntry) []PoolEntry {
	replaced := map[PoolKey]bool{}
	for _, entry := range later {
		if entry.Key != "" {
			replaced[entry.PoolKey()] = true
		}
	}
	kept := slices.DeleteFunc(slices.Clone(pool), func(e PoolEntry) bool { return e.Key != "" && replaced[e.PoolKey()] })
	return append(kept, later...)
}

package search

import (
	"github.com/coppice-solver/coppice/shared/wire"
)

// poolBytes bounds a job's shared entries, which every worker downloads.
const poolBytes = 16 << 20

// pool holds a job's shared entries without repeats, oldest first. When it is full the oldest go.
type pool struct {
	Entries []wire.PoolEntry `cbor:"1,keyasint,omitempty"`
	Version uint64           `cbor:"2,keyasint,omitempty"`

	// known and size are derived from Entries on first use.
	known map[poolKey]bool
	size  int
}

type poolKey struct{ pool, data string }

func keyOf(entry wire.PoolEntry) poolKey { return poolKey{entry.Pool, string(entry.Data)} }

func (k poolKey) size() int { return len(k.pool) + len(k.data) }

func (p *pool) add(entries []wire.PoolEntry) {
	if p.known == nil {
		p.known = map[poolKey]bool{}
		entries, p.Entries = append(p.Entries, entries...), nil
	}
	for _, entry := range entries {
		if key := keyOf(entry); !p.known[key] {
			p.known[key] = true
			p.size += key.size()
			p.Entries = append(p.Entries, entry)
			p.Version++
		}
	}
	for p.size > poolBytes {
		key := keyOf(p.Entries[0])
		delete(p.known, key)
		p.size -= key.size()
		p.Entries = p.Entries[1:]
	}
}

package search

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// poolBytes bounds a job's shared entries, which every worker downloads.
const poolBytes = 16 << 20

// pool holds a job's shared entries, one for each key, in the order of their serials. When it is full the oldest go.
type pool struct {
	storedPool
	// serials has the serial of the entry under each key, and tagged the number of entries that name each artefact.
	serials map[wire.PoolKey]uint64
	tagged  map[string]int
	size    int
}

type storedPool struct {
	Entries []wire.PoolEntry `cbor:"1,keyasint,omitempty"`
	// Version is the last serial given out.
	Version uint64 `cbor:"2,keyasint,omitempty"`
}

// restorePool numbers the entries anew, as those of a version 1 snapshot have no serials. No serial falls by that.
func restorePool(stored storedPool) pool {
	p := pool{storedPool: storedPool{Version: stored.Version}}
	p.add(stored.Entries)
	return p
}

func sizeOf(entries ...wire.PoolEntry) (size int) {
	for _, entry := range entries {
		size += len(entry.Pool) + len(entry.Key) + len(entry.Artefact) + len(entry.Data)
	}
	return size
}

// after returns the index of the first entry whose serial is above the given one.
func (p *pool) after(serial uint64) int {
	at, _ := slices.BinarySearchFunc(p.Entries, serial+1, func(e wire.PoolEntry, least uint64) int { return cmp.Compare(e.Serial, least) })
	return at
}

func (p *pool) add(entries []wire.PoolEntry) {
	if p.serials == nil {
		p.serials, p.tagged = map[wire.PoolKey]uint64{}, map[string]int{}
	}
	for _, entry := range entries {
		key := entry.PoolKey()
		if serial, known := p.serials[key]; known {
			at := p.after(serial - 1)
			if bytes.Equal(p.Entries[at].Data, entry.Data) {
				continue
			}
			p.unlist(p.Entries[at])
			p.Entries = slices.Delete(p.Entries, at, at+1)
		}
		p.Version++
		entry.Serial = p.Version
		p.Entries = append(p.Entries, entry)
		p.serials[key] = entry.Serial
		p.tagged[entry.Artefact]++
		p.size += sizeOf(entry)
	}
	oldest := 0
	for ; p.size > poolBytes; oldest++ {
		p.unlist(p.Entries[oldest])
	}
	p.Entries = slices.Delete(p.Entries, 0, oldest)
}

// unlist takes an entry out of the index and the totals.
func (p *pool) unlist(entry wire.PoolEntry) {
	delete(p.serials, entry.PoolKey())
	p.size -= sizeOf(entry)
	p.tagged[entry.Artefact]--
	if p.tagged[entry.Artefact] == 0 {
		delete(p.tagged, entry.Artefact)
	}
}

// dropUnnamed removes the entries of artefacts that no node needs.
func (p *pool) dropUnnamed(named func(artefact string) bool) {
	for artefact := range p.tagged {
		if artefact == "" || named(artefact) {
			continue
		}
		kept := p.Entries[:0]
		for _, entry := range p.Entries {
			if entry.Artefact == artefact {
				p.unlist(entry)
			} else {
				kept = append(kept, entry)
			}
		}
		clear(p.Entries[len(kept):])
		p.Entries = kept
	}
}

func (p *pool) clear() { *p = pool{storedPool: storedPool{Version: p.Version}} }

// Pool returns the job's shared entries, oldest first.
func (s *Search) Pool() []wire.PoolEntry { return slices.Clone(s.pool.Entries) }

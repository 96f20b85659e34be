package bcp

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/coppice-solver/coppice/shared/wire"
)

// The names of the job's pools.
const (
	cutEntries    = "cut"
	columnEntries = "column"
)

const (
	// sharedBytes bounds what one task adds to the job's pool.
	sharedBytes = 512 << 10
	// sharedAge is the greatest age at which a cut or a column is shared.
	sharedAge = 2
	// mostKnown bounds the pool entries that a slot remembers. To forget one costs only a second reading.
	mostKnown      = 1 << 20
	signatureBytes = 8
)

var seed = maphash.MakeSeed()

// fresh reports whether the slot meets a pool entry for the first time.
func (e *Engine) fresh(data []byte) bool {
	hash := maphash.Bytes(seed, data)
	if e.known[hash] {
		return false
	}
	if e.known == nil || len(e.known) > mostKnown {
		e.known = map[uint64]bool{}
	}
	e.known[hash] = true
	return true
}

// receive takes in what other slots have shared. Each entry starts with the signature of its formulation.
func (e *Engine) receive(pool []wire.PoolEntry) {
	for _, entry := range pool {
		if len(entry.Data) < signatureBytes || binary.BigEndian.Uint64(entry.Data) != e.signature || !e.fresh(entry.Data) {
			continue
		}
		var (
			cut    Row
			column Column
		)
		if entry.Pool == cutEntries && wire.DecodeAs(version, entry.Data[signatureBytes:], &cut) == nil {
			e.cutPool.add(cut)
		} else if entry.Pool == columnEntries && wire.DecodeAs(version, entry.Data[signatureBytes:], &column) == nil {
			e.supplied = append(e.supplied, column)
		}
	}
}

// share returns the cuts and columns that have counted in the last few LP solutions, and that others have not seen.
func (e *Engine) share() (entries []wire.PoolEntry) {
	size := 0
	add := func(pool string, value any, shared *bool) {
		if *shared || size > sharedBytes {
			return
		}
		*shared = true
		if data := append(binary.BigEndian.AppendUint64(nil, e.signature), encode(value)...); e.fresh(data) {
			entries = append(entries, wire.PoolEntry{Pool: pool, Data: data})
			size += len(data)
		}
	}
	for _, r := range e.master.rows[len(e.problem.Rows):] {
		if r.side == 0 && r.Divisor == 0 && r.idle <= sharedAge {
			add(cutEntries, r.Row, &r.shared)
		}
	}
	for _, c := range e.master.columns {
		if c.idle <= sharedAge {
			add(columnEntries, c.Column, &c.shared)
		}
	}
	return entries
}

package bcp

import (
	"cmp"
	"encoding/binary"
	"hash/maphash"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// The names of the job's pools.
const (
	cutPool    = "cut"
	columnPool = "column"
)

const (
	// stockEntries bounds the coefficients of the cuts that wait outside the LP, all of which each round looks at.
	stockEntries = 1 << 20
	// sharedBytes bounds what one task adds to the job's pool.
	sharedBytes = 512 << 10
	// maxCuts is the number that one round takes from the stock.
	maxCuts = 200
)

// stock holds cuts and columns that are not in the LP.
type stock struct {
	cuts    []Row
	entries int
	columns []Column
	// known has the hashes of the pool entries that this slot has sent or read.
	known map[uint64]bool
}

var seed = maphash.MakeSeed()

// fresh reports whether the slot meets a pool entry for the first time.
func (s *stock) fresh(data []byte) bool {
	hash := maphash.Bytes(seed, data)
	if s.known[hash] {
		return false
	}
	if s.known == nil || len(s.known) > 1<<20 {
		s.known = map[uint64]bool{}
	}
	s.known[hash] = true
	return true
}

func (s *stock) add(cut Row) {
	s.cuts, s.entries = append(s.cuts, cut), s.entries+len(cut.Terms)
	for s.entries > stockEntries {
		s.cuts, s.entries = s.cuts[1:], s.entries-len(s.cuts[0].Terms)
	}
}

// violated takes out the cuts that a point breaks most for their length.
func (s *stock) violated(x []float64) (cuts []Row) {
	type rated struct {
		at    int
		depth float64
	}
	var broken []rated
	for at := range s.cuts {
		if violation := s.cuts[at].Violation(x); violation > 100*Tolerance {
			broken = append(broken, rated{at, violation / math.Sqrt(float64(1+len(s.cuts[at].Terms)))})
		}
	}
	slices.SortFunc(broken, func(a, b rated) int { return cmp.Compare(b.depth, a.depth) })
	for _, b := range broken[:min(len(broken), maxCuts)] {
		cuts, s.entries = append(cuts, s.cuts[b.at]), s.entries-len(s.cuts[b.at].Terms)
		s.cuts[b.at].Lower = math.NaN()
	}
	s.cuts = slices.DeleteFunc(s.cuts, func(cut Row) bool { return math.IsNaN(cut.Lower) })
	return cuts
}

// learn takes in what other slots have shared. Each entry starts with the signature of its formulation.
func (e *Engine) learn(pool []wire.PoolEntry) {
	for _, entry := range pool {
		if len(entry.Data) < 8 || binary.BigEndian.Uint64(entry.Data) != e.signature || !e.stock.fresh(entry.Data) {
			continue
		}
		var (
			cut    Row
			column Column
		)
		if entry.Pool == cutPool && wire.DecodeAs(version, entry.Data[8:], &cut) == nil {
			e.stock.add(cut)
		} else if entry.Pool == columnPool && wire.DecodeAs(version, entry.Data[8:], &column) == nil {
			e.stock.columns = append(e.stock.columns, column)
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
		if data := append(binary.BigEndian.AppendUint64(nil, e.signature), encode(value)...); e.stock.fresh(data) {
			entries, size = append(entries, wire.PoolEntry{Pool: pool, Data: data}), size+len(data)
		}
	}
	const recent = 2
	for _, r := range e.master.rows[len(e.problem.Rows):] {
		if r.side == 0 && r.Divisor == 0 && r.idle <= recent {
			add(cutPool, r.Row, &r.shared)
		}
	}
	for _, c := range e.master.columns {
		if c.idle <= recent {
			add(columnPool, c.Column, &c.shared)
		}
	}
	return entries
}

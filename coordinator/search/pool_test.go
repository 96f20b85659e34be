package search

import (
	"fmt"
	"reflect"
	"testing"

	"github.com/coppice-solver/coppice/shared/wire"
)

func TestThePoolDropsRepeatsAndThenItsOldest(t *testing.T) {
	var p pool
	small := wire.PoolEntry{Pool: "cut", Data: []byte{1}}
	p.add([]wire.PoolEntry{small, small, {Pool: "column", Data: []byte{1}}})
	if len(p.Entries) != 2 {
		t.Fatalf("entries: %v", p.Entries)
	}
	p.add([]wire.PoolEntry{{Data: make([]byte, poolBytes-8)}})
	if len(p.Entries) != 2 || p.Entries[0].Pool != "column" {
		t.Errorf("%d entries, the first of pool %q", len(p.Entries), p.Entries[0].Pool)
	}
}

func TestAnArtefactsEntriesGoWithIt(t *testing.T) {
	var p pool
	p.add([]wire.PoolEntry{{Key: "k", Artefact: "old"}, {Key: "k", Artefact: "new"}, {Key: "k"}})
	p.dropUnnamed(func(artefact string) bool { return artefact == "new" })
	if len(p.Entries) != 2 || p.Entries[0].Artefact != "new" || p.size != sizeOf(p.Entries...) {
		t.Errorf("entries: %v", p.Entries)
	}
}

func TestASlotThatMergesTheChangesHasThePoolAtASmallCost(t *testing.T) {
	const rounds, statistics = 300, 10_000
	s := tell(t, nil)
	s.pool.add([]wire.PoolEntry{{Pool: "cuts", Data: make([]byte, 1<<20)}})
	var chain PoolChain
	var merged []wire.PoolEntry
	sent := 0
	for round := range rounds {
		s.pool.add([]wire.PoolEntry{
			{Pool: "pseudocosts", Key: fmt.Sprint(round % 4), Data: fmt.Append(make([]byte, statistics), round)},
			{Pool: "cuts", Data: fmt.Append(nil, round/2)},
		})
		list, next := s.NextPool(chain)
		if len(next.Hashes) == 0 {
			merged = nil
		}
		merged = wire.MergePool(merged, list)
		sent += sizeOf(list...)
		chain = next
		chain.Hashes = append(chain.Hashes, "hash")
		if again, _ := s.NextPool(chain); again != nil || !reflect.DeepEqual(merged, s.Pool()) || len(chain.Hashes) > maxPoolChanges+1 {
			t.Fatalf("round %d: the slot has %d entries from %d lists, and the pool %d", round, len(merged), len(chain.Hashes), len(s.Pool()))
		}
	}
	if len(merged) != 1+4+rounds/2 || sent > 4*rounds*statistics {
		t.Errorf("%d entries took %d bytes to send", len(merged), sent)
	}
}

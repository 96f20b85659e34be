package coordinator

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wire"
)

// poolEvery is the least time between two lists of a pool's changes.
const poolEvery = time.Second

// pool is the state of the blobs through which tasks get the search's pool.
type pool struct {
	chain search.PoolChain
	due   time.Time
	// running is set while a list is being stored, and yields the pool's next state.
	running chan pool
}

// refreshPool stores what is new in the search's pool. Tasks get it once it is stored.
func (s *session) refreshPool() {
	if len(s.pool.running) > 0 {
		s.awaitPool()
	}
	if s.pool.running != nil || time.Now().Before(s.pool.due) {
		return
	}
	list, longer := s.search.NextPool(s.pool.chain)
	if list == nil {
		return
	}
	chain, done := s.pool.chain, make(chan pool, 1)
	s.pool.running = done
	s.helpers.Go(func() {
		began := time.Now()
		data, err := wire.Encode(list)
		key := queue.BlobKey{Owner: s.j.id, Hash: queue.Hash(data)}
		if err == nil {
			err = s.l.term.PutBlob(s.ctx, key, data)
		}
		if err == nil {
			chain = longer
			chain.Hashes = append(chain.Hashes, key.Hash)
		}
		done <- pool{chain: chain, due: nextAfter(began, len(data), poolEvery)}
	})
}

func (s *session) awaitPool() {
	if s.pool.running == nil {
		return
	}
	next := <-s.pool.running
	for _, hash := range s.pool.chain.Hashes {
		if !slices.Contains(next.chain.Hashes, hash) {
			s.garbage.add(hash, s.unwantedAfter())
		}
	}
	s.pool = next
}

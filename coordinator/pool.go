package coordinator

import (
	"time"

	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wire"
)

// pool is the state of the blob through which tasks get the search's pool.
type pool struct {
	hash    string
	version uint64
	// stale says that the search's pool may have changed.
	stale bool
	due   time.Time
	// running is set while a pool is being stored, and yields its successor.
	running chan pool
}

// refreshPool stores the search's pool if it has changed. Tasks get the new one once it is stored.
func (s *session) refreshPool() {
	if len(s.pool.running) > 0 {
		s.awaitPool()
	}
	if !s.pool.stale || s.pool.running != nil || time.Now().Before(s.pool.due) {
		return
	}
	entries, version := s.search.Pool()
	if s.pool.stale = false; version == s.pool.version {
		return
	}
	next, done := s.pool, make(chan pool, 1)
	s.pool.running = done
	s.helpers.Go(func() {
		began := time.Now()
		data, err := wire.Encode(entries)
		key := queue.BlobKey{Owner: s.j.id, Hash: queue.Hash(data)}
		if err == nil {
			err = s.l.term.PutBlob(s.ctx, key, data)
		}
		if next.stale = err != nil; err == nil {
			next.hash, next.version = key.Hash, version
		}
		next.due = nextAfter(began, len(data), time.Second)
		done <- next
	})
}

func (s *session) awaitPool() {
	if s.pool.running == nil {
		return
	}
	next := <-s.pool.running
	if next.hash != s.pool.hash {
		s.litter.add(s.pool.hash, s.unwantedAfter())
	}
	next.stale = next.stale || s.pool.stale
	s.pool = next
}

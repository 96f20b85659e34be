package coordinator

import (
	"slices"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/queue"
)

// unwantedAfter is when no task that has been given out so far can still need a blob that it names.
func (s *session) unwantedAfter() time.Time { return time.Now().Add(2 * s.l.cfg.Timings.Lost) }

// litter holds the hashes of a job's blobs that are to go with a later checkpoint, each with its earliest time.
type litter struct {
	mu    sync.Mutex
	after map[string]time.Time
}

func (l *litter) add(hash string, after time.Time) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.after == nil {
		l.after = map[string]time.Time{}
	}
	if hash != "" {
		l.after[hash] = after
	}
}

func (l *litter) take(now time.Time) []string {
	l.mu.Lock()
	defer l.mu.Unlock()
	var due []string
	for hash, after := range l.after {
		if !after.After(now) {
			due = append(due, hash)
			delete(l.after, hash)
		}
	}
	return due
}

// drop removes the job's blobs with the given hashes, apart from its checkpoint, and returns those that remain to go.
func (s *session) drop(hashes []string, checkpoint string) []string {
	return slices.DeleteFunc(hashes, func(hash string) bool {
		return hash == "" || hash == checkpoint || s.l.term.DropBlob(s.ctx, queue.BlobKey{Owner: s.j.id, Hash: hash}) == nil
	})
}

// dropAllLitter is for a job that is saved and has no tasks.
func (s *session) dropAllLitter() {
	s.awaitPool()
	s.drop(append(s.litter.take(s.unwantedAfter()), s.pool.hash), s.record().Checkpoint)
}

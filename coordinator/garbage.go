package coordinator

import (
	"slices"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/queue"
)

// unwantedAfter is when no task that has been given out so far can still need a blob that it names.
func (s *session) unwantedAfter() time.Time { return time.Now().Add(2 * s.l.cfg.Timings.Lost) }

// garbage holds the hashes of a job's blobs that are to go with a later checkpoint, each with its earliest time.
type garbage struct {
	mu    sync.Mutex
	after map[string]time.Time
}

func (g *garbage) add(hash string, after time.Time) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.after == nil {
		g.after = map[string]time.Time{}
	}
	if hash != "" {
		g.after[hash] = after
	}
}

func (g *garbage) spare(hashes []string) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, hash := range hashes {
		delete(g.after, hash)
	}
}

func (g *garbage) take(now time.Time) []string {
	g.mu.Lock()
	defer g.mu.Unlock()
	var due []string
	for hash, after := range g.after {
		if !after.After(now) {
			due = append(due, hash)
			delete(g.after, hash)
		}
	}
	return due
}

// retireArtefacts turns the artefacts that the tree no longer names into garbage. It is called as a checkpoint is
// taken, so they go only once no stored tree names them either.
func (s *session) retireArtefacts() {
	named := s.search.Artefacts()
	for hash := range s.artefacts {
		if !slices.Contains(named, hash) {
			s.garbage.add(hash, time.Time{})
			delete(s.artefacts, hash)
		}
	}
	// A retry may have made again what an earlier checkpoint failed to remove.
	s.garbage.spare(named)
}

// drop removes the job's blobs with the given hashes, apart from its checkpoint, and returns those that remain to go.
func (s *session) drop(hashes []string, checkpoint string) []string {
	return slices.DeleteFunc(hashes, func(hash string) bool {
		return hash == "" || hash == checkpoint || s.l.term.DropBlob(s.ctx, queue.BlobKey{Owner: s.j.id, Hash: hash}) == nil
	})
}

// dropAllGarbage is for a job that is saved and has no tasks.
func (s *session) dropAllGarbage() {
	s.awaitPool()
	s.drop(append(s.garbage.take(s.unwantedAfter()), s.pool.chain.Hashes...), s.record().Checkpoint)
}

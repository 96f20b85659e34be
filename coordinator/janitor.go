package coordinator

import (
	"context"
	"strings"
	"time"

	"github.com/coppice-solver/coppice/shared/queue"
)

// clear removes all that is stored for a job that is over, apart from its record, its instance and one blob.
// What it misses, the janitor finds.
func (l *leader) clear(id, keep string) {
	l.forget(id)
	_ = l.term.DropLog(l.ctx, id)
	keys, _ := l.term.Blobs(l.ctx, id)
	for _, key := range keys {
		if key.Hash != keep {
			_ = l.term.DropBlob(l.ctx, key)
		}
	}
}

// releaseInstance removes an instance unless a job may need it.
func (l *leader) releaseInstance(ctx context.Context, hash string) {
	unlock, err := l.instances.lock(ctx, hash)
	if err != nil {
		return
	}
	defer unlock()
	if used, known := l.instancesInUse(); known && !used[hash] {
		_ = l.term.DropBlob(ctx, queue.BlobKey{Owner: queue.Shared, Hash: hash})
	}
}

// instancesInUse returns the set of the jobs' instances. It is not known while there is a record that cannot be read.
func (l *leader) instancesInUse() (used map[string]bool, known bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	used = map[string]bool{}
	for _, j := range l.jobs {
		used[j.rec.Terms.Instance] = true
	}
	return used, !used[""]
}

func (l *leader) janitor() {
	tick := time.NewTicker(l.cfg.Timings.Janitor)
	defer tick.Stop()
	for {
		if err := l.sweep(); err != nil && l.ctx.Err() == nil {
			l.log.Warn("cannot sweep the stores", "error", err)
		}
		select {
		case <-l.ctx.Done():
			return
		case <-tick.C:
		}
	}
}

// sweep removes what crashes, failed submissions and late reports have left behind.
func (l *leader) sweep() error {
	logs, err := l.term.Logs(l.ctx)
	if err != nil {
		return err
	}
	blobs, err := l.term.Blobs(l.ctx, "")
	if err != nil {
		return err
	}
	// The clock of a suspended machine may stand still. Had a successor begun by now, its jobs would pass for garbage.
	if err := l.term.Confirm(l.ctx); err != nil {
		return err
	}
	used, known := l.instancesInUse()
	// An entry without a hash stands for a log.
	for _, id := range logs {
		blobs = append(blobs, queue.BlobKey{Owner: id})
	}
	cleared := map[string]bool{}
	for _, key := range blobs {
		if key.Owner == queue.Shared {
			if known && !used[key.Hash] {
				l.releaseInstance(l.ctx, key.Hash)
			}
		} else if keep, over := l.remains(key.Owner); over && !cleared[key.Owner] && (key.Hash == "" || key.Hash != keep) {
			cleared[key.Owner] = true
			l.clear(key.Owner, keep)
		}
	}
	return nil
}

// remains reports whether a job is over and done with, or does not exist, and which blob it keeps.
func (l *leader) remains(id string) (keep string, over bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if j := l.jobs[id]; j != nil {
		return j.rec.Checkpoint, j.over() && !j.loaded
	}
	return "", !l.arriving[id] && !strings.HasPrefix(id, GuestPrefix)
}

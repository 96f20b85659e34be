package coordinator

import (
	"context"
	"strings"

	"github.com/coppice-solver/coppice/shared/queue"
)

// GuestPrefix begins the owner of every blob that is stored for something other than a job. The janitor leaves those alone.
const GuestPrefix = "guest-"

// Term waits until this coordinator leads, for a service that keeps records of its own under the same fence.
func (c *Coordinator) Term(ctx context.Context) (*queue.Term, error) {
	for {
		if err := c.WaitLeading(ctx); err != nil {
			return nil, err
		}
		if l, err := c.leading(); err == nil {
			return l.term, nil
		}
	}
}

// Keyed returns the ids of the jobs whose keys have a prefix, by the rest of the key.
func (c *Coordinator) Keyed(prefix string) (map[string]string, error) {
	l, err := c.leading()
	if err != nil {
		return nil, err
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	ids := map[string]string{}
	for key, j := range l.byKey {
		if rest, found := strings.CutPrefix(key, prefix); found {
			ids[rest] = j.id
		}
	}
	return ids, nil
}

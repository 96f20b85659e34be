package coordinator

import (
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/shared/wire"
)

// account is what one worker has told of its work for a job. Accounts are not stored.
type account struct {
	// spent has the worker's entries, by their serial numbers.
	spent map[uint64]wire.Spent
	// busyAt is the last heartbeat that named a task of the job, as the worker's LastSeen.
	busyAt time.Time
}

// accountOf returns nil for a job whose usage is not counted. The caller holds l.mu.
func (j *job) accountOf(worker string) *account {
	if j == nil || j.accounts == nil {
		return nil
	}
	if j.accounts[worker] == nil {
		j.accounts[worker] = &account{spent: map[uint64]wire.Spent{}}
	}
	return j.accounts[worker]
}

// noteUsage books a heartbeat of a worker that has been noted. One that comes late or twice changes no sum.
// The caller holds l.mu.
func (l *leader) noteUsage(beat *wire.Heartbeat) {
	for _, spent := range beat.Spent {
		if a := l.jobs[spent.Job].accountOf(beat.Worker); a != nil && spent.Processor >= a.spent[spent.Serial].Processor {
			a.spent[spent.Serial] = spent
		}
	}
	for _, running := range beat.Running {
		if a, w := l.jobs[running.Ticket.Job].accountOf(beat.Worker), l.workers[beat.Worker]; a != nil && w != nil {
			a.busyAt = w.LastSeen
		}
	}
}

// Usage returns what an exclusive job that has ended has used. It is nil if some of that is unknown: the job began under
// another leader, or one of its workers is gone or cannot measure. With pending, a worker has yet to tell.
func (c *Coordinator) Usage(id string) (usage *client.Usage, pending bool) {
	l, err := c.leading()
	if err != nil {
		return nil, false
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	j := l.jobs[id]
	if j == nil || len(j.accounts) == 0 {
		return nil, false
	}
	usage = &client.Usage{}
	for worker, a := range j.accounts {
		w := l.workers[worker]
		toldAll := w != nil && w.LastSeen.After(j.rec.Finished) && w.LastSeen.After(a.busyAt)
		if w != nil && !toldAll {
			return nil, true
		}
		if w == nil || len(a.spent) == 0 {
			return nil, false
		}
		for _, spent := range a.spent {
			usage.ProcessorSeconds += spent.Processor.Seconds()
			usage.PeakMemory = max(usage.PeakMemory, spent.Memory)
		}
	}
	return usage, false
}

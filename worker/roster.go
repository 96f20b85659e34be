package worker

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

// stopMemory is the least time for which a stop order is kept, as it may overtake its task.
const stopMemory = 10 * time.Second

var errUnwanted = errors.New("the coordinator stopped the task")

// roster is the tasks that the worker has taken and whose results are not yet stored, and the orders that concern them.
type roster struct {
	mu sync.Mutex
	// term is that of the leader who last answered.
	term  uint64
	tasks map[wire.TaskRef]holding
	// recent and older map the tasks of stop orders to the orders' terms. They rotate every stopMemory.
	recent, older map[wire.TaskRef]uint64
	rotated       time.Time
	vacated       time.Time
	closed        bool
}

type holding struct {
	ticket wire.Ticket
	slot   int
	since  time.Time
	stop   context.CancelCauseFunc
	// asked holds a value once the task's open nodes are wanted.
	asked chan struct{}
	// solved says that the task has left its slot, and waits only for its reports to be stored.
	solved bool
}

func newRoster() *roster {
	return &roster{tasks: map[wire.TaskRef]holding{}, recent: map[wire.TaskRef]uint64{}}
}

// follow takes the term of a reply. Only the holder of the lease replies, and heartbeats go one at a time,
// so a lower term means that the cluster's storage was reset.
func (r *roster) follow(term uint64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if term < r.term {
		clear(r.recent)
		clear(r.older)
	}
	r.term = term
}

// take enters a task, and returns a context that ends when the task is to stop, which may be already.
// It returns false for a task to be dropped: one from a deposed leader, or a second copy.
func (r *roster) take(task *wire.Task, number int) (context.Context, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	ref := task.Ticket.Ref()
	if _, held := r.tasks[ref]; held || task.Term < r.term {
		return nil, false
	}
	ctx, stop := context.WithCancelCause(context.Background())
	r.tasks[ref] = holding{ticket: task.Ticket, slot: number, since: time.Now(), stop: stop, asked: make(chan struct{}, 1)}
	for _, orders := range []map[wire.TaskRef]uint64{r.recent, r.older} {
		if term, ordered := orders[ref]; ordered && term >= task.Term {
			stop(errUnwanted)
		}
	}
	if r.closed {
		stop(slot.ErrLeaving)
	}
	return ctx, true
}

// asked returns the channel on which a task that has been taken hears that its open nodes are wanted.
func (r *roster) asked(ref wire.TaskRef) <-chan struct{} {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.tasks[ref].asked
}

func (r *roster) release(ref wire.TaskRef) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.tasks[ref].stop(nil)
	delete(r.tasks, ref)
}

// vacate notes that a task has left its slot.
func (r *roster) vacate(ref wire.TaskRef) {
	r.mu.Lock()
	defer r.mu.Unlock()
	h := r.tasks[ref]
	h.solved = true
	r.tasks[ref], r.vacated = h, time.Now()
}

// stop obeys an order. Hearing it twice, or after the task has ended, changes nothing.
func (r *roster) stop(order wire.Stop) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if order.Term < r.term {
		return
	}
	if time.Since(r.rotated) > stopMemory {
		r.recent, r.older, r.rotated = map[wire.TaskRef]uint64{}, r.recent, time.Now()
	}
	for _, ref := range order.Tasks {
		if h, held := r.tasks[ref]; held {
			h.stop(errUnwanted)
		} else {
			r.recent[ref] = order.Term
		}
	}
	// A request that overtakes its task is repeated in the reply to the heartbeat that follows the task's start.
	for _, ref := range order.AskBack {
		if h, held := r.tasks[ref]; held {
			replace(h.asked, struct{}{})
		}
	}
}

// close stops every task, and any that is still to be taken.
func (r *roster) close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.closed = true
	for _, h := range r.tasks {
		h.stop(slot.ErrLeaving)
	}
}

func (r *roster) running() []wire.Running {
	r.mu.Lock()
	defer r.mu.Unlock()
	list := make([]wire.Running, 0, len(r.tasks))
	for _, h := range r.tasks {
		list = append(list, wire.Running{Ticket: h.ticket, Slot: h.slot, Elapsed: time.Since(h.since)})
	}
	return list
}

// idleFor is the time since the last task left its slot. It is huge if there never was one.
// Reports that cannot be stored do not count as work, or a machine whose cluster is gone would never switch off.
func (r *roster) idleFor() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, h := range r.tasks {
		if !h.solved {
			return 0
		}
	}
	return time.Since(r.vacated)
}

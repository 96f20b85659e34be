package worker

import (
	"slices"
	"sync"

	"github.com/coppice-solver/coppice/shared/wire"
)

// An outbox keeps this many solutions, and bytes of them, while it cannot send. The best stays at any size.
const (
	outboxSolutions = 32
	outboxBytes     = 32 << 20
)

// outbox sends one task's reports, one at a time and in order, without ever making the task wait.
type outbox struct {
	mu      sync.Mutex
	changed *sync.Cond
	waiting []*wire.Report
	// done closes once the Result has been sent.
	done chan struct{}
}

func newOutbox(send func(*wire.Report)) *outbox {
	o := &outbox{done: make(chan struct{})}
	o.changed = sync.NewCond(&o.mu)
	go func() {
		defer close(o.done)
		for last := false; !last; {
			report := o.next()
			send(report)
			last = report.Result != nil
		}
	}()
	return o
}

func (o *outbox) next() *wire.Report {
	o.mu.Lock()
	defer o.mu.Unlock()
	for len(o.waiting) == 0 {
		o.changed.Wait()
	}
	report := o.waiting[0]
	o.waiting = slices.Delete(o.waiting, 0, 1)
	return report
}

func (o *outbox) add(report *wire.Report) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if report.Progress != nil {
		o.waiting = slices.DeleteFunc(o.waiting, func(r *wire.Report) bool { return r.Progress != nil })
	}
	o.waiting = append(o.waiting, report)
	for worst := o.surplus(); worst >= 0; worst = o.surplus() {
		o.waiting = slices.Delete(o.waiting, worst, worst+1)
	}
	o.changed.Signal()
}

// surplus returns the index of the worst solution if there are too many, or else -1. The caller holds mu.
func (o *outbox) surplus() int {
	worst, count, bytes := -1, 0, 0
	for i, report := range o.waiting {
		if s := report.Solution; s != nil {
			count, bytes = count+1, bytes+len(s.Data)
			if worst < 0 || s.Objective >= o.waiting[worst].Solution.Objective {
				worst = i
			}
		}
	}
	if count > outboxSolutions || count > 1 && bytes > outboxBytes {
		return worst
	}
	return -1
}

// wait returns when the Result has been sent, and at once for a nil outbox.
func (o *outbox) wait() {
	if o != nil {
		<-o.done
	}
}

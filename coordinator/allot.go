package coordinator

import (
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/share"
)

// slots counts the slots that take tasks. The caller holds l.mu.
func (l *leader) slots() int {
	var slots int
	for _, w := range l.workers {
		slots += w.slots()
	}
	return slots
}

func (l *leader) settled() bool { return l.listened >= l.settledAt }

func (l *leader) claim(j *job) share.Job {
	t := j.rec.Terms
	claim := share.Job{
		Priority: t.Priority, Cap: t.MaxSlots, Exclusive: t.Exclusive, Admitted: j.due > 0 || j.working(),
		Fresh: !j.started, OnTrial: j == l.trial && j.clock() < j.trialEnd, Share: j.share, Held: len(j.tasks),
	}
	if j.runnable() {
		claim.Want = j.want
	}
	return claim
}

// reshare brings every job's share, clock and reason for waiting up to date, and wakes the jobs whose share has changed.
// The caller holds l.mu.
func (l *leader) reshare() {
	l.active = slices.DeleteFunc(l.active, func(j *job) bool { return j.over() && len(j.tasks) == 0 })
	slots := l.slots()
	if !l.settled() {
		slots = 0
	}
	claims := make([]share.Job, len(l.active))
	for i, j := range l.active {
		claims[i] = l.claim(j)
	}
	due, trial := share.Divide(slots, claims)
	shares := share.Grant(slots, claims, due)

	if trial < 0 {
		l.trial = nil
	} else if j := l.active[trial]; j != l.trial {
		l.trial, j.trialEnd = j, j.clock()+l.cfg.Timings.Trial
	}
	l.crowded = false
	for i, j := range l.active {
		moved := j.share != shares[i]
		j.due, j.share, j.started = due[i], shares[i], j.started || shares[i] > 0
		l.crowded = l.crowded || j.share < j.due
		j.runClock(j.share > 0 && j.loaded && l.full == nil)
		if waiting := l.whyWaiting(j, slots); moved || waiting != j.waiting {
			j.waiting = waiting
			j.notify()
		}
		if moved {
			l.wakeRunner(j)
		}
	}
}

// whyWaiting is empty for a job that runs, and for one that is not meant to.
func (l *leader) whyWaiting(j *job, slots int) string {
	switch t := j.rec.Terms; {
	case j.unreadable != nil:
		return fmt.Sprintf("this coordinator cannot read the job's stored state: %v", j.unreadable)
	case j.rec.State != client.StatusQueued:
		return ""
	case l.full != nil:
		// Its tasks go on, but their reports wait at the workers.
		return fmt.Sprintf("%v; delete a job or make room", l.full)
	case j.share > 0 || j.concluding:
		return ""
	case !l.settled():
		return "a new leader is waiting to hear from the workers"
	case slots == 0:
		return "no workers"
	case t.Exclusive && t.MaxSlots > slots:
		return fmt.Sprintf("it needs %d slots to itself, and the cluster has %d", t.MaxSlots, slots)
	}
	return "slots are taken by other jobs"
}

package coordinator

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/shared/wire"
)

// worker is a worker as of its last heartbeat.
type worker struct {
	client.Worker
	// heard is on the clock of leader.listened.
	heard time.Duration
}

func (w *worker) slots() int {
	if w.Leaving {
		return 0
	}
	return w.Slots
}

// task holds a slot from when it is given out, or turns up in a heartbeat, until its result arrives or it is lost.
type task struct {
	ticket wire.Ticket
	// heard is when the task was last named or was given out, on the clock of leader.listened.
	heard time.Duration
	// worker is empty until the task is known to have been taken. start is on the job's clock.
	worker string
	slot   int
	start  time.Duration
	// stopping says that it has been told to stop, and leaving that its worker is stopping it.
	stopping, leaving bool
	// asked says that it has been asked for its open nodes.
	asked bool
}

func (t *task) span(end time.Duration, outcome string) span {
	return span{
		Worker: t.worker, Slot: t.slot, Type: t.ticket.Type, Name: t.ticket.Name,
		Start: min(max(t.start, 0), end), End: end, Outcome: outcome,
	}
}

// working reports whether the job has a task that is meant to go on.
func (j *job) working() bool {
	for _, t := range j.tasks {
		if !t.stopping {
			return true
		}
	}
	return false
}

// endings remembers the tasks whose results were applied lately, as a heartbeat that names one may still be on its way.
type endings struct {
	recent, older map[wire.TaskRef]bool
	rotated       time.Duration
}

func (e *endings) has(ref wire.TaskRef) bool { return e.recent[ref] || e.older[ref] }

func (e *endings) add(ref wire.TaskRef) {
	if e.recent == nil {
		e.recent = map[wire.TaskRef]bool{}
	}
	e.recent[ref] = true
}

// hear answers a heartbeat. One that comes late or twice can only keep a task or a worker alive for a while longer.
func (l *leader) hear(beat *wire.Heartbeat) wire.HeartbeatReply {
	reply := wire.HeartbeatReply{Term: l.term.Number()}
	if beat.Contract < wire.Contract {
		reply.Refusal = "this worker is of an earlier release, and would misread the coordinator's tasks; run one release of Coppice on both"
		l.log.Warn("turned a worker of an earlier release away", "worker", beat.Worker, "build", beat.Build)
		return reply
	}
	for _, kind := range l.cfg.Kinds {
		// Any worker may take any task.
		if !slices.Contains(beat.Kinds, kind.Name()) {
			reply.Refusal = fmt.Sprintf(
				"this worker cannot solve jobs of kind %s, which the coordinator takes; run one release of Coppice on both", kind.Name())
			l.log.Warn("turned a worker away", "worker", beat.Worker, "build", beat.Build, "lacks", kind.Name())
			return reply
		}
	}

	l.mu.Lock()
	defer l.mu.Unlock()
	changed := l.noteWorker(beat)
	l.noteUsage(beat)
	for _, running := range beat.Running {
		ref := running.Ticket.Ref()
		j := l.jobs[ref.Job]
		if l.ended.has(ref) {
			continue
		}
		if j == nil || j.tasks[ref.ID] == nil && !j.runnable() {
			reply.Stop = append(reply.Stop, ref)
			continue
		}
		t := j.tasks[ref.ID]
		switch {
		case beat.Leaving:
			// The worker's slots are gone, so the search must not count these tasks, or it would stop others in their place.
			// Their results still count when they come.
			if t != nil {
				t.leaving, changed = true, true
				l.lose(j, t)
			}
			continue
		case t == nil:
			j.recoverClock(l.term.Number(), running.Ticket, running.Elapsed)
			t, changed = &task{ticket: running.Ticket}, true
			j.tasks[ref.ID], j.found = t, append(j.found, t)
			l.wakeRunner(j)
		case t.stopping:
			reply.Stop = append(reply.Stop, ref)
		case t.asked:
			reply.AskBack = append(reply.AskBack, ref)
		}
		t.heard, t.worker, t.slot, t.start = l.listened, beat.Worker, running.Slot, j.clock()-running.Elapsed
	}
	if changed {
		l.reshare()
	}
	return reply
}

// noteWorker reports whether the cluster's slots have changed. The caller holds l.mu.
func (l *leader) noteWorker(beat *wire.Heartbeat) bool {
	w := &worker{heard: l.listened, Worker: client.Worker{
		ID: beat.Worker, Host: beat.Host, Build: beat.Build, Highs: beat.Highs, Hardware: beat.Hardware,
		Slots: max(beat.Slots, 0), Busy: len(beat.Running), LastSeen: time.Now().UTC(), Leaving: beat.Leaving,
	}}
	before, known := l.workers[w.ID]
	l.workers[w.ID] = w
	switch {
	case w.Leaving && w.Busy == 0:
		delete(l.workers, w.ID)
		if known {
			l.log.Info("a worker left", "worker", w.ID)
		}
	case !known:
		l.log.Info("a worker joined", "worker", w.ID, "host", w.Host, "slots", w.Slots)
	}
	return !known || before.slots() != w.slots()
}

// expire gives up on the workers and tasks that have been silent too long. A worker's tasks go no later than its slots,
// so that a search never stops a sound task to fit a smaller share. The caller holds l.mu.
func (l *leader) expire() {
	limit := l.listened - l.cfg.Timings.Lost
	for id, w := range l.workers {
		if w.heard < limit {
			delete(l.workers, id)
			if !w.Leaving {
				l.log.Warn("lost a worker", "worker", id, "host", w.Host)
			}
		}
	}
	for _, j := range l.active {
		for _, t := range j.tasks {
			if t.heard >= limit {
				continue
			}
			l.lose(j, t)
			if !t.stopping {
				l.counters.lost.Inc()
				l.log.Info("lost a task", "job", j.id, "task", t.ticket.ID, "worker", t.worker)
			}
		}
	}
	if e := &l.ended; l.listened-e.rotated > 2*l.cfg.Timings.Lost {
		e.recent, e.older, e.rotated = nil, e.recent, l.listened
	}
}

// lose frees a task's slot. The caller holds l.mu.
func (l *leader) lose(j *job, t *task) {
	delete(j.tasks, t.ticket.ID)
	j.lost = append(j.lost, t)
	l.wakeRunner(j)
}

// stop tells tasks to stop. Their slots stay held. The caller holds l.mu, and passes the result to Term.Stop.
func (j *job) stop(ids []uint64) []wire.TaskRef {
	var refs []wire.TaskRef
	for _, id := range ids {
		if t := j.tasks[id]; t != nil && !t.stopping {
			t.stopping = true
			refs = append(refs, t.ticket.Ref())
		}
	}
	return refs
}

// askBack notes that the open nodes of tasks are wanted. The caller holds l.mu, and passes the result to Term.AskBack.
func (j *job) askBack(ids []uint64) []wire.TaskRef {
	var refs []wire.TaskRef
	for _, id := range ids {
		if t := j.tasks[id]; t != nil {
			t.asked = true
			refs = append(refs, t.ticket.Ref())
		}
	}
	return refs
}

// Workers lists the workers that the leader has heard from lately, by host and id. A standby knows of none.
func (c *Coordinator) Workers() []client.Worker {
	list := []client.Worker{}
	l, err := c.leading()
	if err != nil {
		return list
	}
	l.mu.Lock()
	for _, w := range l.workers {
		list = append(list, w.Worker)
	}
	l.mu.Unlock()
	slices.SortFunc(list, func(a, b client.Worker) int { return cmp.Or(cmp.Compare(a.Host, b.Host), cmp.Compare(a.ID, b.ID)) })
	return list
}

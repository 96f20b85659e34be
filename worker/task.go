package worker

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

const (
	// startAttempts lets a slot be killed while it starts, yet soon gives up on a command that does not work.
	startAttempts = 5
	// A slot rests after a task whose instance it could not fetch, as the coordinator may send the like again at once.
	firstRest, longestRest = 20 * time.Millisecond, 2 * time.Second
)

// serveSlot runs tasks in one slot until duty ends. It returns when their reports are stored or given up.
func (w *Worker) serveSlot(duty context.Context, number int) error {
	process, err := slot.Start(w.slotConfig())
	if err != nil {
		return err
	}
	// The slot goes on to its next task while one result is being stored, but no further, which bounds the backlog.
	var sending *outbox
	defer func() { sending.wait() }()
	defer process.Close()
	defer context.AfterFunc(w.life, process.Close)()

	for rest := firstRest; ; {
		task, err := w.nextTask(duty, process)
		if err != nil {
			return err
		}
		ctx, wanted := w.roster.take(task, number)
		if !wanted {
			w.log.Debug("dropped a stale task", "job", task.Ticket.Job, "task", task.Ticket.ID, "term", task.Term)
			continue
		}
		w.hurry()
		reports, fetched := w.runTask(ctx, task, process, number)
		sending.wait()
		sending = reports
		if fetched {
			rest = firstRest
		} else {
			wait.For(duty, rest)
			rest = min(2*rest, longestRest)
		}
	}
}

// nextTask asks for a task only once the slot can start on it.
func (w *Worker) nextTask(duty context.Context, process *slot.Process) (*wire.Task, error) {
	for attempt := 1; duty.Err() == nil; attempt++ {
		err := process.Ready(duty)
		if err == nil {
			break
		}
		if attempt == startAttempts {
			return nil, err
		}
		wait.For(duty, firstRest<<attempt)
	}
	select {
	case <-duty.Done():
		return nil, duty.Err()
	case <-w.admitted:
		return w.config.Queue.NextTask(duty)
	}
}

// runTask returns when the slot is free. The task stays on the roster until its outbox is empty.
func (w *Worker) runTask(ctx context.Context, task *wire.Task, process *slot.Process, number int) (reports *outbox, fetched bool) {
	ticket := task.Ticket
	log := w.log.With("job", ticket.Job, "task", ticket.ID, "slot", number)
	log.Debug("task started", "type", ticket.Type.String(), "name", ticket.Name, "attempt", task.Attempt)
	feed, incumbents, unsubscribe := w.feeds.subscribe(ticket.Job)

	reports = newOutbox(func(report *wire.Report) {
		report.Ticket, report.Worker, report.Slot = ticket, w.card.Worker, number
		switch err := w.send(report); {
		case err != nil && w.life.Err() == nil:
			// Later reports may still go: a proof names its cutoff, so it cannot lean on a solution that was lost.
			log.Error("a report is lost", "error", err)
		case err == nil && report.Solution != nil:
			w.solutions.Inc()
			feed.stored(*report.Solution)
		}
		if report.Result != nil {
			unsubscribe()
			w.roster.release(ticket.Ref())
			// A campaign waits to hear what the job's last task has used.
			w.hurry()
		}
	})

	fetched = true
	w.busy.Inc()
	var memory int64
	usedBefore := process.Used()
	result := process.Run(ctx, task, slot.Link{
		Instance: func(ctx context.Context, hash string) ([]byte, error) {
			data, err := w.instances.get(ctx, hash)
			fetched = err == nil || ctx.Err() != nil
			if errors.Is(err, queue.ErrDamaged) {
				err = fmt.Errorf("%w: %w", slot.ErrUnusable, err)
			}
			return data, err
		},
		Artefact:   w.artefact,
		Pool:       w.pools.get,
		Asked:      w.roster.asked(ticket.Ref()),
		Incumbents: incumbents,
		Solution:   func(s wire.Solution, at time.Duration) { reports.add(&wire.Report{Solution: &s, Elapsed: at}) },
		Progress:   func(p wire.Progress, at time.Duration) { reports.add(&wire.Report{Progress: &p, Elapsed: at}) },
		Resident:   func(bytes int64) { memory = max(memory, bytes) },
	})
	if slot.CanMeter {
		w.meter.add(ticket.Job, max(0, process.Used()-usedBefore), memory)
	}
	w.busy.Dec()
	w.roster.vacate(ticket.Ref())
	w.count(ticket, result)
	reports.add(&wire.Report{Result: &result, Elapsed: result.Elapsed})

	if result.End == wire.Failed {
		log.Warn("task failed", "reason", result.Reason)
	} else {
		log.Debug("task ended", "end", endNames[result.End], "elapsed", result.Elapsed.String(), "reason", result.Reason)
	}
	return reports, fetched
}

// send stores a report, after any artefact that its children build on.
func (w *Worker) send(report *wire.Report) error {
	if report.Result != nil {
		if hash, content := report.Result.Outcome.Proof.DetachArtefact(); hash != "" {
			w.instances.put(hash, content)
			if err := w.config.Queue.PutArtefact(w.life, report.Ticket, hash, content); err != nil {
				return err
			}
		}
	}
	return w.config.Queue.Report(w.life, report)
}

func (w *Worker) artefact(ctx context.Context, hash string) ([]byte, error) {
	data, err := w.instances.get(ctx, hash)
	if queue.Unreadable(err) {
		// The copy that was being read may have been that of another job, which has just ended.
		data, err = w.instances.get(ctx, hash)
	}
	if queue.Unreadable(err) {
		err = fmt.Errorf("%w: %w", slot.ErrUnusable, err)
	}
	return data, err
}

package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// pullLife bounds how long a slot idles after its request for a task was lost without a sign.
	pullLife    = 3 * time.Second
	pullSubject = "$JS.API.CONSUMER.MSG.NEXT." + taskStream + "." + taskConsumer

	statusHeader, statusExpired = "Status", "408"
	refusalHeader               = "Coppice-Refusal"
)

var pullRequest = fmt.Appendf(nil, `{"batch":1,"expires":%d}`, pullLife)

// NextTask waits for a task, through any outage, until ctx ends or the Queue is closed. Call it once per free slot.
// No other worker gets the task: if it goes no further, the leader finds that no heartbeat names it.
func (q *Queue) NextTask(ctx context.Context) (*wire.Task, error) {
	for pause := firstPause; ctx.Err() == nil; {
		msg, err := q.pull(ctx)
		switch {
		case errors.Is(err, nats.ErrConnectionClosed):
			return nil, fmt.Errorf("wait for a task: %w", err)
		case err != nil:
			wait.For(ctx, pause)
			pause = min(2*pause, longestPause)
		case msg != nil:
			task, err := q.openTask(ctx, msg)
			if err == nil {
				return task, nil
			}
			if ctx.Err() != nil {
				q.handBack(msg)
			} else {
				q.log.Warn("dropped a task that cannot be read", "error", err)
			}
		}
	}
	return nil, ctx.Err()
}

// pull asks once for a task, and returns nil if it is time to ask again. It speaks JetStream's protocol itself, as the
// client's Fetch neither notices a reconnect nor shows a message that arrives while it is being cancelled.
func (q *Queue) pull(ctx context.Context) (*nats.Msg, error) {
	relinked := q.currentLink().Done()
	answers := make(chan *nats.Msg, 2)
	sub, err := q.nc.ChanSubscribe(q.nc.NewInbox(), answers)
	if err != nil {
		return nil, err
	}
	defer func() { _ = sub.Unsubscribe() }()
	if err := q.nc.PublishRequest(pullSubject, sub.Subject, pullRequest); err != nil {
		return nil, err
	}
	overdue := time.NewTimer(pullLife + time.Second)
	defer overdue.Stop()
	select {
	case msg := <-answers:
		return accept(msg)
	case <-relinked:
	case <-overdue.C:
	case <-ctx.Done():
	}
	// Once the server has seen the subscription end, any task that it sent before has arrived.
	if q.Connected() && sub.Drain() == nil {
		_ = q.nc.FlushTimeout(time.Second)
	}
	if len(answers) == 0 {
		return nil, nil
	}
	return accept(<-answers)
}

func accept(msg *nats.Msg) (*nats.Msg, error) {
	switch status := msg.Header.Get(statusHeader); status {
	case "":
		_ = msg.Respond(nil) // Without this acknowledgement the task still goes to nobody else, and expires.
		return msg, nil
	case statusExpired:
		return nil, nil
	default:
		return nil, fmt.Errorf("ask for a task: status %s", status)
	}
}

func (q *Queue) openTask(ctx context.Context, msg *nats.Msg) (*wire.Task, error) {
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	data, err := q.unpack(ctx, msg.Header, msg.Data)
	if err != nil {
		return nil, err
	}
	task := new(wire.Task)
	return task, wire.Decode(data, task)
}

// handBack queues a task again, so that it need not wait to be found lost.
func (q *Queue) handBack(msg *nats.Msg) {
	_ = q.nc.PublishMsg(&nats.Msg{Subject: taskSubject, Header: msg.Header, Data: msg.Data})
}

// Report appends to a job's log, and returns once that is stored. It keeps trying until ctx ends, also while storage is
// full. The log may come to hold the report twice.
func (q *Queue) Report(ctx context.Context, report *wire.Report) error {
	job := report.Ticket.Job
	if err := checkNames(job); err != nil {
		return err
	}
	data, err := wire.Encode(report)
	if err != nil {
		return err
	}
	return q.whenThereIsRoom(ctx, "a report", report.Ticket, func() error {
		msg, _, err := pack(reportPrefix+job, data, func(hash string) error {
			return q.writeBlob(ctx, q.store, BlobKey{Owner: job, Hash: hash}, data)
		})
		if err != nil {
			return err
		}
		return q.store(ctx, msg)
	})
}

// PutArtefact stores what a task's children build on as a blob of its job, under its Hash. It keeps trying as Report does.
func (q *Queue) PutArtefact(ctx context.Context, ticket wire.Ticket, hash string, content []byte) error {
	key := BlobKey{Owner: ticket.Job, Hash: hash}
	if err := key.check(); err != nil {
		return err
	}
	return q.whenThereIsRoom(ctx, "an artefact", ticket, func() error { return q.writeBlob(ctx, q.store, key, content) })
}

// whenThereIsRoom repeats a task's write for as long as storage is full.
func (q *Queue) whenThereIsRoom(ctx context.Context, what string, ticket wire.Ticket, write func() error) error {
	for warned := false; ; warned = true {
		err := write()
		if err == nil {
			return nil
		}
		if !errors.Is(err, ErrStorage) {
			return fmt.Errorf("store %s: %w", what, err)
		}
		if !warned {
			q.log.Warn(what+" waits for room", "job", ticket.Job, "task", ticket.ID, "error", err)
		}
		wait.For(ctx, time.Second)
	}
}

// Heartbeat gives the leader a worker's state and returns its answer. While there is no leader it keeps asking, for at
// most a second, so that what the next leader hears is fresh.
func (q *Queue) Heartbeat(ctx context.Context, beat *wire.Heartbeat) (*wire.HeartbeatReply, error) {
	data, err := wire.Encode(beat)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, 2*firstTimeout)
	defer cancel()
	stale := time.Now().Add(time.Second)
	answer, err := q.nc.RequestWithContext(ctx, heartbeatSubject, data)
	for pause := firstPause; errors.Is(err, nats.ErrNoResponders) && time.Until(stale) > pause; pause = min(2*pause, longestPause) {
		wait.For(ctx, pause)
		answer, err = q.nc.RequestWithContext(ctx, heartbeatSubject, data)
	}
	if errors.Is(err, nats.ErrNoResponders) {
		return nil, errors.New("send a heartbeat: no coordinator is leading")
	}
	if err != nil {
		return nil, fmt.Errorf("send a heartbeat: %w", err)
	}
	reply := &wire.HeartbeatReply{Refusal: answer.Header.Get(refusalHeader)}
	if reply.Refusal != "" {
		return reply, nil
	}
	if err := wire.Decode(answer.Data, reply); err != nil {
		return nil, fmt.Errorf("read the answer to a heartbeat: %w", err)
	}
	return reply, nil
}

// OnStop calls stop with each stop order that arrives, one at a time, until cancel is called. Orders may be lost.
func (q *Queue) OnStop(stop func(wire.Stop)) (cancel func(), err error) {
	sub, err := q.nc.Subscribe(stopSubject, func(msg *nats.Msg) {
		var order wire.Stop
		if wire.Decode(msg.Data, &order) == nil {
			stop(order)
		}
	})
	if err != nil {
		return nil, fmt.Errorf("listen for stop orders: %w", err)
	}
	return func() { _ = sub.Unsubscribe() }, nil
}

package queue

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
)

// stopsPerMessage keeps a stop order well below the payload limit.
const stopsPerMessage = 4096

// Send queues a task. It never queues one twice, so after an error the task may or may not run.
// If the task was too long for a message, overflow is the hash of a blob of its job, for the caller to drop later.
func (t *Term) Send(ctx context.Context, task *wire.Task) (overflow string, err error) {
	data, err := wire.Encode(task)
	if err != nil {
		return "", err
	}
	msg, overflow, err := pack(taskSubject, data, func(hash string) error {
		return t.PutBlob(ctx, BlobKey{Owner: task.Ticket.Job, Hash: hash}, data)
	})
	if err != nil {
		return overflow, err
	}
	ctx, cancel := context.WithTimeout(ctx, taskLife)
	defer cancel()
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		if err := t.hold(ctx); err != nil {
			return overflow, err
		}
		_, err := t.q.publish(ctx, msg)
		// Only these two errors prove that no stream took the task.
		if !errors.Is(err, jetstream.ErrNoStreamResponse) && !errors.Is(err, nats.ErrReconnectBufExceeded) {
			return overflow, err
		}
		wait.For(ctx, pause)
	}
}

// Stop tells all workers to stop some tasks. The order may be lost, so replies to heartbeats must repeat it.
func (t *Term) Stop(tasks []wire.TaskRef) {
	for some := range slices.Chunk(tasks, stopsPerMessage) {
		t.broadcast(wire.Stop{Tasks: some})
	}
}

// AskBack tells all workers that the open nodes of some tasks are wanted. It may be lost, as Stop may.
func (t *Term) AskBack(tasks []wire.TaskRef) {
	for some := range slices.Chunk(tasks, stopsPerMessage) {
		t.broadcast(wire.Stop{AskBack: some})
	}
}

func (t *Term) broadcast(order wire.Stop) {
	order.Term = t.Number()
	if data, err := wire.Encode(order); err == nil && t.Held() {
		_ = t.q.nc.Publish(stopSubject, data)
	}
}

// OnHeartbeat answers heartbeats, one at a time, until the term ends. It turns away workers of other wire versions.
func (t *Term) OnHeartbeat(answer func(*wire.Heartbeat) wire.HeartbeatReply) error {
	sub, err := t.q.nc.Subscribe(heartbeatSubject, func(msg *nats.Msg) {
		if !t.Held() {
			return
		}
		var beat wire.Heartbeat
		var other *wire.VersionError
		switch err := wire.Decode(msg.Data, &beat); {
		case errors.As(err, &other):
			_ = msg.RespondMsg(&nats.Msg{Header: nats.Header{refusalHeader: {fmt.Sprintf(
				"this worker speaks version %d of the protocol and the coordinator version %d; run one release of Coppice on both",
				other.Got, other.Want)}}})
		case err != nil:
			t.q.log.Warn("dropped a heartbeat that cannot be read", "error", err)
		default:
			if data, err := wire.Encode(answer(&beat)); err == nil {
				_ = msg.Respond(data)
			}
		}
	})
	if err != nil {
		return fmt.Errorf("listen for heartbeats: %w", err)
	}
	t.background.Go(func() {
		<-t.ctx.Done()
		_ = sub.Unsubscribe()
	})
	return nil
}

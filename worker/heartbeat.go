package worker

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	beatInterval = time.Second
	// beatDelay gathers the tasks that start together into one early heartbeat.
	beatDelay = 20 * time.Millisecond
	// beatTimeout keeps one lost request from silencing the worker for long.
	beatTimeout = 2 * time.Second
	// The pause after a failure starts short, since `solve` starts its worker and its leader together.
	firstRetry, longestRetry = 2 * time.Millisecond, 250 * time.Millisecond
)

// ErrRefused says that the leader has turned the worker away.
var ErrRefused = errors.New("the coordinator refuses this worker")

// hurry asks for a heartbeat soon.
func (w *Worker) hurry() {
	select {
	case w.urgent <- struct{}{}:
	default:
	}
}

func (w *Worker) beat(ctx context.Context, timeout time.Duration) (*wire.HeartbeatReply, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	beat := w.card
	beat.Running, beat.Leaving = w.roster.running(), w.leaving.Load()
	// A task is metered before it leaves the roster, so in this order it is in one list at least.
	beat.Spent = w.meter.read()
	reply, err := w.config.Queue.Heartbeat(ctx, &beat)
	if err == nil {
		w.meter.heard(beat.Spent)
	}
	return reply, err
}

func (w *Worker) keepBeating(ctx context.Context, leave context.CancelCauseFunc) {
	admit := sync.OnceFunc(func() { close(w.admitted) })
	retry, heard, warned := firstRetry, time.Now(), false
	for ctx.Err() == nil {
		reply, err := w.beat(ctx, beatTimeout)
		w.answered.Store(err == nil && reply.Refusal == "")
		if err != nil {
			if !warned && ctx.Err() == nil && time.Since(heard) > 2*beatInterval {
				warned = true
				w.log.Warn("no coordinator answers; running tasks go on", "error", err)
			}
			wait.For(ctx, retry)
			retry = min(2*retry, longestRetry)
			continue
		}
		if reply.Refusal != "" {
			leave(fmt.Errorf("%w: %s", ErrRefused, reply.Refusal))
			return
		}
		if warned {
			w.log.Info("a coordinator answers")
		}
		retry, heard, warned = firstRetry, time.Now(), false
		w.roster.follow(reply.Term)
		w.roster.stop(wire.Stop{Term: reply.Term, Tasks: reply.Stop, AskBack: reply.AskBack})
		admit()
		select {
		case <-ctx.Done():
		case <-time.After(beatInterval):
		case <-w.urgent:
			wait.For(ctx, beatDelay)
			// The coming heartbeat answers the requests made meanwhile too.
			if len(w.urgent) > 0 {
				<-w.urgent
			}
		}
	}
}

// farewell tells the leader that the worker holds no task any more, so that it need not wait to find it silent.
func (w *Worker) farewell() {
	select {
	case <-w.admitted:
		_, _ = w.beat(w.life, farewellLimit)
	default:
	}
}

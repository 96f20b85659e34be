package queue

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/coppice-solver/coppice/shared/wait"
)

const (
	// renewals is how often the lease is written within its TTL. The leader's own reckoning ends one renewal early.
	renewals = 8
	// upkeepEvery is how often the leader looks for a work queue that has vanished without a reconnect.
	upkeepEvery = 10 * time.Second
)

// Term is one coordinator's spell as the leader, and its only way to write. Its methods may be called concurrently.
//
// The server refuses a record from a term that has been succeeded. Every other write, purge and delete is sent only
// while the lease holds by this machine's monotonic clock.
type Term struct {
	q       *Queue
	claim   lease
	patient bool

	ctx        context.Context
	end        context.CancelCauseFunc
	background sync.WaitGroup

	// confirmed is when the latest request was sent whose answer showed the lease to be ours.
	confirmed atomic.Pointer[time.Time]
	// full is the storage error that the latest renewal met, if any.
	full atomic.Pointer[error]
	// long is the set of blob owners that stand for records too long for a message.
	long sync.Map

	// writing orders the writes that depend on the lease, as a clustered server takes only one at a time.
	// It guards the fields below.
	writing sync.Mutex
	seq     uint64
	// unsure says that a write got no answer and may still arrive. The next renewal shuts it out.
	unsure bool
}

func (q *Queue) begin(claim lease, patient bool, seq uint64, sent time.Time) *Term {
	t := &Term{q: q, claim: claim, patient: patient, seq: seq}
	t.ctx, t.end = context.WithCancelCause(context.Background())
	t.confirmed.Store(&sent)
	t.background.Go(t.keep)
	t.background.Go(t.upkeep)
	if !patient {
		t.background.Go(func() {
			for t.Held() {
				wait.For(t.ctx, t.remaining())
			}
		})
	}
	return t
}

// Number rises with every change of leader.
func (t *Term) Number() uint64 { return t.claim.Term }

// Context ends with the term. Its cause is then ErrDeposed.
func (t *Term) Context() context.Context { return t.ctx }

func (t *Term) renewEvery() time.Duration { return t.claim.TTL / renewals }

func (t *Term) remaining() time.Duration {
	return t.claim.TTL - t.renewEvery() - time.Since(*t.confirmed.Load())
}

// Held reports whether no standby can have taken over yet.
func (t *Term) Held() bool {
	inTime := t.remaining() > 0
	if !inTime && !t.patient {
		t.end(ErrDeposed)
	}
	return inTime && t.ctx.Err() == nil
}

// InTouch reports whether NATS is answering the leader. While it is not, the silence of a worker means nothing.
func (t *Term) InTouch() bool {
	return t.q.Connected() && time.Since(*t.confirmed.Load()) < 2*t.renewEvery()+longestPause
}

// Full returns an ErrStorage while the server refuses even the smallest write, and otherwise nil.
func (t *Term) Full() error {
	if err := t.full.Load(); err != nil {
		return *err
	}
	return t.q.diskFault()
}

// hold returns nil if the lease holds. A patient term waits for that.
func (t *Term) hold(ctx context.Context) error {
	for !t.Held() {
		if t.ctx.Err() != nil {
			return ErrDeposed
		}
		if !wait.For(ctx, 10*time.Millisecond) {
			break
		}
	}
	return context.Cause(ctx)
}

// Until returns a context that ends when either of two does, with that one's cause, and a function that releases it.
func Until(ctx, other context.Context) (context.Context, func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	stop := context.AfterFunc(other, func() { cancel(context.Cause(other)) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}

func (t *Term) bind(ctx context.Context) (context.Context, func()) { return Until(ctx, t.ctx) }

func (t *Term) keep() {
	for wait.For(t.ctx, t.renewEvery()) {
		if err := t.Confirm(t.ctx); errors.Is(err, ErrLayout) || errors.Is(err, nats.ErrConnectionClosed) {
			t.end(ErrDeposed)
		}
	}
}

// Confirm renews the lease now, and so has the server prove that the term has not been succeeded.
// It works on full storage too.
func (t *Term) Confirm(ctx context.Context) error {
	ctx, cancel := t.bind(ctx)
	defer cancel()
	t.writing.Lock()
	defer t.writing.Unlock()
	if err := t.q.retry(ctx, t.renew); !errors.Is(err, ErrStorage) {
		return err
	}
	return nil
}

// renew makes one attempt to write the lease again. The caller holds t.writing.
func (t *Term) renew(ctx context.Context) error {
	if t.ctx.Err() != nil {
		return ErrDeposed
	}
	sent := time.Now()
	seq, err := t.q.writeLease(ctx, t.claim, t.seq)
	if err == nil {
		t.seq, t.unsure = seq, false
		t.confirmed.Store(&sent)
		t.full.Store(nil)
		return nil
	}
	t.unsure = true
	full := errors.Is(err, ErrStorage)
	if !full && !outdated(err) {
		return err
	}
	// A lease that has moved on may be our own, written by an attempt whose answer was lost.
	ctx, cancel := context.WithTimeout(t.ctx, firstTimeout)
	defer cancel()
	current, seq, readErr := t.q.readLease(ctx)
	if readErr != nil {
		return readErr
	}
	if current != t.claim {
		t.end(ErrDeposed)
		return ErrDeposed
	}
	t.seq = seq
	if full {
		// No standby can write a lease either, and a leader is needed to make room.
		t.confirmed.Store(&sent)
		t.full.Store(&err)
	}
	return err
}

// fenced stores a message in the record stream, provided that the lease there is still ours.
func (t *Term) fenced(ctx context.Context, msg *nats.Msg) error {
	t.writing.Lock()
	defer t.writing.Unlock()
	return t.q.retry(ctx, func(ctx context.Context) error {
		if t.unsure {
			if err := t.renew(ctx); err != nil {
				return err
			}
		}
		_, err := t.q.publish(ctx, msg, jetstream.WithExpectLastSequenceForSubject(t.seq, leaseSubject))
		t.unsure = err != nil
		return err
	})
}

// whileHeld retries a request that the server cannot fence, and looks at the clock before each attempt.
func (t *Term) whileHeld(ctx context.Context, request func(context.Context) error) error {
	return t.q.retry(ctx, func(ctx context.Context) error {
		if err := t.hold(ctx); err != nil {
			return err
		}
		return request(ctx)
	})
}

func (t *Term) store(ctx context.Context, msg *nats.Msg) error {
	return t.whileHeld(ctx, func(ctx context.Context) error {
		_, err := t.q.publish(ctx, msg)
		return err
	})
}

func (t *Term) purge(ctx context.Context, stream, subject string, upTo uint64) error {
	return t.whileHeld(ctx, func(ctx context.Context) error { return t.q.purge(ctx, stream, subject, upTo) })
}

func (t *Term) upkeep() {
	tick := time.NewTicker(upkeepEvery)
	defer tick.Stop()
	for relinked, reserved := t.q.currentLink().Done(), !t.q.Durable(); ; {
		reserved = reserved || t.reserve()
		select {
		case <-t.ctx.Done():
			return
		case <-tick.C:
		case <-relinked:
		}
		relinked = t.q.currentLink().Done()
		if err := t.q.retry(t.ctx, t.q.prepareTasks); err != nil && t.ctx.Err() == nil {
			t.q.log.Warn("cannot restore the work queue", "error", err)
		}
	}
}

// reserve sets aside more room than the one message by which a server overshoots its limit, unless that would fill it.
func (t *Term) reserve() bool {
	if held, err := t.q.last(t.ctx, recordStream, reserveSubject); err != nil || held != nil {
		return err == nil
	}
	if t.store(t.ctx, &nats.Msg{Subject: reserveSubject, Data: make([]byte, largestMessage-4<<10)}) != nil {
		return false
	}
	if t.Confirm(t.ctx) == nil && t.Full() != nil {
		_ = t.purge(t.ctx, recordStream, reserveSubject, 0)
		_ = t.Confirm(t.ctx)
		return false
	}
	return true
}

// Resign ends the term, and tries until ctx ends to free the lease so that a standby need not wait.
// Every Term must be resigned, a lost one too.
func (t *Term) Resign(ctx context.Context) {
	lost := t.ctx.Err() != nil
	t.end(ErrDeposed)
	t.background.Wait()
	if lost || !t.q.Connected() {
		return
	}
	t.writing.Lock()
	defer t.writing.Unlock()
	_ = t.q.retry(ctx, func(ctx context.Context) error {
		current, seq, err := t.q.readLease(ctx)
		if err == nil && current == t.claim {
			_, err = t.q.writeLease(ctx, lease{Term: t.claim.Term}, seq)
		}
		return err
	})
}

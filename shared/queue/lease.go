package queue

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
)

const leaseVersion = 1

// lease is the stored claim to leadership. It holds no time of day: a standby measures on its own clock how long the
// claim has gone without being written again.
type lease struct {
	Term uint64 `cbor:"1,keyasint"`
	// Holder is empty once the leader has resigned.
	Holder string        `cbor:"2,keyasint"`
	URL    string        `cbor:"3,keyasint"`
	TTL    time.Duration `cbor:"4,keyasint"`
}

// Candidate is a coordinator that wants to lead.
type Candidate struct {
	// ID is new for every start of a coordinator.
	ID string
	// URL is where its API can be reached.
	URL string
	// TTL is how long others wait after its last sign of life.
	TTL time.Duration
	// Seize takes the lease without waiting for its holder, who is known to be gone.
	Seize bool
	// Patient keeps the term through an outage of any length: writes wait until the lease is renewed, and the term
	// ends only once another has been seen to begin.
	Patient bool
	// Standby, if set, is called with the leader's URL each time that the lease is found to be another's.
	Standby func(leaderURL string)
	// Hindered, if set, is called with the reason each time that NATS fails the candidate.
	Hindered func(error)
}

// Lead creates what is missing in NATS and waits until the candidate is the leader. ctx bounds only the wait: the term
// lasts until it is lost or resigned. Lead gives up early only for ErrLayout or a closed Queue.
func (q *Queue) Lead(ctx context.Context, c Candidate) (*Term, error) {
	e := election{q: q, candidate: c}
	var complaint string
	for ctx.Err() == nil {
		attempt, cancel := context.WithTimeout(ctx, longestTimeout)
		term, err := e.try(attempt)
		if cancel(); err != nil && c.Hindered != nil {
			c.Hindered(err)
		}
		switch {
		case term != nil:
			return term, nil
		case errors.Is(err, ErrLayout) || errors.Is(err, nats.ErrConnectionClosed):
			return nil, err
		case err != nil && ctx.Err() == nil && err.Error() != complaint:
			complaint = err.Error()
			q.log.Warn("cannot lead yet", "error", err)
		}
		wait.For(ctx, min(c.TTL/8, longestPause))
	}
	return nil, ctx.Err()
}

// election is what a standby remembers between looks at the lease.
type election struct {
	q         *Queue
	candidate Candidate
	prepared  bool
	// seq is that of the lease as last seen, and since is when it was first seen.
	seq   uint64
	since time.Time
}

// try looks at the lease once, and takes it if it is free.
func (e *election) try(ctx context.Context) (*Term, error) {
	c := e.candidate
	if !e.prepared {
		// Creating a replicated stream takes an election of its own, but a request to a dead server is never answered.
		ctx, cancel := context.WithTimeout(ctx, 2*firstTimeout)
		defer cancel()
		if err := e.q.prepare(ctx); err != nil {
			return nil, err
		}
	}
	current, seq, err := e.q.readLease(ctx)
	if e.prepared = err == nil; err != nil {
		return nil, err
	}
	if seq != e.seq {
		e.seq, e.since = seq, time.Now()
	}
	if current.Holder != "" && current.Holder != c.ID && !c.Seize && time.Since(e.since) < current.TTL {
		if c.Standby != nil {
			c.Standby(current.URL)
		}
		return nil, nil
	}

	claim := lease{Term: current.Term + 1, Holder: c.ID, URL: c.URL, TTL: c.TTL}
	ctx, cancel := context.WithTimeout(ctx, firstTimeout)
	defer cancel()
	sent := time.Now()
	stored, err := e.q.writeLease(ctx, claim, seq)
	if errors.Is(err, ErrStorage) && e.q.purge(ctx, recordStream, reserveSubject, 0) == nil {
		// Without a leader nobody could delete a job to make room.
		stored, err = e.q.writeLease(ctx, claim, seq)
	}
	switch {
	case err == nil:
		return e.q.begin(claim, c.Patient, stored, sent), nil
	case outdated(err):
		return nil, nil
	case errors.Is(err, ErrStorage):
		// The holder cannot write either, so its silence says nothing.
		e.since = time.Now()
	case errors.Is(err, context.DeadlineExceeded):
		// This is all that a client sees of a server whose disk has refused a write.
		err = errors.New("NATS answers reads but not writes; if its disk is full, make room and restart it")
	}
	return nil, fmt.Errorf("take the lease: %w", err)
}

// readLease returns the lease and its sequence number, which is zero if nobody has ever led.
func (q *Queue) readLease(ctx context.Context) (lease, uint64, error) {
	var current lease
	msg, err := q.last(ctx, recordStream, leaseSubject)
	if err != nil || msg == nil {
		return current, 0, err
	}
	if err := wire.DecodeAs(leaseVersion, msg.Data, &current); err != nil {
		return current, 0, fmt.Errorf("%w: the lease: %w", ErrLayout, err)
	}
	return current, msg.Sequence, nil
}

// writeLease makes one attempt to replace the lease that has the given sequence number.
func (q *Queue) writeLease(ctx context.Context, claim lease, seq uint64) (uint64, error) {
	data, err := wire.EncodeAs(leaseVersion, claim)
	if err != nil {
		return 0, err
	}
	return q.publish(ctx, &nats.Msg{Subject: leaseSubject, Data: data}, jetstream.WithExpectLastSequencePerSubject(seq))
}

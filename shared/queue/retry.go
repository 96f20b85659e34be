package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/coppice-solver/coppice/shared/wait"
)

var (
	// ErrStorage says that the server has no room for a write.
	ErrStorage = errors.New("the cluster's storage is full")
	// ErrNotFound says that no such blob is stored.
	ErrNotFound = errors.New("not in the object store")
	// ErrDamaged says that stored data is not what was written.
	ErrDamaged = errors.New("the stored data is damaged")
	// ErrDeposed says that a Term is over.
	ErrDeposed = errors.New("this coordinator's term as leader is over")
	// ErrLayout says that the streams belong to a release that this one cannot work with.
	ErrLayout = errors.New("the data in NATS was written by another release of Coppice")
)

const (
	// A request to a server that has died gets no answer, so the first wait is short. It grows for the sake of slow links.
	firstTimeout, longestTimeout = 2 * time.Second, 16 * time.Second
	// The first pause is short because a worker may start a moment before the streams and the leader.
	firstPause, longestPause = time.Millisecond, 250 * time.Millisecond
)

// retry repeats a request until it succeeds, fails in a way that waiting does not mend, or ctx ends.
// The request may take effect more than once.
func (q *Queue) retry(ctx context.Context, request func(context.Context) error) error {
	timeout := firstTimeout
	for pause := firstPause; ctx.Err() == nil; pause = min(2*pause, longestPause) {
		attempt, cancel := context.WithTimeout(ctx, timeout)
		// An answer that was due on an earlier connection will never come.
		unlink := context.AfterFunc(q.currentLink(), cancel)
		err := request(attempt)
		if unlink(); errors.Is(attempt.Err(), context.DeadlineExceeded) {
			timeout = min(2*timeout, longestTimeout)
		}
		cancel()
		if err == nil || lasting(err) {
			return err
		}
		q.log.Trace("trying again", "error", err)
		wait.For(ctx, pause)
	}
	return context.Cause(ctx)
}

func lasting(err error) bool {
	for _, known := range []error{
		ErrStorage, ErrDeposed, ErrLayout, jetstream.ErrMsgNotFound, nats.ErrConnectionClosed, nats.ErrMaxPayload,
	} {
		if errors.Is(err, known) {
			return true
		}
	}
	return false
}

// JetStream's error codes that its client has no name for.
const (
	codeAccountFull  jetstream.ErrorCode = 10002
	codeServerFull   jetstream.ErrorCode = 10023
	codeNoMemory     jetstream.ErrorCode = 10028
	codeNoStorage    jetstream.ErrorCode = 10047
	codeStoreFailed  jetstream.ErrorCode = 10077
	codeWriteRunning jetstream.ErrorCode = 10164
)

// explain turns the error of a write into ErrStorage where lack of room is its cause.
func (q *Queue) explain(err error) error {
	if err == nil {
		return nil
	}
	var refusal *jetstream.APIError
	if errors.As(err, &refusal) {
		switch refusal.ErrorCode {
		case codeAccountFull, codeServerFull, codeNoMemory, codeNoStorage:
			return fmt.Errorf("%w (NATS: %s)", ErrStorage, refusal.Description)
		case codeStoreFailed:
			if strings.Contains(refusal.Description, "maximum") || strings.Contains(refusal.Description, "no space") {
				return fmt.Errorf("%w (NATS: %s)", ErrStorage, refusal.Description)
			}
		}
		return err
	}
	// A server whose disk has refused a write does not answer at all.
	return cmp.Or(q.diskFault(), err)
}

// diskFault returns an ErrStorage while the disk of a server in this process refuses writes.
func (q *Queue) diskFault() error {
	if q.server != nil {
		if fault := q.server.diskFault.Load(); fault != nil {
			return fmt.Errorf("%w (NATS: %s)", ErrStorage, *fault)
		}
	}
	return nil
}

// outdated reports that a conditional write was refused because of its condition.
func outdated(err error) bool {
	var refusal *jetstream.APIError
	return errors.As(err, &refusal) &&
		(refusal.ErrorCode == jetstream.JSErrCodeStreamWrongLastSequence || refusal.ErrorCode == codeWriteRunning)
}

package queue

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
)

// logPoll bounds the delay of a report whose echo was lost and is followed by no other.
const logPoll = time.Second

// Entry is one message of a job's log.
type Entry struct {
	// Seq rises along the log, with gaps.
	Seq uint64
	// Report is nil if the message cannot be read, and Err then says why.
	Report *wire.Report
	Err    error
	// Overflow, if set, is the hash of the job's blob that holds the report. Drop it once the log is trimmed past Seq.
	Overflow string
}

// Log reads one job's reports in order.
//
// It uses no consumer, which a cluster takes seconds to replace. The server echoes each report with the sequence number
// of the job's previous one. So a missed echo shows as a gap, and the reader fetches what is missing from the stream.
type Log struct {
	q       *Queue
	subject string
	sub     *nats.Subscription
	echoes  chan *nats.Msg
	closed  chan struct{}
	// end is the highest answer of End, and nudge tells Next of it.
	end   atomic.Uint64
	nudge chan struct{}

	// The rest belongs to Next. cursor is the last entry's sequence number, and ahead an echo not yet passed on.
	cursor uint64
	ahead  *nats.Msg
	behind bool
}

// OpenLog starts to read a job's log after the given sequence number.
func (t *Term) OpenLog(job string, after uint64) (*Log, error) {
	if err := checkNames(job); err != nil {
		return nil, err
	}
	l := &Log{
		q: t.q, subject: reportPrefix + job, cursor: after, behind: true,
		echoes: make(chan *nats.Msg, 16), closed: make(chan struct{}), nudge: make(chan struct{}, 1),
	}
	var err error
	l.sub, err = t.q.nc.Subscribe(storedPrefix+job, func(msg *nats.Msg) {
		select {
		case l.echoes <- msg:
		case <-l.closed:
		}
	})
	if err != nil {
		return nil, fmt.Errorf("open the log of job %s: %w", job, err)
	}
	return l, nil
}

// Close releases the subscription.
func (l *Log) Close() {
	_ = l.sub.Unsubscribe()
	close(l.closed)
}

// End returns the sequence number of the last report stored so far, or zero. It may be called while Next waits.
// Unless Next has passed that number, it will soon return an entry that reaches it.
func (l *Log) End(ctx context.Context) (uint64, error) {
	msg, err := l.q.last(ctx, reportStream, l.subject)
	if err != nil || msg == nil {
		return 0, err
	}
	l.end.Store(msg.Sequence)
	select {
	case l.nudge <- struct{}{}:
	default:
	}
	return msg.Sequence, nil
}

// Next waits for the next entry, through any outage, until ctx ends. One goroutine calls it, and not after an error.
func (l *Log) Next(ctx context.Context) (Entry, error) {
	for {
		if l.ahead == nil && len(l.echoes) > 0 {
			l.ahead = <-l.echoes
		}
		// known is a sequence number that the log is known to reach.
		known := l.end.Load()
		if echo := l.ahead; echo != nil {
			seq, _ := strconv.ParseUint(echo.Header.Get(jetstream.SequenceHeader), 10, 64)
			previous, err := strconv.ParseUint(echo.Header.Get(jetstream.LastSequenceHeader), 10, 64)
			if err != nil || seq <= l.cursor {
				l.ahead = nil
				continue
			}
			if previous <= l.cursor {
				l.ahead = nil
				return l.open(ctx, seq, echo.Header, echo.Data)
			}
			known = max(known, previous)
		}
		if l.behind || known > l.cursor {
			msg, err := l.q.next(ctx, reportStream, l.subject, l.cursor)
			switch {
			case err != nil:
				return Entry{}, err
			case msg != nil:
				return l.open(ctx, msg.Sequence, msg.Header, msg.Data)
			case known > l.cursor:
				// Either a server that lags has answered, or a successor has trimmed the log. Nothing may be skipped.
				wait.For(ctx, longestPause)
				continue
			}
			l.behind = false
		}
		select {
		case <-ctx.Done():
			return Entry{}, context.Cause(ctx)
		case l.ahead = <-l.echoes:
		case <-l.nudge:
		case <-time.After(logPoll):
			l.behind = true
		}
	}
}

func (l *Log) open(ctx context.Context, seq uint64, header nats.Header, data []byte) (Entry, error) {
	data, err := l.q.unpack(ctx, header, data)
	if err != nil && !Unreadable(err) {
		return Entry{}, err
	}
	l.cursor = seq
	entry := Entry{Seq: seq, Report: new(wire.Report), Err: err, Overflow: header.Get(blobHeader)}
	if entry.Err == nil {
		entry.Err = wire.Decode(data, entry.Report)
	}
	if entry.Err != nil {
		entry.Report = nil
	}
	return entry, nil
}

// TrimLog removes a job's reports up to and including a sequence number.
func (t *Term) TrimLog(ctx context.Context, job string, upTo uint64) error {
	if err := checkNames(job); err != nil || upTo == 0 {
		return err
	}
	return t.purge(ctx, reportStream, reportPrefix+job, upTo)
}

// DropLog removes all of a job's reports.
func (t *Term) DropLog(ctx context.Context, job string) error {
	if err := checkNames(job); err != nil {
		return err
	}
	return t.purge(ctx, reportStream, reportPrefix+job, 0)
}

// Logs lists the jobs whose logs hold reports.
func (t *Term) Logs(ctx context.Context) ([]string, error) {
	subjects, err := t.q.subjects(ctx, reportStream, reportPrefix+"*")
	for i, subject := range subjects {
		subjects[i] = strings.TrimPrefix(subject, reportPrefix)
	}
	return subjects, err
}

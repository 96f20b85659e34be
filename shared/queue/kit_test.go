package queue_test

import (
	"bytes"
	"context"
	"errors"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/shared/wire"
)

const job = "job-1"

var must, fails, noise = queuetest.Must, queuetest.Fails, queuetest.Noise

func deadline(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Deadline)
	t.Cleanup(cancel)
	return ctx
}

// lead takes the lease from whoever has it, and keeps it through outages.
func lead(t *testing.T, q *queue.Queue) *queue.Term {
	t.Helper()
	return elect(t, q, queue.Candidate{TTL: 2 * time.Second, Seize: true, Patient: true})
}

func elect(t *testing.T, q *queue.Queue, c queue.Candidate) *queue.Term {
	t.Helper()
	c.ID = time.Now().String()
	term, err := q.Lead(deadline(t), c)
	must(t, err)
	t.Cleanup(func() { term.Resign(t.Context()) })
	return term
}

func putBlob(t *testing.T, term *queue.Term, owner string, content []byte) queue.BlobKey {
	t.Helper()
	key := queue.BlobKey{Owner: owner, Hash: queue.Hash(content)}
	must(t, term.PutBlob(deadline(t), key, content))
	return key
}

func wantBlob(t *testing.T, q *queue.Queue, content []byte) {
	t.Helper()
	got, err := q.Blob(deadline(t), queue.Hash(content))
	must(t, err)
	if !bytes.Equal(got, content) {
		t.Fatalf("a blob of %d bytes came back changed, with %d", len(content), len(got))
	}
}

func wantRecords(t *testing.T, term *queue.Term, class string, want map[string]string) {
	t.Helper()
	records, err := term.List(deadline(t), class)
	must(t, err)
	if len(records) != len(want) {
		t.Fatalf("class %s has %d records, want %d", class, len(records), len(want))
	}
	for _, record := range records {
		if must(t, record.Err); string(record.Data) != want[record.ID] {
			t.Fatalf("record %s holds %.20q, want %.20q", record.ID, record.Data, want[record.ID])
		}
	}
}

func report(id uint64, solution []byte) *wire.Report {
	return &wire.Report{Ticket: wire.Ticket{Job: job, ID: id}, Solution: &wire.Solution{Data: solution}}
}

func openLog(t *testing.T, term *queue.Term) *queue.Log {
	t.Helper()
	log, err := term.OpenLog(job, 0)
	must(t, err)
	t.Cleanup(log.Close)
	return log
}

// wantReports reads the reports with the ids from first to last, each of which may come more than once.
func wantReports(t *testing.T, log *queue.Log, first, last uint64) (entry queue.Entry) {
	t.Helper()
	for ctx, next := deadline(t), first; next <= last; {
		var err error
		entry, err = log.Next(ctx)
		must(t, errors.Join(err, entry.Err))
		if id := entry.Report.Ticket.ID; id == next {
			next++
		} else if id > next {
			t.Fatalf("report %d came before report %d", id, next)
		}
	}
	return entry
}

// wantTaskToPass sends tasks until one arrives, as a queue that is being restored may lose some.
func wantTaskToPass(t *testing.T, term *queue.Term, worker *queue.Queue) {
	t.Helper()
	testkit.Eventually(t, "a task arrives", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
		defer cancel()
		_, _ = term.Send(ctx, &wire.Task{Ticket: wire.Ticket{Job: job, ID: 7}})
		task, err := worker.NextTask(ctx)
		return err == nil && task.Ticket.ID == 7
	})
}

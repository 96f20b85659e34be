package queue_test

import (
	"bytes"
	"context"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/shared/wire"
)

// More slots wait than JetStream allows by default, and they start before the streams exist.
func TestEachTaskGoesToOneSlot(t *testing.T) {
	t.Parallel()
	const slots = 1200
	s, ctx := queuetest.Start(t), deadline(t)
	worker, taken := s.Connect(), make(chan uint64, slots)
	var waiting sync.WaitGroup
	for range slots {
		waiting.Go(func() {
			if task, err := worker.NextTask(ctx); err == nil {
				taken <- task.Ticket.ID
			}
		})
	}
	term := lead(t, s.Connect())
	// A task can expire on a loaded machine, so more are sent until every slot has one.
	for id := uint64(1); len(taken) < slots && ctx.Err() == nil; id++ {
		_, _ = term.Send(ctx, &wire.Task{Ticket: wire.Ticket{Job: job, ID: id}})
	}
	waiting.Wait()
	seen := map[uint64]bool{}
	for range len(taken) {
		seen[<-taken] = true
	}
	if len(seen) != slots {
		t.Fatalf("%d slots got %d different tasks", slots, len(seen))
	}
}

func TestCancelledWaitSwallowsNoTask(t *testing.T) {
	t.Parallel()
	s := queuetest.Start(t)
	term, worker := lead(t, s.Connect()), s.Connect()
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	_, err := worker.NextTask(ctx)
	fails(t, err, context.DeadlineExceeded)
	_, err = term.Send(deadline(t), &wire.Task{Ticket: wire.Ticket{Job: job, ID: 1}})
	must(t, err)
	_, err = worker.NextTask(deadline(t))
	must(t, err)

	worker.Close()
	_, err = worker.NextTask(deadline(t))
	fails(t, err, nats.ErrConnectionClosed)
}

func TestLongMessagesOverflow(t *testing.T) {
	t.Parallel()
	s, ctx, long := queuetest.Start(t), deadline(t), noise(1, 3<<20)
	term, worker := lead(t, s.Connect()), s.Connect()

	taskBlob, err := term.Send(ctx, &wire.Task{Ticket: wire.Ticket{Job: job}, Node: long})
	must(t, err)
	task, err := worker.NextTask(ctx)
	must(t, err)
	must(t, worker.Report(ctx, report(1, long)))
	entry := wantReports(t, openLog(t, term), 1, 1)
	if !bytes.Equal(task.Node, long) || !bytes.Equal(entry.Report.Solution.Data, long) {
		t.Fatal("a long message came back changed")
	}
	for _, data := range []string{string(long), string(long[1:]), "short", string(long)} {
		must(t, term.Put(ctx, "class", "id", []byte(data)))
		wantRecords(t, term, "class", map[string]string{"id": data})
	}
	if keys, err := term.Blobs(ctx, ""); err != nil || len(keys) != 2 {
		t.Fatalf("the jobs' blobs are %v (%v), want the task's and the report's", keys, err)
	}

	must(t, term.Delete(ctx, "class", "id"))
	must(t, term.TrimLog(ctx, job, entry.Seq))
	for _, hash := range []string{taskBlob, entry.Overflow} {
		must(t, term.DropBlob(ctx, queue.BlobKey{Owner: job, Hash: hash}))
	}
	testkit.Eventually(t, "nothing is stored", func() bool { return len(queuetest.Stored(t, s.URL())) == 0 })
}

func TestLogMissesNothingAcrossGapsAndTrims(t *testing.T) {
	t.Parallel()
	s, ctx := queuetest.Start(t), deadline(t)
	link := queuetest.NewLink(t, s.URL())
	term, worker := lead(t, queuetest.Connect(t, link.URL())), s.Connect()
	write := func(first, last uint64) {
		for id := first; id <= last; id++ {
			must(t, worker.Report(ctx, report(id, nil)))
			must(t, worker.Report(ctx, &wire.Report{Ticket: wire.Ticket{Job: "other", ID: 1000}}))
		}
	}
	write(1, 3)
	log := openLog(t, term)
	write(4, 6)
	must(t, term.TrimLog(ctx, job, wantReports(t, log, 1, 6).Seq))

	// The echoes of 7 to 9 are lost, and those that follow show the gap.
	link.Cut()
	write(7, 9)
	link.Mend()
	must(t, term.Confirm(ctx))
	write(10, 12)
	wantReports(t, log, 7, 12)

	// No echo follows this one.
	link.Cut()
	write(13, 13)
	link.Mend()
	last := wantReports(t, log, 13, 13)
	if end, err := log.End(ctx); err != nil || end != last.Seq {
		t.Fatalf("the log ends at %d (%v), want %d", end, err, last.Seq)
	}
	if entry, err := openLog(t, term).Next(ctx); err != nil || entry.Report.Ticket.ID != 7 {
		t.Fatalf("the trimmed log begins with %+v (%v), want report 7", entry, err)
	}
}

func TestUnreadableReportDoesNotBlockTheLog(t *testing.T) {
	t.Parallel()
	q, ctx := queuetest.Start(t).Connect(), deadline(t)
	log := openLog(t, lead(t, q))
	must(t, q.Conn().Publish("coppice.report."+job, []byte{wire.Version + 1}))
	must(t, q.Report(ctx, report(1, nil)))
	if entry, err := log.Next(ctx); err != nil || entry.Err == nil || entry.Report != nil {
		t.Fatalf("got %+v (%v), want an entry with an error", entry, err)
	}
	wantReports(t, log, 1, 1)
}

func TestNamesCannotReachOtherSubjects(t *testing.T) {
	t.Parallel()
	q, ctx := queuetest.Start(t).Connect(), deadline(t)
	term := lead(t, q)
	for _, name := range []string{"", "*", ">", "a.b", "a b"} {
		for call, err := range map[string]error{
			"Report":   q.Report(ctx, &wire.Report{Ticket: wire.Ticket{Job: name}}),
			"Put":      term.Put(ctx, "class", name, nil),
			"Delete":   term.Delete(ctx, name, "id"),
			"DropLog":  term.DropLog(ctx, name),
			"DropBlob": term.DropBlob(ctx, queue.BlobKey{Owner: name, Hash: queue.Hash(nil)}),
		} {
			if err == nil || ctx.Err() != nil {
				t.Errorf("%s took the name %q", call, name)
			}
		}
	}
}

func TestHeartbeatsAndStopOrders(t *testing.T) {
	t.Parallel()
	s, ctx := queuetest.Start(t), deadline(t)
	term, worker := lead(t, s.Connect()), s.Connect()
	orders := make(chan wire.Stop, 2)
	cancel, err := worker.OnStop(func(order wire.Stop) { orders <- order })
	must(t, err)
	defer cancel()
	if _, err := worker.Heartbeat(ctx, &wire.Heartbeat{}); err == nil {
		t.Fatal("a heartbeat was answered while nobody listened")
	}

	must(t, term.OnHeartbeat(func(beat *wire.Heartbeat) wire.HeartbeatReply { return wire.HeartbeatReply{Term: uint64(beat.Slots)} }))
	testkit.Eventually(t, "a heartbeat is answered", func() bool {
		reply, err := worker.Heartbeat(ctx, &wire.Heartbeat{Slots: 5})
		return err == nil && reply.Term == 5
	})
	answer, err := worker.Conn().RequestWithContext(ctx, "coppice.heartbeat", []byte{wire.Version + 1})
	must(t, err)
	if refusal := answer.Header.Get("Coppice-Refusal"); !strings.Contains(refusal, "version 2") {
		t.Fatalf("a newer worker is told %q", refusal)
	}

	const many = 5000
	term.Stop(make([]wire.TaskRef, many))
	if first, second := <-orders, <-orders; len(first.Tasks)+len(second.Tasks) != many || first.Term != term.Number() {
		t.Fatalf("stop orders of term %d for %d and %d tasks", first.Term, len(first.Tasks), len(second.Tasks))
	}
}

func TestRefusalIsReadWhateverTheLeadersVersion(t *testing.T) {
	t.Parallel()
	q := queuetest.Start(t).Connect()
	_, err := q.Conn().Subscribe("coppice.heartbeat", func(msg *nats.Msg) {
		_ = msg.RespondMsg(&nats.Msg{Header: nats.Header{"Coppice-Refusal": {"too old"}}, Data: []byte{wire.Version + 1}})
	})
	must(t, err)
	if reply, err := q.Heartbeat(deadline(t), &wire.Heartbeat{}); err != nil || reply.Refusal != "too old" {
		t.Fatalf("got %+v (%v)", reply, err)
	}
}

package queue_test

import (
	"context"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
)

// With such a lease a leader neither renews nor runs out during a test, so only the server can stop it.
var endless = queue.Candidate{TTL: 24 * time.Hour, Seize: true}

func wantFenced(t *testing.T, connect func() *queue.Queue) {
	t.Helper()
	ctx := deadline(t)
	for name, write := range map[string]func(*queue.Term) error{
		"put":    func(old *queue.Term) error { return old.Put(ctx, "fenced", "id", []byte("old")) },
		"delete": func(old *queue.Term) error { return old.Delete(ctx, "fenced", "id") },
	} {
		old := elect(t, connect(), endless)
		successor := elect(t, connect(), endless)
		must(t, successor.Put(ctx, "fenced", "id", []byte(name)))
		fails(t, write(old), queue.ErrDeposed)
		fails(t, old.DropLog(ctx, job), queue.ErrDeposed)
		old.Resign(ctx)
		must(t, successor.Confirm(ctx))
		wantRecords(t, successor, "fenced", map[string]string{"id": name})
		if successor.Number() <= old.Number() {
			t.Fatalf("term %d succeeded term %d", successor.Number(), old.Number())
		}
	}
}

func TestServerFencesADeposedLeader(t *testing.T) {
	t.Parallel()
	wantFenced(t, queuetest.Start(t).Connect)
}

func TestResigningFreesTheLeaseAtOnce(t *testing.T) {
	t.Parallel()
	s := queuetest.Start(t)
	first := elect(t, s.Connect(), queue.Candidate{TTL: endless.TTL, URL: "http://first"})
	var seen string
	elect(t, s.Connect(), queue.Candidate{TTL: endless.TTL, Standby: func(url string) {
		seen = url
		first.Resign(deadline(t))
	}})
	if seen != "http://first" {
		t.Fatalf("the standby saw the leader at %q", seen)
	}
}

func TestLeaderThatIsCutOffGivesUpBeforeItsSuccessorBegins(t *testing.T) {
	t.Parallel()
	s, ctx := queuetest.Start(t), deadline(t)
	link := queuetest.NewLink(t, s.URL())
	candidate := queue.Candidate{TTL: 2 * time.Second}
	old := elect(t, queuetest.Connect(t, link.URL()), candidate)
	link.Cut()
	candidate.Patient = true
	successor := elect(t, s.Connect(), candidate)
	if old.Held() {
		t.Fatal("two terms hold at once")
	}
	content := []byte("the successor's")
	key := putBlob(t, successor, job, content)
	link.Mend()
	fails(t, old.DropBlob(ctx, key), queue.ErrDeposed)
	fails(t, old.Put(ctx, "class", "id", nil), queue.ErrDeposed)
	fails(t, context.Cause(old.Context()), queue.ErrDeposed)
	wantBlob(t, s.Connect(), content)
}

func TestLostAcknowledgementsDoNotEndATerm(t *testing.T) {
	t.Parallel()
	s, ctx := queuetest.Start(t), deadline(t)
	link := queuetest.NewLink(t, s.URL())
	witness := s.Connect().Conn()
	writes, err := witness.SubscribeSync("coppice.*")
	must(t, err)
	must(t, witness.FlushWithContext(ctx))
	term := elect(t, queuetest.Connect(t, link.URL()), endless)
	// A new term stores its reserve and renews its lease. If that answer were the lost one, our writes would queue behind it.
	for _, subject := range []string{"coppice.reserve", "coppice.lease"} {
		for seen := ""; seen != subject; {
			msg, err := writes.NextMsgWithContext(ctx)
			must(t, err)
			seen = msg.Subject
		}
	}
	for subject, write := range map[string]func() error{
		"coppice.lease":           func() error { return term.Confirm(ctx) },
		"coppice.record.class.id": func() error { return term.Put(ctx, "class", "id", []byte("once")) },
	} {
		must(t, term.Confirm(ctx))
		sent, err := witness.SubscribeSync(subject)
		must(t, err)
		must(t, witness.FlushWithContext(ctx))
		link.Mute()
		written := make(chan error, 1)
		go func() { written <- write() }()
		_, err = sent.NextMsgWithContext(ctx)
		must(t, err)
		link.Mend()
		must(t, <-written)
	}
	wantRecords(t, term, "class", map[string]string{"id": "once"})
}

// wantSurvival checks that nothing stored before or during an upset is lost, and that tasks flow after it.
func wantSurvival(t *testing.T, leader, worker *queue.Queue, upset func()) {
	t.Helper()
	term, ctx, content := lead(t, leader), deadline(t), noise(1, 2*queue.PieceSize)
	log := openLog(t, term)
	putBlob(t, term, queue.Shared, content)
	must(t, term.Put(ctx, "class", "before", []byte("1")))
	must(t, worker.Report(ctx, report(1, nil)))
	wantTaskToPass(t, term, worker)

	const reports = 40
	reported := make(chan error, reports)
	go func() {
		for id := uint64(2); id <= reports; id++ {
			reported <- worker.Report(ctx, report(id, nil))
		}
		close(reported)
	}()
	must(t, <-reported)
	upset()
	must(t, term.Put(ctx, "class", "after", []byte("2")))
	for err := range reported {
		must(t, err)
	}
	wantReports(t, log, 1, reports)
	wantRecords(t, term, "class", map[string]string{"before": "1", "after": "2"})
	wantBlob(t, worker, content)
	wantTaskToPass(t, term, worker)
	testkit.Eventually(t, "the lease holds", term.Held)
}

func TestRestartLosesNothing(t *testing.T) {
	t.Parallel()
	s := queuetest.Start(t)
	wantSurvival(t, s.Connect(), s.Connect(), s.Restart)
}

func TestClusterSurvivesTheLossOfAServer(t *testing.T) {
	t.Parallel()
	c := queuetest.StartCluster(t)
	wantSurvival(t, c.Connect(), c.Connect(), func() { c.Stop(c.Leader("COPPICE_REPORTS")) })
	wantFenced(t, c.Connect)
}

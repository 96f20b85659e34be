package queue_test

import (
	"bytes"
	"errors"
	"fmt"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
)

func TestBlobsComeBackWhole(t *testing.T) {
	t.Parallel()
	q, ctx := queuetest.Start(t).Connect(), deadline(t)
	term := lead(t, q)
	for _, size := range []int{0, 1, queue.PieceSize - 1, queue.PieceSize, queue.PieceSize + 1, 3 * queue.PieceSize} {
		for _, content := range [][]byte{noise(1, size), bytes.Repeat([]byte{7}, size)} {
			putBlob(t, term, queue.Shared, content)
			wantBlob(t, q, content)
		}
	}

	content := []byte("two jobs have this")
	first, second := putBlob(t, term, "a", content), putBlob(t, term, "b", content)
	must(t, term.DropBlob(ctx, second))
	wantBlob(t, q, content)
	must(t, term.DropBlob(ctx, first))
	for _, hash := range []string{first.Hash, "*", ""} {
		_, err := q.Blob(ctx, hash)
		fails(t, err, queue.ErrNotFound)
	}
}

func TestDamagedBlobIsRefused(t *testing.T) {
	t.Parallel()
	q, ctx := queuetest.Start(t).Connect(), deadline(t)
	term := lead(t, q)
	misnamed := queue.BlobKey{Owner: job, Hash: queue.Hash([]byte("one thing"))}
	must(t, term.PutBlob(ctx, misnamed, []byte("another")))
	_, err := q.Blob(ctx, misnamed.Hash)
	fails(t, err, queue.ErrDamaged)

	for size, want := range map[string]error{"5": queue.ErrDamaged, "-1": queue.ErrDamaged, "999999999999999": queue.ErrNotFound} {
		head := &nats.Msg{Subject: "coppice.blob." + misnamed.Hash + "." + job + ".0", Header: nats.Header{"Coppice-Size": {size}}, Data: []byte("junk")}
		_, err = q.Conn().RequestMsgWithContext(ctx, head)
		must(t, err)
		_, err = q.Blob(ctx, misnamed.Hash)
		fails(t, err, want)
	}
}

func TestStorageLimit(t *testing.T) {
	t.Parallel()
	s, ctx := queuetest.StartWith(t, queue.ServerConfig{MaxStore: 4 << 20}), deadline(t)
	q := s.Connect()
	term := lead(t, q)
	testkit.Eventually(t, "room is set aside", func() bool {
		answer, err := q.Conn().RequestWithContext(ctx, "$JS.API.DIRECT.GET.COPPICE_RECORDS.coppice.reserve", nil)
		return err == nil && len(answer.Data) > 0
	})

	// A blob that does not fit leaves nothing.
	huge := noise(0, 8<<20)
	fails(t, term.PutBlob(ctx, queue.BlobKey{Owner: job, Hash: queue.Hash(huge)}, huge), queue.ErrStorage)
	if left := queuetest.Stored(t, s.URL()); len(left) > 0 {
		t.Fatalf("it left %v", left)
	}

	fill := func(class string) map[string]string {
		stored := map[string]string{}
		for i := 0; ; i++ {
			data := noise(byte(i), 300<<10)
			if err := term.Put(ctx, class, fmt.Sprint(i), data); err != nil {
				fails(t, err, queue.ErrStorage)
				return stored
			}
			stored[fmt.Sprint(i)] = string(data)
		}
	}
	stored := fill("first")
	must(t, term.Confirm(ctx))
	fails(t, term.Full(), queue.ErrStorage)

	// A new leader is elected all the same, and finds all that was acknowledged.
	s.Restart()
	term = lead(t, q)
	wantRecords(t, term, "first", stored)
	fill("second")

	reported := make(chan error, 1)
	go func() { reported <- q.Report(ctx, report(1, nil)) }()
	for id := range stored {
		must(t, term.Delete(ctx, "first", id))
	}
	must(t, <-reported)
	wantReports(t, openLog(t, term), 1, 1)
	must(t, term.Confirm(ctx))
	must(t, term.Full())
}

// A limit on the size of files stands in for a full disk. It binds the whole process, so the test runs alone.
func TestDiskThatRefusesWrites(t *testing.T) {
	s, err := queue.StartServer(queue.ServerConfig{Dir: t.TempDir()})
	must(t, err)
	t.Cleanup(s.Close)
	ctx := deadline(t)
	q, err := s.Connect(ctx, queue.Config{})
	must(t, err)
	t.Cleanup(q.Close)
	term := lead(t, q)

	var usual syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual))
	lift := func() { must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)) }
	defer lift()
	must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: usual.Max}))
	var stored [][]byte
	var content []byte
	for i := byte(0); err == nil && i < 100; i++ {
		content = noise(i, 300<<10)
		if err = term.PutBlob(ctx, queue.BlobKey{Owner: job, Hash: queue.Hash(content)}, content); err == nil {
			stored = append(stored, content)
		}
	}
	fails(t, err, queue.ErrStorage)
	fails(t, term.Full(), queue.ErrStorage)

	lift()
	testkit.Eventually(t, "the server takes writes again", func() bool {
		return !errors.Is(term.PutBlob(ctx, queue.BlobKey{Owner: job, Hash: queue.Hash(content)}, content), queue.ErrStorage)
	})
	for _, content := range append(stored, content) {
		wantBlob(t, q, content)
	}
	wantTaskToPass(t, term, q)
}

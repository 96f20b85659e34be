package coordinator

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/queue/queuetest"
	"github.com/coppice-solver/coppice/shared/wire"
)

// term takes the lease in order to write behind the coordinators' backs.
func (r *rig) term() *queue.Term {
	r.Helper()
	term, err := queuetest.Connect(r, r.url).Lead(r.ctx, queue.Candidate{ID: "test", TTL: never, Seize: true})
	must(r.T, err)
	r.Cleanup(func() { term.Resign(r.ctx) })
	return term
}

// awaitTidy waits until all that is stored is the given number of records, and of blobs.
func (r *rig) awaitTidy(records, blobs int) {
	r.Helper()
	testkit.Eventually(r, fmt.Sprintf("%d records and %d blobs are left", records, blobs), func() bool {
		var rest []string
		for _, subject := range r.stored("") {
			if !strings.HasPrefix(subject, "coppice.blob.") || strings.HasSuffix(subject, ".0") {
				rest = append(rest, subject)
			}
		}
		return len(rest) == records+blobs && len(r.stored("coppice.record.")) == records
	})
}

func TestInstanceStaysWhileAnyJobHasIt(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c := r.lead(Timings{Janitor: time.Millisecond})
	id := c.submit(pair, client.Spec{})
	for range 20 {
		var deleting sync.WaitGroup
		old := id
		deleting.Go(func() {
			if err := c.Delete(r.ctx, old); err != nil {
				t.Error(err)
			}
		})
		id = c.submit(pair, client.Spec{})
		deleting.Wait()
		_, err := c.cfg.Queue.Blob(r.ctx, c.job(id).Instance.Hash)
		must(t, err)
	}
	must(t, c.Delete(r.ctx, id))
	if left := r.stored(""); len(left) > 0 {
		t.Fatalf("stored: %v", left)
	}
}

func TestRunningJobKeepsOneCheckpoint(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{Checkpoint: 50 * time.Millisecond}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{})
	task := p.task(id)
	p.find(task, "10"+strings.Repeat(" ", 600<<10))
	r.awaitTidy(1, 2)
	first := r.stored(id + ".0")
	p.prove(task, 30)
	testkit.Eventually(t, "the checkpoint is replaced", func() bool { return !slices.Contains(r.stored(id), first[0]) })
	r.awaitTidy(1, 2)

	must(t, c.Delete(r.ctx, id))
	p.await(id, 0)
	r.lead(Timings{})
	r.awaitTidy(0, 0)
}

func TestJanitorSweepsWhatCrashesAndLateReportsLeave(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	term := r.term()
	for _, owner := range []string{queue.Shared, "nobody"} {
		must(t, term.PutBlob(r.ctx, queue.BlobKey{Owner: owner, Hash: queue.Hash(nil)}, nil))
	}
	c, p := r.lead(Timings{Janitor: 50 * time.Millisecond}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{})
	task := p.task(id)
	p.solve(task)
	c.awaitStatus(id, client.StatusOptimal)
	r.awaitTidy(1, 2)
	p.find(task, string(noise(0, 1<<20)))
	r.awaitTidy(1, 2)
	c.wantSolution(id, "01")
}

func TestNewerFormatsAreLeftAlone(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c := r.lead(Timings{})
	id := c.submit(pair, client.Spec{})
	c.stop()

	term, newer := r.term(), []byte{recordVersion + 1, 'x'}
	records, err := term.List(r.ctx, jobClass)
	must(t, err)
	rec := restoreJob(records[0]).rec
	rec.Checkpoint = queue.Hash(newer)
	data, err := wire.EncodeAs(recordVersion, rec)
	must(t, err)
	want := map[string][]byte{id: data, "future": newer}
	for id, data := range want {
		must(t, term.Put(r.ctx, jobClass, id, data))
	}
	for _, owner := range []string{id, "future", queue.Shared} {
		must(t, term.PutBlob(r.ctx, queue.BlobKey{Owner: owner, Hash: rec.Checkpoint}, newer))
	}
	before := r.stored("")

	c = r.lead(Timings{})
	r.puppet("w", 1)
	for id := range want {
		c.awaitWaiting(id, "format version 2")
		fails(t, c.Cancel(r.ctx, id), ErrConflict)
		fails(t, c.Delete(r.ctx, id), ErrConflict)
	}
	l, err := c.leading()
	must(t, err)
	must(t, l.sweep())
	c.stop()
	records, err = r.term().List(r.ctx, jobClass)
	must(t, err)
	for _, record := range records {
		if !bytes.Equal(record.Data, want[record.ID]) {
			t.Errorf("record %s was rewritten", record.ID)
		}
	}
	if after := r.stored(""); !slices.Equal(before, after) {
		t.Fatalf("stored before: %v\nand after: %v", before, after)
	}
}

// bulky is an instance that takes room.
type bulky struct {
	*toy.Knapsack
	size int
}

func (k bulky) Encode() ([]byte, error) { return noise(0, k.size), nil }

func TestFullStorage(t *testing.T) {
	t.Parallel()
	r := newRigWith(t, queue.ServerConfig{MaxStore: 6 << 20})
	c, p := r.lead(Timings{Lease: 2 * time.Second, Checkpoint: 100 * time.Millisecond, Janitor: never}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{Priority: 1})
	task := p.task(id)
	_, err := c.Submit(r.ctx, submission(bulky{pair, 8 << 20}, client.Spec{}))
	fails(t, err, ErrStorage)
	ballast := c.submit(bulky{pair, 3 << 20}, client.Spec{})
	p.find(task, "10")
	c.await(id, "there is a solution", func(job client.Job) bool { return job.Objective != nil })

	// Another tenant takes the rest, and with it whatever a checkpoint frees.
	l, err := c.leading()
	must(t, err)
	var filled int
	testkit.Eventually(t, "the job says why it waits", func() bool {
		if l.term.Put(r.ctx, "filler", fmt.Sprint(filled), noise(0, 400<<10)) == nil {
			filled++
		}
		job := c.job(id)
		return job.Status == client.StatusQueued && strings.Contains(job.Waiting, "storage is full")
	})
	fails(t, c.Cancel(r.ctx, id), ErrStorage)
	c.wantSolution(id, "10")
	var solving sync.WaitGroup
	solving.Go(func() { p.solve(task) })
	defer solving.Wait()

	must(t, c.Delete(r.ctx, ballast))
	c.awaitStatus(id, client.StatusOptimal)
}

package coordinator

import (
	"context"
	"math"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/shared/wire"
	realworker "github.com/coppice-solver/coppice/worker"
)

// prepare ends a task with an artefact and one child, and returns the artefact's hash.
func (p *puppet) prepare(task *wire.Task, artefact string) string {
	proof := &wire.Proof{Cutoff: math.Inf(1), Bound: -50, Artefact: []byte(artefact), Children: []wire.Child{{Node: []byte("??"), Bound: -50}}}
	hash, content := proof.DetachArtefact()
	must(p.T, p.q.PutArtefact(p.ctx, task.Ticket, hash, content))
	p.finish(task, wire.Result{End: wire.Done, Outcome: wire.Outcome{Proof: proof}})
	return hash
}

func TestAnArtefactOutlivesItsLeaderAndGoesWhenNoNodeNamesIt(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{Checkpoint: never}), r.puppet("w", 1)
	id := c.submit(pair, client.Spec{Options: alone})
	root := p.task(id)
	first := p.prepare(root, "presolved")
	task := p.task(id)
	c.crash()

	r.lead(Timings{Checkpoint: 20 * time.Millisecond})
	testkit.Eventually(t, "a checkpoint has replaced the log", func() bool { return len(r.stored("report."+id)) == 0 })
	if task.Artefact != first || len(r.stored(first)) == 0 {
		t.Fatalf("the child names %q, and the store has %v", task.Artefact, r.stored("blob"))
	}
	refused, second := p.prepare(root, "presolved by a twin"), p.prepare(p.task(id), "restarted")
	testkit.Eventually(t, "the needless artefacts are gone", func() bool { return len(r.stored(first))+len(r.stored(refused)) == 0 })
	if task = p.task(id); task.Artefact != second || len(r.stored(second)) == 0 {
		t.Errorf("the grandchild names %q, and the store has %v", task.Artefact, r.stored("blob"))
	}
}

// The task on the root ends only when it is interrupted, so its children can only have come with the stop.
func TestAStoppedTasksNodesReachTheCheckpoint(t *testing.T) {
	t.Parallel()
	for name, interrupt := range map[string]func(c *node, id string, leave func()){
		"pause":     func(c *node, id string, _ func()) { must(c.T, c.Pause(c.ctx, id)) },
		"loan":      func(c *node, _ string, _ func()) { c.submit(pair, client.Spec{Options: alone}) },
		"departure": func(_ *node, _ string, leave func()) { leave() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			c := r.lead(Timings{Checkpoint: never})
			w, err := realworker.New(realworker.Config{Queue: r.server.Connect(), Board: r.board, Slots: 1, Command: toy.Command(), Kinds: toy.Catalog.Names()})
			must(t, err)
			ctx, leave := context.WithCancel(r.ctx)
			var running sync.WaitGroup
			running.Go(func() { _ = w.Run(ctx) })
			defer running.Wait()
			defer leave()

			k := toy.Generate(1, 30)
			options := map[string]string{"soft": "true", "fault": "linger", "artefact": "1000000", "nodes": "10", "lns": "false"}
			id := c.submit(k, client.Spec{Options: options})
			c.await(id, "the root is searched", func(job client.Job) bool { return job.Nodes == 10 })
			interrupt(c, id, leave)
			open := c.await(id, "the nodes are back", func(job client.Job) bool { return job.OpenNodes > 1 }).OpenNodes
			l, err := c.leading()
			must(t, err)
			c.stop()

			data, err := c.cfg.Queue.Blob(r.ctx, l.jobs[id].rec.Checkpoint)
			must(t, err)
			var state checkpoint
			must(t, wire.DecodeAs(checkpointVersion, data, &state))
			s, err := search.Restore(search.Config{Plan: k.Plan(options)}, state.Search)
			must(t, err)
			if artefacts := s.Artefacts(); s.Status().Open < open || len(artefacts) != 1 || len(r.stored(artefacts[0])) == 0 {
				t.Errorf("of %d nodes the checkpoint has %d, with the artefacts %v", open, s.Status().Open, artefacts)
			}
		})
	}
}

func TestARequestForNodesIsRepeatedAndAProofKeepsItsLevel(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	c, p := r.lead(Timings{}), r.puppet("w", 2)
	id := c.submit(pair, client.Spec{Options: map[string]string{"soft": "true", "lns": "false"}})
	root := p.task(id)
	testkit.Eventually(t, "a reply repeats the request", func() bool {
		beat := p.beat
		beat.Running = []wire.Running{{Ticket: root.Ticket}}
		reply, err := p.q.Heartbeat(r.ctx, &beat)
		return err == nil && len(reply.AskBack) == 1 && len(reply.Stop) == 0
	})
	p.find(root, "01")
	p.finish(root, wire.Result{End: wire.Done, Outcome: wire.Outcome{Proof: &wire.Proof{Cutoff: -20, Bound: math.Inf(1), Level: wire.Safe}}})
	c.awaitStatus(id, client.StatusOptimal)
	c.stop()
	if job := r.lead(Timings{}).job(id); job.Proof != client.ProofSafe || job.ProvedBy != "dive" {
		t.Errorf("after a restart the job is %+v", job)
	}
}

func TestAWorkerOfAnEarlierContractIsTurnedAway(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	r.lead(Timings{})
	reply, err := r.server.Connect().Heartbeat(r.ctx, &wire.Heartbeat{Worker: "old", Slots: 1, Kinds: toy.Catalog.Names()})
	if must(t, err); !strings.Contains(reply.Refusal, "earlier release") {
		t.Errorf("the reply is %+v", reply)
	}
}

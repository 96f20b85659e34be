package slot_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

// prepared runs the root, and returns a task on its first child with the artefact that it needs.
func (r *rig) prepared() (*wire.Task, []byte) {
	task := toyTask(jobs.Options{"nodes": "5", "artefact": "3000000"})
	proof := r.run(task, wire.Done).Outcome.Proof
	hash, content := proof.DetachArtefact()
	task.Node, task.Artefact = proof.Children[0].Node, hash
	return task, content
}

func TestAnArtefactIsFetchedOnlyByASolverThatLacksIt(t *testing.T) {
	r := start(t, slot.Config{})
	task, content := r.prepared()
	fetches := 0
	r.link.Artefact = func(_ context.Context, hash string) ([]byte, error) {
		if fetches++; hash != wire.Hash(content) {
			t.Errorf("asked for %s", hash)
		}
		return content, nil
	}
	own := r.run(task, wire.Done)
	if len(content) < 3_000_000 || fetches != 0 {
		t.Fatalf("the slot that made an artefact of %d bytes fetched it %d times", len(content), fetches)
	}
	task.Options = maps.Clone(task.Options)
	task.Options["print"] = "false" // Other options make another solver.
	r.run(task, wire.Done)
	if other := r.run(task, wire.Done); fetches != 1 || other.Outcome.Proof.Bound != own.Outcome.Proof.Bound {
		t.Errorf("%d fetches gave %+v, want one and %+v", fetches, other.Outcome.Proof, own.Outcome.Proof)
	}
}

func TestATaskWithoutItsArtefactIsNotToBlame(t *testing.T) {
	r := start(t, slot.Config{})
	task, _ := r.prepared()
	task.Artefact = "another"
	pid := r.PID()
	r.link.Artefact = func(context.Context, string) ([]byte, error) { return nil, slot.ErrUnusable }
	if result := r.run(task, wire.Stopped, "artefact"); !result.ArtefactLost {
		t.Errorf("got %+v", result)
	}

	// A slow store is no hang, and does not hold up a stop order.
	task.Silence = time.Second
	r.link.Artefact = func(ctx context.Context, _ string) ([]byte, error) {
		defer time.AfterFunc(task.Silence*3/2, func() { r.stop(nil) }).Stop()
		<-ctx.Done()
		return nil, ctx.Err()
	}
	task.SoftBudget = true
	if result := r.run(task, wire.Stopped, "artefact"); result.ArtefactLost || r.PID() != pid {
		t.Errorf("got %+v from the process %d, after %d", result, r.PID(), pid)
	}
}

func TestARunningTaskHearsThatItsNodesAreWanted(t *testing.T) {
	r := start(t, slot.Config{})
	asked := make(chan struct{}, 1)
	r.link.Asked, r.react = asked, func() { asked <- struct{}{} }
	r.run(scriptTask("await a request"), wire.Done)
}

func TestASoftBudgetMayBeOverrun(t *testing.T) {
	r := start(t, slot.Config{})
	task := scriptTask("go past the budget")
	task.Budget, task.SoftBudget = time.Millisecond, true
	if result := r.run(task, wire.Done); !result.Outcome.Exhausted {
		t.Error("the solver must see that its budget is spent, and get no time limit")
	}
}

func TestASlotFetchesOnlyThePoolsChanges(t *testing.T) {
	r := start(t, slot.Config{})
	var fetched []string
	r.link.Pool = func(_ context.Context, hash string) ([]byte, error) {
		fetched = append(fetched, hash)
		return wire.Encode([]wire.PoolEntry{{Data: []byte(hash)}, {Key: "last", Data: []byte("last " + hash)}})
	}
	for _, c := range []struct {
		chain, fetched []string
		pool           string
	}{
		{[]string{"a", "b"}, []string{"a", "b"}, "[a b last b]"},
		{[]string{"a", "b", "c"}, []string{"c"}, "[a b c last c]"},
		{[]string{"a", "b", "c"}, nil, "[a b c last c]"},
		{[]string{"d"}, []string{"d"}, "[d last d]"},
		{[]string{""}, nil, "[]"},
	} {
		task := scriptTask("tell pool")
		task.Pool, task.PoolChanges, fetched = c.chain[0], c.chain[1:], nil
		var pool []string
		for _, entry := range r.run(task, wire.Done).Outcome.Pool {
			pool = append(pool, string(entry.Data))
		}
		if fmt.Sprint(pool) != c.pool || !slices.Equal(fetched, c.fetched) {
			t.Errorf("%v: fetched %v, and the pool is %v", c.chain, fetched, pool)
		}
	}
}

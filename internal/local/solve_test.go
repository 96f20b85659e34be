package local_test

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/internal/testkit/program"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/worker"
)

func TestMain(m *testing.M) { toy.Main(m) }

var knapsack = toy.Generate(1, 16)

func solve(ctx context.Context, t *testing.T, command []string, r local.Request, seen func(client.Job)) (client.Job, []byte, error) {
	t.Helper()
	cluster := local.Start(local.Config{Kinds: toy.Catalog, Worker: worker.Config{Slots: 1, Command: command}})
	defer cluster.Close()
	r.Path = program.WriteFile(t, "sack.txt", string(knapsack.Text()))
	return cluster.Solve(ctx, r, seen)
}

func ignore(client.Job) {}

func TestTimeSpentBeforeTheJobIsOnItsClock(t *testing.T) {
	t.Parallel()
	request := local.Request{Spec: client.Spec{Gap: new(0.0)}, Began: time.Now().Add(-time.Hour)}
	job, solution, err := solve(t.Context(), t, toy.Command(), request, ignore)
	if err != nil || job.Status != client.StatusOptimal || *job.Objective != knapsack.Optimum() || job.Seconds < 3600 || solution == nil {
		t.Errorf("got %+v, %q and %v", job, solution, err)
	}
}

func TestTheLimitHoldsForAJobThatNeverGetsASlot(t *testing.T) {
	t.Parallel()
	request := local.Request{Spec: client.Spec{TimeLimit: 1, Exclusive: true, MaxSlots: 2}}
	job, solution, err := solve(t.Context(), t, toy.Command(), request, ignore)
	if err != nil || job.Status != client.StatusTimeLimit || solution != nil {
		t.Errorf("got %+v, %q and %v", job, solution, err)
	}
}

func TestEndingTheContextKeepsTheSolution(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	request := local.Request{Spec: client.Spec{Options: map[string]string{"fault": "linger"}}}
	job, solution, err := solve(ctx, t, toy.Command(), request, func(job client.Job) {
		if job.Objective != nil {
			cancel()
		}
	})
	if err != nil || job.Status != client.StatusCancelled || solution == nil {
		t.Errorf("got %+v, %q and %v", job, solution, err)
	}
}

func TestSlotsThatCannotStartEndTheRunWithTheirReason(t *testing.T) {
	t.Parallel()
	_, _, err := solve(t.Context(), t, []string{"/bin/sh", "-c", "echo no solver here >&2; exit 1"}, local.Request{}, ignore)
	if err == nil || !strings.Contains(err.Error(), "no solver here") {
		t.Errorf("got %v", err)
	}
}

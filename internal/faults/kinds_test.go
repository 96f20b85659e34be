//go:build linux

package faults

import (
	"bytes"
	"context"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults/gate"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

// Every kind is solved once in peace, and once with its first tasks on a worker that is killed.
func TestKilledWorkerChangesNoAnswerOfAnyKind(t *testing.T) {
	begin(t)
	c := Start(t, Shape{NATS: 1, Coordinators: 1, Workers: []int{2}, Direct: true})
	submit := func(kind jobs.Kind, options Options) string {
		var file bytes.Buffer
		Must(t, jobs.Generate(kind, "tiny", 1, &file))
		return Ask(t, "take a job", func(ctx context.Context) (client.Job, error) {
			return c.Client.Submit(ctx, client.Spec{Name: "tiny", Kind: kind.Name(), Gap: new(0.0), Options: options}, bytes.NewReader(file.Bytes()), nil)
		}).ID
	}
	await := func(id, what string, holds func(client.Job) bool) (job client.Job) {
		Await(t, "job "+id+" "+what, func() bool {
			job = Ask(t, "answer for job "+id, func(ctx context.Context) (client.Job, error) { return c.Client.Job(ctx, id) })
			return holds(job)
		})
		return job
	}
	ended := func(job client.Job) bool { return job.Status.Ended() }

	var calm []client.Job
	for _, kind := range kinds.All {
		calm = append(calm, await(submit(kind, nil), "ends", ended))
	}
	c.Workers[0].Stop()
	victim, path := c.AddWorker(len(kinds.All)), filepath.Join(c.folder, "1")
	Must(t, os.WriteFile(path, []byte(gate.Everything), 0o600))
	var struck []string
	for _, kind := range kinds.All {
		struck = append(struck, submit(kind, Options{gate.File: "1"}))
	}
	for _, id := range struck {
		held := await(id, "has been on the worker", func(job client.Job) bool {
			return job.Status.Ended() || slices.ContainsFunc((&Job{ID: id, c: c}).Spans("running"), func(s client.Span) bool { return s.Worker != "" })
		})
		if ended(held) {
			t.Fatalf("%s was not held: %+v", held.Kind, held)
		}
	}
	victim.Kill()
	Must(t, os.Remove(path))
	c.AddWorker(2)
	for i, id := range struck {
		got, want := await(id, "ends", ended), calm[i]
		if got.Objective == nil || want.Objective == nil || got.Status != want.Status || len(got.Warnings) > 0 ||
			got.Status == client.StatusOptimal && math.Abs(*got.Objective-*want.Objective) > 1e-5 {
			t.Errorf("%s ends as %+v, and in peace as %+v", got.Kind, got, want)
		}
	}
}

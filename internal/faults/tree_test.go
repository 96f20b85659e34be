//go:build linux

package faults

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults/gate"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
)

func TestTheTreeOfAPublicMIPSurvivesEveryBlow(t *testing.T) {
	begin(t)
	m := judge.ReadFile(t, testkit.Instances(t, "mip", "stein45.mps.gz"))
	const publishedOptimum = 30
	strikeInMidTree(t, FromModel(t, m, publishedOptimum), nil)
}

// The knapsack holds half of an odd number of nearly equal items. Without cuts, any way of branching needs tens of thousands of
// nodes to show that the half item cannot be had (Jeroslow, 1974).
func TestTheTreeOfAGeneratedMIPSurvivesEveryBlow(t *testing.T) {
	begin(t)
	k := new(toy.Knapsack)
	for i := range 17 {
		weight := 1000 + 2*i
		k.Items = append(k.Items, toy.Item{Weight: weight, Value: weight})
		k.Capacity += weight / 2
	}
	strikeInMidTree(t, Problem{Knapsack: k, Kind: "mip", Best: k.Optimum()}, Options{"cuts": "false", "presolve": "off"})
}

// strikeInMidTree lets every blow fall on one job. Its watcher sees to it that neither the bound nor the incumbent ever goes back.
func strikeInMidTree(t *testing.T, problem Problem, options Options) {
	c := ServeTwoSlots(t)
	j := c.Crawl(problem, Options{"undivided": "false", "lns": "false", "exact": "false", gate.Trace: "true"}, options)
	var lastBlow time.Time
	for _, blow := range Blows {
		before := j.Await("has a slice to lose", func(client.Job) bool { return c.Aimed(blow, j.ID) })
		struck := c.Strike(blow, j.ID)
		after := j.Await("goes on below its root", func(job client.Job) bool {
			return job.Nodes > before.Nodes && slices.ContainsFunc(c.Trace(j.ID), func(task gate.Task) bool {
				return task.Prepared && task.Proved && task.Began.After(struck.At) && job.Status == client.StatusRunning
			})
		})
		loss := struck.Loss(slices.DeleteFunc(c.Trace(j.ID), func(task gate.Task) bool { return task.Began.Before(lastBlow) }))
		lastBlow = struck.At
		t.Logf("%s: %+v; from %d nodes to %d", blow.Name, loss, before.Nodes, after.Nodes)
		// On a crowded machine a leaving worker may run out of time, and says so.
		mayLose := blow.Kills || strings.Contains(c.Workers[0].Output(), "leaving with reports unsent")
		// A victim has one slot. Beside that slot's task, it may have had the result of the one before still to store.
		if loss.Slices > 2 || loss.Slices > 0 && !mayLose {
			t.Errorf("a %s undid %+v", blow.Name, loss)
		}
	}
	if job := j.Finish(); job.ProvedBy != "branch-and-cut" || job.Failures > 0 {
		t.Errorf("the job ended as %+v", job)
	}
	roots := slices.DeleteFunc(c.Trace(j.ID), func(task gate.Task) bool { return !task.Slice || task.Prepared })
	if len(roots) != 1 {
		t.Errorf("the root was solved %d times", len(roots))
	}
}

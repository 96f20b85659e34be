//go:build linux

// Lostwork measures what a pause, a SIGTERM, and kill -9 of a worker or of `serve` cost a MIP in mid-tree, on two slots.
//
//	go run ./internal/tools/lostwork [-after T] [-set KEY=VALUE]... FOLDER [MODEL...]
//
// FOLDER has the files MODEL.mps.gz. It exits with 1 if the tree loses more than 5 s a slot, or if a bound falls.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults"
	"github.com/coppice-solver/coppice/internal/faults/gate"
)

const (
	// mostLost is what a slot may lose.
	mostLost = 5 * time.Second
	// patience is how long a bound is given to rise again, and lookOn how much longer the job is watched for repeated work.
	patience, lookOn = 15 * time.Second, time.Second
	row              = "%-12s %-20s %10s %12s %14s %18s\n"
)

var defaultModels = []string{"binkar10_1", "timtab1", "danoint"}

func main() {
	after := flag.Duration("after", 3*time.Second, "how long a job runs before the blow, at the least")
	limit := flag.Duration("limit", 3*time.Minute, "fail if it all takes longer than this")
	options := faults.Options{gate.Trace: "true"}
	flag.Func("set", "an option of the jobs, as KEY=VALUE", func(pair string) error {
		key, value, _ := strings.Cut(pair, "=")
		options[key] = value
		return nil
	})
	flag.Parse()
	faults.Main(*limit, func(t faults.T) {
		if flag.NArg() == 0 {
			t.Fatalf("name the folder of the models")
		}
		models := flag.Args()[1:]
		if len(models) == 0 {
			models = defaultModels
		}
		c := faults.ServeTwoSlots(t)
		fmt.Printf(row, "model", "blow", "tree lost", "racers lost", "longest slice", "bound rises after")
		for _, name := range models {
			file, err := os.ReadFile(filepath.Join(flag.Arg(0), name+".mps.gz"))
			faults.Must(t, err)
			for _, blow := range faults.Blows {
				// Each blow gets a job of its own, since one job might end before the last.
				job := faults.Ask(t, "take a job", func(ctx context.Context) (client.Job, error) {
					return c.Client.Submit(ctx, client.Spec{Name: name + ".mps.gz", Options: options}, bytes.NewReader(file), nil)
				})
				trial{t: t, Cluster: c, model: name, job: job.ID}.measure(blow, *after)
			}
		}
	})
}

// trial is one job, which one blow strikes.
type trial struct {
	t faults.T
	*faults.Cluster
	model, job string
}

func (tr trial) now() client.Job {
	return faults.Ask(tr.t, "answer for job "+tr.job, func(ctx context.Context) (client.Job, error) { return tr.Client.Job(ctx, tr.job) })
}

func (tr trial) measure(blow faults.Blow, after time.Duration) {
	var before client.Job
	faults.Await(tr.t, "the job is in mid-tree", func() bool {
		before = tr.now()
		return before.Status.Ended() || before.Seconds >= after.Seconds() && before.Bound != nil && tr.Aimed(blow, tr.job)
	})
	if before.Status.Ended() {
		fmt.Printf("%-12s %-20s the job was %s after %.1f s, before the blow\n", tr.model, blow.Name, before.Status, before.Seconds)
		return
	}
	struck := tr.Strike(blow, tr.job)
	rise := tr.awaitRise(before, struck)
	time.Sleep(lookOn)
	trace := tr.Trace(tr.job)
	loss := struck.Loss(trace)
	fmt.Printf(row, tr.model, blow.Name, seconds(loss.Tree), seconds(loss.Racers), seconds(longestSlice(trace)), rise)
	if loss.Tree > mostLost*time.Duration(min(loss.Slices, 2)) {
		tr.t.Errorf("a %s undid %v of work on %s", blow.Name, loss.Tree, tr.model)
	}
	// The job may have ended by itself.
	_, _ = tr.Client.Cancel(context.Background(), tr.job)
}

// awaitRise says how long after the blow the bound passed the first one that was shown once the blow had been healed.
func (tr trial) awaitRise(before client.Job, struck faults.Struck) string {
	healed := tr.now()
	if healed.Bound == nil || better(before, healed) {
		tr.t.Fatalf("the bound of %s fell from %g", tr.model, *before.Bound)
	}
	risen := false
	faults.Await(tr.t, "the bound rises", func() bool {
		job := tr.now()
		risen = job.Status.Ended() || job.Bound != nil && better(job, healed)
		return risen || time.Since(struck.At) > patience
	})
	if !risen {
		return "over " + seconds(patience)
	}
	return seconds(time.Since(struck.At))
}

// better reports whether the first state of a job has the tighter bound.
func better(a, b client.Job) bool {
	if a.Sense == client.Maximize {
		return *a.Bound < *b.Bound
	}
	return *a.Bound > *b.Bound
}

// longestSlice is the most that a kill at another moment could have undone on one slot.
func longestSlice(trace []gate.Task) (longest time.Duration) {
	for _, task := range trace {
		if task.Slice && !task.Ended.IsZero() {
			longest = max(longest, task.Ended.Sub(task.Began))
		}
	}
	return longest
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.1f s", d.Seconds()) }

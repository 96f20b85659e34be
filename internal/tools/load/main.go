//go:build linux

// Load measures how busy one coordinator keeps many slots. The coordinator, NATS and Redis are real processes.
// The slots are synthetic: they use the queue and the board as a worker does, but sleep in place of solving.
package main

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
)

var (
	workers  = flag.Int("workers", 50, "the number of workers, each with its own connections")
	slots    = flag.Int("slots", 20, "the number of slots per worker")
	taskTime = flag.Duration("task", 2*time.Second, "how long every task takes")
	reports  = flag.Int("progress", 2, "the number of progress reports per task")
	warmUp   = flag.Duration("warm-up", 25*time.Second, "the time that the tree gets to grow from its root")
	window   = flag.Duration("measure", 40*time.Second, "the time to measure for")
)

// items is the size of the knapsack, and so the number of ever better solutions that the slots can report.
const items = 200

var knapsack = toy.Generate(1, items)

func main() {
	flag.Parse()
	faults.Main(*warmUp+*window+10*time.Minute, func(t faults.T) {
		c := faults.Start(t, faults.Shape{NATS: 1, Coordinators: 1, Direct: true, Sync: true})
		ctx, stop := context.WithCancel(context.Background())
		var running sync.WaitGroup
		defer running.Wait()
		defer stop()
		f := &fleet{began: time.Now()}
		for i := range *workers {
			w := f.connect(t, c, i)
			running.Go(func() { w.run(ctx) })
		}
		faults.Await(t, "the workers have joined", func() bool { return len(c.Known()) == *workers })

		knapsack.Capacity *= 3 // Everything fits.
		job, err := c.Client.Submit(ctx, client.Spec{}, bytes.NewReader(knapsack.Text()), nil)
		faults.Must(t, err)
		time.Sleep(*warmUp)

		coordinator := c.Coordinators[0].PID()
		pids := []int{coordinator, c.NATS[0].PID(), c.Redis.PID(), os.Getpid()}
		cpu := make([]time.Duration, len(pids))
		for i, pid := range pids {
			cpu[i] = faults.CPU(pid)
		}
		began, busy, tasks := time.Now(), f.busy.Load(), f.tasks.Load()
		time.Sleep(*window)
		seconds := time.Since(began).Seconds()
		cores := func(i int) float64 { return (faults.CPU(pids[i]) - cpu[i]).Seconds() / seconds }
		total := *workers * *slots
		fmt.Printf("%d slots, %.1f%% busy, %.0f tasks a second\n", total,
			100*time.Duration(f.busy.Load()-busy).Seconds()/seconds/float64(total), float64(f.tasks.Load()-tasks)/seconds)
		fmt.Printf("coordinator: %.2f cores, %d MiB at its peak\n", cores(0), faults.PeakMemory(coordinator))
		fmt.Printf("NATS: %.2f cores; Redis: %.2f; the synthetic slots: %.2f\n", cores(1), cores(2), cores(3))

		job, err = c.Client.Job(ctx, job.ID)
		faults.Must(t, err)
		fmt.Printf("the job: %d open nodes, %d subtree and %d neighbourhood tasks\n", job.OpenNodes, job.Tasks.Subtree, job.Tasks.Neighbourhood)
		if job.Status != client.StatusRunning || job.Objective == nil {
			t.Errorf("the job is %s (%s%s), and should be running with a solution", job.Status, job.Waiting, job.Reason)
		}
	})
}

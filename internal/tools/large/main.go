//go:build linux

// Large sends generated models through `coppice serve`, `worker` and `submit`, and measures time and memory.
//
//	go run ./internal/tools/large [-time-limit T] NONZEROS...
package main

import (
	"bufio"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults"
)

// A column of the model covers perColumn rows, and a row is covered by about perRow columns.
const perColumn, perRow = 20, 200

func main() {
	limit := flag.Duration("time-limit", time.Minute, "the time limit of each job")
	flag.Parse()
	faults.Main(time.Duration(flag.NArg()+1)*(*limit+10*time.Minute), func(t faults.T) {
		if flag.NArg() == 0 {
			t.Fatalf("name the sizes in nonzeros, such as 2e6 2e7")
		}
		for _, size := range flag.Args() {
			nonzeros, err := strconv.ParseFloat(size, 64)
			if err != nil || nonzeros < perRow*perColumn {
				t.Fatalf("%q is not a number of at least %d", size, perRow*perColumn)
			}
			measure(t, int(nonzeros), *limit)
		}
	})
}

func measure(t faults.T, nonzeros int, limit time.Duration) {
	model, start := filepath.Join(t.TempDir(), "cover.mps"), filepath.Join(t.TempDir(), "start.sol")
	bytes := writeCover(t, model, nonzeros)
	// With a start, large solutions pass through the cluster however little the solver finds in the time.
	var everyColumn []byte
	for column := range nonzeros / perColumn {
		everyColumn = fmt.Appendf(everyColumn, "x%d 1\n", column)
	}
	faults.Must(t, os.WriteFile(start, everyColumn, 0o600))
	c := faults.Serve(t, t.TempDir(), "--slots", "0")
	serve := c.Coordinators[0]

	// The worker joins afterwards, so that reading has the machine to itself.
	began, cpu := time.Now(), faults.CPU(serve.PID())
	if submit := c.Command("submit", model, "--start", start, "--time-limit", limit.String()); submit.Wait() != 0 {
		t.Fatalf("submit failed")
	}
	fmt.Printf("%d nonzeros, %d MB of MPS\n", nonzeros, bytes/1e6)
	fmt.Printf("  upload, read and store: %.1f s, %.1f s of CPU, %d MiB\n",
		time.Since(began).Seconds(), (faults.CPU(serve.PID()) - cpu).Seconds(), faults.PeakMemory(serve.PID()))

	worker, slot := c.AddWorker(2), 0
	job := faults.Ask(t, "list the jobs", c.Client.Jobs)[0]
	for ; !job.Status.Ended(); job = faults.Ask(t, "list the jobs", c.Client.Jobs)[0] {
		for _, pid := range worker.Children() {
			slot = max(slot, faults.PeakMemory(pid))
		}
		time.Sleep(200 * time.Millisecond)
	}
	fmt.Printf("  peak memory: serve %d MiB, worker %d MiB, a slot %d MiB\n", faults.PeakMemory(serve.PID()), faults.PeakMemory(worker.PID()), slot)
	fmt.Printf("  %s after %.0f s: objective %s from %q, bound %s, %d failed tasks\n",
		job.Status, job.Seconds, show(job.Objective), job.Source, show(job.Bound), job.Failures)
	if job.Status != client.StatusTimeLimit && job.Status != client.StatusOptimal || job.Tasks.Subtree == 0 || job.Objective == nil {
		t.Errorf("the job should run until its limit, and have a solution: %s", job.Reason)
	}
	worker.Stop()
	serve.Stop()
}

func show(value *float64) string {
	if value == nil {
		return "none"
	}
	return fmt.Sprintf("%.6g", *value)
}

// writeCover writes a random weighted set cover problem, and returns the file's size.
func writeCover(t faults.T, path string, nonzeros int) int64 {
	file, err := os.Create(path)
	faults.Must(t, err)
	w, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 0))
	// A column has one row in each band, and so none twice.
	band := nonzeros / perRow / perColumn
	fmt.Fprint(w, "NAME cover\nROWS\n N cost\n")
	for row := range band * perColumn {
		fmt.Fprintf(w, " G r%d\n", row)
	}
	fmt.Fprint(w, "COLUMNS\n")
	for column := range nonzeros / perColumn {
		fmt.Fprintf(w, " x%d cost %d\n", column, 1+random.IntN(100))
		for i := range perColumn {
			fmt.Fprintf(w, " x%d r%d 1\n", column, i*band+random.IntN(band))
		}
	}
	fmt.Fprint(w, "RHS\n")
	for row := range band * perColumn {
		fmt.Fprintf(w, " rhs r%d 1\n", row)
	}
	fmt.Fprint(w, "BOUNDS\n")
	for column := range nonzeros / perColumn {
		fmt.Fprintf(w, " BV bound x%d\n", column)
	}
	fmt.Fprint(w, "ENDATA\n")
	faults.Must(t, w.Flush())
	info, err := file.Stat()
	faults.Must(t, err)
	faults.Must(t, file.Close())
	return info.Size()
}

//go:build linux

// Chaos keeps jobs with known optima flowing through a cluster of real processes while it injects random faults.
// It exits with 1 if an answer is wrong, a job goes backwards or is lost, or the cluster does not recover.
// The seed fixes the faults, their order and their lengths; what each one hits in a job depends on timing.
package main

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"text/tabwriter"
	"time"

	"github.com/coppice-solver/coppice/internal/faults"
)

// diskSize, in megabytes, has room for all that a long soak stores.
const diskSize = 256

// soak is one run.
type soak struct {
	t faults.T
	*faults.Cluster
	// disk is nil where this user may not mount one.
	disk    *faults.Disk
	traffic *traffic
}

func main() {
	seed := flag.Uint64("seed", 1, "the seed of the faults and the jobs")
	count := flag.Int("faults", 200, "the number of faults")
	limit := flag.Duration("limit", 30*time.Minute, "fail if the soak takes longer than this")
	flag.Parse()
	faults.Main(*limit, func(t faults.T) {
		disk, err := faults.Mount(t, diskSize)
		if err != nil {
			t.Logf("leaving out the full disk: %v", err)
		}
		s := &soak{t: t, disk: disk}
		s.Cluster = faults.Start(t, faults.Shape{NATS: 3, Coordinators: 2, Workers: []int{2, 2, 2}, Disk: disk})
		began := time.Now()
		s.traffic = startTraffic(t, s.Cluster, *seed)
		tallies := s.inject(rand.New(rand.NewPCG(*seed, 0)), *count)
		jobs := s.traffic.finish()
		for _, p := range slices.Concat(s.NATS, s.Coordinators, s.Workers) {
			if p.Exited() {
				t.Errorf("%s has exited by itself", p.Name)
			}
		}
		faults.Await(t, "the finished jobs are cleared away", func() bool {
			time.Sleep(time.Second)
			return len(s.Garbage()) == 0
		})
		summarise(tallies)
		verdict := "no wrong answer, no step back, no lost job"
		if t.Failed() {
			verdict = "FAILED"
		}
		fmt.Printf("seed %d, %v, %s: %s\n", *seed, time.Since(began).Round(time.Second), jobs, verdict)
	})
}

// tally counts one kind of fault: all, and those that began during another.
type tally struct{ all, overlapping int }

// inject returns when all faults have been healed. Two faults overlap unless they need the same part.
func (s *soak) inject(random *rand.Rand, count int) map[string]tally {
	var (
		healers sync.WaitGroup
		locks   [parts]sync.Mutex
		mu      sync.Mutex
		open    int
		tallies = map[string]tally{}
	)
	for i, blow := range plan(random, count, s.disk != nil) {
		time.Sleep(blow.after)
		if s.t.Failed() {
			break
		}
		for _, part := range blow.parts {
			locks[part].Lock()
		}
		faults.Await(s.t, "a job is in mid-solve", s.traffic.solving)
		mu.Lock()
		n := tallies[blow.name]
		tallies[blow.name] = tally{n.all + 1, n.overlapping + min(open, 1)}
		open++
		mu.Unlock()
		s.t.Logf("fault %d: %s (target %d, %v)", i+1, blow.name, blow.target, blow.lasts)
		healers.Go(func() {
			heal := blow.strike(s, blow.target)
			time.Sleep(blow.lasts)
			heal()
			mu.Lock()
			open--
			mu.Unlock()
			for _, part := range blow.parts {
				locks[part].Unlock()
			}
		})
	}
	healers.Wait()
	return tallies
}

func summarise(tallies map[string]tally) {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	defer table.Flush()
	fmt.Fprintln(table, "fault\tcount\tduring another")
	var sum tally
	for _, f := range catalogue {
		n := tallies[f.name]
		sum = tally{sum.all + n.all, sum.overlapping + n.overlapping}
		fmt.Fprintf(table, "%s\t%d\t%d\n", f.name, n.all, n.overlapping)
	}
	fmt.Fprintf(table, "all\t%d\t%d\n", sum.all, sum.overlapping)
}

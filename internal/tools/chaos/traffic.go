//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/faults"
)

// Each of these users has one job at a time, and holds it in mid-solve for up to this long.
var users = []time.Duration{0, 3 * time.Second, 8 * time.Second, 20 * time.Second, 40 * time.Second}

// traffic is the users of the cluster.
type traffic struct {
	t       faults.T
	cluster *faults.Cluster
	closing chan struct{}
	users   sync.WaitGroup

	mu sync.Mutex
	// outcomes has the status that each job must end with.
	outcomes map[*faults.Job]client.Status
	// current has each user's latest job, or nil. Its lock in pausing keeps it from being released.
	current []*faults.Job
	pausing []sync.Mutex
}

func startTraffic(t faults.T, cluster *faults.Cluster, seed uint64) *traffic {
	tr := &traffic{
		t: t, cluster: cluster, closing: make(chan struct{}), outcomes: map[*faults.Job]client.Status{},
		current: make([]*faults.Job, len(users)), pausing: make([]sync.Mutex, len(users)),
	}
	for user := range users {
		tr.users.Go(func() {
			for random := rand.New(rand.NewPCG(seed, uint64(1+user))); tr.rest(time.Second); {
				tr.solveOne(user, random)
			}
		})
	}
	return tr
}

// rest reports whether the soak goes on.
func (tr *traffic) rest(d time.Duration) bool {
	select {
	case <-tr.closing:
		return false
	case <-time.After(d):
		return true
	}
}

func (tr *traffic) solveOne(user int, random *rand.Rand) {
	problem, options := faults.MIP(random.Uint64()), faults.Options{}
	switch random.IntN(4) {
	case 0:
		problem, options = faults.Toy(random.Uint64(), 18), faults.Options{"nodes": "20", "delay": "2"}
	case 1:
		options["undivided"] = "false"
	}
	submit := tr.cluster.Hold
	if users[user] == 0 {
		submit = tr.cluster.Submit
	}
	j := submit(problem, options)
	tr.mu.Lock()
	tr.outcomes[j], tr.current[user] = client.StatusOptimal, j
	tr.mu.Unlock()

	if users[user] > 0 {
		faults.Await(tr.t, "job "+j.ID+" has a bound", j.Solving)
		tr.rest(time.Duration(random.Float64() * float64(users[user])))
	}
	tr.pausing[user].Lock()
	j.Release()
	tr.pausing[user].Unlock()
	j.Finish()
}

// solving reports whether some job has a bound and cannot have ended.
func (tr *traffic) solving() bool {
	tr.mu.Lock()
	defer tr.mu.Unlock()
	return slices.ContainsFunc(tr.current, func(j *faults.Job) bool { return j != nil && j.Solving() })
}

// pause pauses the next job that one of the patient users has in mid-solve.
func (tr *traffic) pause(target int) (resume func()) {
	user := len(users) - 1 - target
	var j *faults.Job
	faults.Await(tr.t, "there is a job to pause", func() bool {
		tr.pausing[user].Lock()
		tr.mu.Lock()
		j = tr.current[user]
		tr.mu.Unlock()
		held := j != nil && j.Held()
		if !held {
			tr.pausing[user].Unlock()
		}
		return held
	})
	j.Do(tr.cluster.Client.Pause)
	return func() {
		defer tr.pausing[user].Unlock()
		if job := j.Now(); job.Status != client.StatusPaused {
			tr.t.Errorf("job %s was paused, and is %s", j.ID, job.Status)
		}
		j.Do(tr.cluster.Client.Resume)
	}
}

func (tr *traffic) poison() {
	j := tr.cluster.Poison()
	tr.mu.Lock()
	tr.outcomes[j] = client.StatusFailed
	tr.mu.Unlock()
}

// finish lets all jobs end, and checks each once more, as later faults must not have touched it.
func (tr *traffic) finish() (summary string) {
	close(tr.closing)
	tr.users.Wait()
	counts := map[client.Status]int{}
	for j, status := range tr.outcomes {
		j.End(status)
		counts[status]++
	}
	listed := faults.Ask(tr.t, "list the jobs", tr.cluster.Client.Jobs)
	if len(listed) != len(tr.outcomes) {
		tr.t.Errorf("%d jobs were submitted, and the cluster lists %d", len(tr.outcomes), len(listed))
	}
	return fmt.Sprintf("%d jobs optimal and %d failed as they should", counts[client.StatusOptimal], counts[client.StatusFailed])
}

package coordinator

import (
	"fmt"
	"maps"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wire"
)

// job is what the leader knows of a job. Its mutex guards every field but id.
type job struct {
	id string
	// rec is the record as stored. summary may be ahead of it, by what the log holds.
	rec     record
	summary summary
	// unreadable says why the job's stored state cannot be used. Such a job does not run and is never written.
	unreadable error
	// unsaved is why the latest checkpoint failed.
	unsaved error
	deleted bool
	// instance is kept while a session needs it, and for good where the store is in memory anyway.
	instance jobs.Instance

	// ran is the job's clock as of since, which is zero while the clock stands still.
	ran   time.Duration
	since time.Time
	// loaded says that the job has a session, and concluding that its verdict waits to be stored.
	loaded, concluding bool

	// want, due and share are the job's demand, its part of the cluster, and what it may use of that now.
	want, due, share int
	started          bool
	waiting          string
	// trialEnd is the reading of the job's clock at which its trial is over.
	trialEnd time.Duration

	// tasks holds every task that occupies a slot or waits for one.
	tasks map[uint64]*task
	// accounts has what each worker has used for the job. It is nil unless the job is exclusive and begins in this term.
	accounts map[string]*account
	// lost, found and orders are the runner's mail: tasks given up on, tasks that turned up, and users' requests.
	lost, found []*task
	orders      []order
	// wake is nil while the job has no runner.
	wake chan struct{}
	// changed is closed when what users see changes. It is nil while nobody watches.
	changed chan struct{}
}

func newJob(id string, rec record) *job {
	j := &job{id: id, rec: rec, summary: rec.Summary, ran: rec.Clock, started: rec.Started, want: 1, tasks: map[uint64]*task{}}
	if rec.Terms.Exclusive && !rec.Started {
		j.accounts = map[string]*account{}
	}
	return j
}

func restoreJob(stored queue.Record) *job {
	var rec record
	err := stored.Err
	if err == nil {
		err = wire.DecodeAs(recordVersion, stored.Data, &rec)
	}
	if err != nil {
		rec = record{State: client.StatusQueued, Summary: emptySummary()}
	}
	j := newJob(stored.ID, rec)
	j.unreadable = err
	return j
}

// over reports that the job will never run again.
func (j *job) over() bool { return j.deleted || j.rec.State.Ended() }

// runnable reports that the job should have slots.
func (j *job) runnable() bool {
	return j.rec.State == client.StatusQueued && !j.deleted && !j.concluding && j.unreadable == nil
}

func (j *job) status() client.Status {
	if j.rec.State == client.StatusQueued && j.waiting == "" {
		return client.StatusRunning
	}
	return j.rec.State
}

func (j *job) clock() time.Duration {
	if j.since.IsZero() {
		return j.ran
	}
	return j.ran + time.Since(j.since)
}

func (j *job) runClock(running bool) {
	if running == j.since.IsZero() {
		j.ran, j.since = j.clock(), time.Time{}
		if running {
			j.since = time.Now()
		}
	}
}

// recoverClock moves the clock up to what a task of an earlier leader shows to have passed. Without it, a crash would
// take the time since the last checkpoint off the job's seconds, and all the work done while nobody led.
func (j *job) recoverClock(term uint64, ticket wire.Ticket, elapsed time.Duration) {
	if ticket.ID < firstTask(term) && j.runnable() {
		j.ran += max(ticket.Issued+elapsed-j.clock(), 0)
	}
}

// firstTask is the least task id of a term. Ids are unique within a job because no term has four billion tasks.
func firstTask(term uint64) uint64 { return term << 32 }

func (j *job) notify() {
	if j.changed != nil {
		close(j.changed)
		j.changed = nil
	}
}

// picture is a copy of what users see of a job, which can be converted without the leader's mutex.
type picture struct {
	job     client.Job
	summary summary
	clock   time.Duration
}

func (j *job) picture() picture {
	t := j.rec.Terms
	spec := client.Spec{
		TimeLimit: t.TimeLimit, Gap: &t.Gap, Seed: t.Seed, Options: maps.Clone(t.Options), MaxSlots: t.MaxSlots, Exclusive: t.Exclusive,
		Confirm: t.Confirm,
	}
	job := client.Job{
		ID: j.id, Name: t.Name, Kind: t.Kind, Status: j.status(), Sense: SenseOf(j.rec.Maximize),
		Warnings: j.rec.Warnings, Priority: t.Priority, Settings: spec.Settings(), Submitted: j.rec.Submitted,
		Instance: client.Instance{Hash: t.Instance, Description: j.rec.Description},
	}
	if job.Status.Ended() {
		finished := j.rec.Finished
		job.Finished = &finished
		return picture{job: job, summary: j.rec.Summary, clock: j.rec.Clock}
	}
	job.Waiting, job.AllottedSlots, job.BusySlots = j.waiting, j.share, min(len(j.tasks), j.share)
	if j.unsaved != nil && j.waiting == "" {
		job.Waiting = fmt.Sprintf("its state cannot be saved: %v", j.unsaved)
	}
	return picture{job: job, summary: j.summary, clock: j.clock()}
}

func (p picture) convert(history bool) client.Job {
	var points []search.Point
	if history {
		points = p.summary.History
	}
	return Summarise(p.job, p.summary.status(), points, p.clock)
}

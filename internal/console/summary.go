package console

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/coppice-solver/coppice/client"
)

// Summary prints a job's result, or its state if it has not ended.
func Summary(w io.Writer, job client.Job) error {
	var rows [][]string
	add := func(name, value string) {
		if value != "" {
			rows = append(rows, []string{name, value})
		}
	}
	add("job", job.ID)
	add("file", job.Name)
	add("status", string(job.Status))
	add("proof", string(job.Proof))
	add("waiting", job.Waiting)
	add("reason", job.Reason)
	add("sense", string(job.Sense))
	add("objective", Number(job.Objective))
	add("bound", Number(job.Bound))
	add("gap", percent(job.Gap))
	add("found by", job.Source)
	add("proved by", job.ProvedBy)
	add("time", clock(job.Seconds))
	add("nodes", strconv.FormatInt(job.Nodes, 10))
	tasks := fmt.Sprintf("%d subtree, %d neighbourhood", job.Tasks.Subtree, job.Tasks.Neighbourhood)
	if job.Failures > 0 {
		tasks += fmt.Sprintf(", %d of them failed", job.Failures)
	}
	add("tasks", tasks)
	if !job.Status.Ended() {
		add("open nodes", strconv.Itoa(job.OpenNodes))
		add("slots", fmt.Sprintf("%d busy of %d", job.BusySlots, job.AllottedSlots))
	}
	return Table(w, rows)
}

// Jobs prints a line for each job.
func Jobs(w io.Writer, jobs []client.Job) error {
	rows := [][]string{{"JOB", "FILE", "KIND", "STATUS", "OBJECTIVE", "BOUND", "GAP", "TIME", "SLOTS", "PRIORITY", "SUBMITTED"}}
	for _, job := range jobs {
		rows = append(rows, []string{
			job.ID, cmp.Or(job.Name, none), job.Kind, string(job.Status), Number(job.Objective), Number(job.Bound),
			percent(job.Gap), clock(job.Seconds), strconv.Itoa(job.BusySlots), strconv.Itoa(job.Priority),
			job.Submitted.Local().Format(time.DateTime),
		})
	}
	return Table(w, rows)
}

// Workers prints a line for each worker.
func Workers(w io.Writer, workers []client.Worker) error {
	rows := [][]string{{"WORKER", "HOST", "STATE", "SLOTS", "BUSY", "SEEN", "BUILD", "HIGHS", "HARDWARE"}}
	for _, worker := range workers {
		state := "ready"
		if worker.Leaving {
			state = "leaving"
		}
		rows = append(rows, []string{
			worker.ID, worker.Host, state, strconv.Itoa(worker.Slots), strconv.Itoa(worker.Busy),
			worker.LastSeen.Local().Format(time.TimeOnly), worker.Build, worker.Highs, worker.Hardware,
		})
	}
	return Table(w, rows)
}

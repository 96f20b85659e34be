package gate

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// slowNap is the wait at each of a slow task's looks. A MIP's engine works about a fifth of a millisecond between two.
const slowNap = 100 * time.Millisecond

// slowed is the Env of a task that crawls while a file exists. Only a search with nodes to hand back asks Wanted, so the work on
// a root keeps its speed.
type slowed struct {
	jobs.Env
	path string
}

func (s slowed) Wanted() bool {
	if _, err := os.Stat(s.path); err == nil {
		time.Sleep(slowNap)
	}
	return s.Env.Wanted()
}

// Task is a subtree task as its slot saw it, which owes nothing to the coordinator's books.
type Task struct {
	Ticket wire.Ticket
	// Slice says that it searched the tree, and Prepared that it did so below an artefact.
	Slice, Prepared bool
	// Worker is the id of the process whose slot it ran in.
	Worker int
	// Ended is zero for a task that is still running, or was killed.
	Began, Ended time.Time
	// Proved says that it returned a proof, with its open nodes if it had any.
	Proved bool
}

// traced runs a task, and writes it down at its start and at its end.
func (s solver) traced(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	entry := Task{Ticket: task.Ticket, Slice: task.SoftBudget, Prepared: task.Artefact != "", Worker: os.Getppid(), Began: time.Now()}
	if err := entry.write(); err != nil {
		return wire.Outcome{}, err
	}
	outcome, err := s.run(task, env)
	entry.Ended, entry.Proved = time.Now(), err == nil && outcome.Proof != nil
	if err != nil {
		_ = entry.write()
		return outcome, err
	}
	return outcome, entry.write()
}

func (t Task) write() error {
	line, err := json.Marshal(t)
	if err != nil {
		return err
	}
	return appendLine(Trace, line)
}

// ReadTrace lists a job's tasks in the order in which they began.
func ReadTrace(path, job string) (tasks []Task, err error) {
	text, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	place := map[int64]int{}
	for line := range bytes.Lines(text) {
		var t Task
		// The last line may be half written.
		if json.Unmarshal(line, &t) != nil || t.Ticket.Job != job {
			continue
		}
		if at, known := place[t.Began.UnixNano()]; known {
			tasks[at] = t
			continue
		}
		place[t.Began.UnixNano()] = len(tasks)
		tasks = append(tasks, t)
	}
	return tasks, nil
}

// Package simulate shows what a job would do on more slots than the machine has.
//
// The search is the real one, and so is every solve: each virtual slot is a slot process, and its clock is the processor
// time that it has used. The processes take turns on the real cores, and are suspended in between.
//
// Virtual time advances in rounds. A report is stamped with its slot's clock, and reaches the search a latency later.
// Incumbents and orders reach a running task only at the start of its next turn. So a task never knows anything
// too early, and the error, which is at most a round, makes the simulation the slower.
package simulate

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"golang.org/x/sync/errgroup"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

// DefaultLatency is generous for a message through NATS within one data centre.
const DefaultLatency = 2 * time.Millisecond

// Config describes the cluster to simulate.
type Config struct {
	Slots int
	// Latency is the time of one message from a slot to the coordinator, or back.
	Latency time.Duration
	// Command starts a slot process.
	Command []string
	// Cores is how many slots really run at once. Zero means all that the machine has.
	Cores int
	// Logger gets a line for each task at the debug level.
	Logger hclog.Logger
}

// cluster is the state of a simulation. Only the slots' turns run beside its goroutine.
type cluster struct {
	config Config
	job    coordinator.Submission
	search *search.Search
	slots  []*virtualSlot

	// now is the coordinator's clock. No report before it is still to come.
	now time.Duration
	// queue has the tasks that wait for a slot, and mail the reports on their way, in order of arrival.
	queue []sent[*wire.Task]
	mail  []sent[*wire.Report]
	// asked has the time at which each task hears that its open nodes are wanted.
	asked map[uint64]time.Duration
	// board has the incumbents, each with the time from which slots can see it.
	board []sent[wire.Solution]

	instance []byte
	// blobs is the object store, with pools and artefacts. Slots read it from their own goroutines.
	blobs       sync.Map
	pool        search.PoolChain
	retiredPool []string
}

// sent is a message with its time of arrival.
type sent[T any] struct {
	at      time.Duration
	message T
}

// Run simulates a job until it ends or ctx does, and calls seen with the result so far after every round.
func Run(ctx context.Context, config Config, job coordinator.Submission, seen func(Result)) (Result, error) {
	if !slot.CanMeter {
		return Result{}, errors.New("a simulation needs Linux, to read the processor time of its slots")
	}
	config.Cores = cmp.Or(config.Cores, runtime.GOMAXPROCS(0))
	config.Logger = cmp.Or(config.Logger, hclog.NewNullLogger())
	c := &cluster{config: config, job: job, now: job.Spent, asked: map[uint64]time.Duration{}}
	defer c.close()
	began := time.Now()
	if err := c.open(ctx); err != nil {
		return Result{}, err
	}
	for c.step(); c.search.Status().Verdict == search.Undecided && ctx.Err() == nil; {
		// Rounds of a hundredth of the time so far keep the error near that share.
		if err := c.advance(c.now + min(max(c.now/100, 10*time.Millisecond), 200*time.Millisecond)); err != nil {
			return Result{}, err
		}
		seen(c.result(began))
	}
	return c.conclude(began)
}

func (c *cluster) open(ctx context.Context) (err error) {
	if c.instance, err = c.job.Instance.Encode(); err != nil {
		return err
	}
	if err := c.newSearch(); err != nil {
		return err
	}
	for range c.config.Slots {
		process, err := slot.Start(slot.Config{Command: c.config.Command, Metered: true})
		if err != nil {
			return err
		}
		c.slots = append(c.slots, &virtualSlot{process: process, cluster: c})
		if err := process.Ready(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (c *cluster) newSearch() error {
	spec, instance := c.job.Spec, c.job.Instance
	if err := jobs.CheckOptions(c.job.Kind, spec.Options); err != nil {
		return &client.Error{Code: client.CodeInvalidRequest, Message: err.Error()}
	}
	config := search.Config{
		Job: "simulation", Plan: instance.Plan(spec.Options), Gap: spec.Settings().Gap, Seed: spec.Seed, Confirm: spec.Confirm,
		TimeLimit: time.Duration(spec.TimeLimit * float64(time.Second)),
	}
	start, err := search.JudgeStart(instance, spec.Options, c.job.Start)
	if err != nil {
		return &client.Error{Code: client.CodeInvalidRequest, Message: err.Error()}
	}
	if start.Warning != "" {
		c.job.Warnings = append(slices.Clip(c.job.Warnings), start.Warning)
	}
	c.search = search.Begin(config, start, c.now)
	return nil
}

func (c *cluster) close() {
	for _, s := range c.slots {
		s.close()
	}
}

// advance brings every slot and the coordinator to the end of a round. Each report may start new tasks, and these must
// catch up before the next report is read, as theirs may come earlier.
func (c *cluster) advance(end time.Duration) error {
	for c.search.Status().Verdict == search.Undecided {
		c.catchUp(end)
		if len(c.mail) == 0 || c.mail[0].at > end {
			c.now = end
			c.step()
			break
		}
		c.now = max(c.now, c.mail[0].at)
		report := c.mail[0].message
		c.mail = c.mail[1:]
		c.search.Apply(c.now, report)
		if result := report.Result; result != nil {
			c.config.Logger.Debug("task ended", "at", c.now, "task", report.Ticket.ID, "type", report.Ticket.Type, "name", report.Ticket.Name,
				"elapsed", result.Elapsed, "end", result.End, "reason", result.Reason, "nodes", result.Outcome.Nodes, "exhausted", result.Outcome.Exhausted)
			delete(c.asked, report.Ticket.ID)
			if err := c.sharePool(); err != nil {
				return err
			}
		}
		c.step()
	}
	return nil
}

// catchUp hands waiting tasks to free slots, and runs the busy slots until none is behind the end of the round.
func (c *cluster) catchUp(end time.Duration) {
	for {
		c.assign(end)
		behind := slices.DeleteFunc(slices.Clone(c.slots), func(s *virtualSlot) bool { return s.task == nil || s.clock >= end })
		if len(behind) == 0 {
			return
		}
		var turns errgroup.Group
		turns.SetLimit(c.config.Cores)
		for _, s := range behind {
			turns.Go(func() error { s.turn(end); return nil })
		}
		_ = turns.Wait() // A turn has no error: what goes wrong in a task is its result.
		for _, s := range behind {
			c.mail = append(c.mail, s.collect()...)
		}
		slices.SortStableFunc(c.mail, func(a, b sent[*wire.Report]) int { return cmp.Compare(a.at, b.at) })
	}
}

// assign gives each waiting task to the slot that has been free for longest.
func (c *cluster) assign(end time.Duration) {
	for len(c.queue) > 0 && c.queue[0].at < end {
		var free *virtualSlot
		for _, s := range c.slots {
			if s.task == nil && s.clock < end && (free == nil || s.clock < free.clock) {
				free = s
			}
		}
		if free == nil {
			return
		}
		free.take(c.queue[0])
		c.queue = c.queue[1:]
	}
}

// step lets the search act, and sends what it commands.
func (c *cluster) step() {
	arrival := c.now + c.config.Latency
	if best, ok := c.search.Incumbent(); ok && (len(c.board) == 0 || best.Objective < c.board[len(c.board)-1].message.Objective) {
		c.board = append(c.board, sent[wire.Solution]{arrival, best})
	}
	commands := c.search.Step(c.now, c.config.Slots)
	for _, task := range commands.Start {
		task.Kind, task.Instance, task.Options = c.job.Kind.Name(), "instance", c.job.Spec.Options
		c.pool.Attach(task)
		c.queue = append(c.queue, sent[*wire.Task]{arrival, task})
	}
	for _, id := range commands.AskBack {
		c.asked[id] = arrival
	}
	for _, id := range commands.Stop {
		if at := slices.IndexFunc(c.queue, func(t sent[*wire.Task]) bool { return t.message.Ticket.ID == id }); at >= 0 {
			stopped := &wire.Report{Ticket: c.queue[at].message.Ticket, Result: &wire.Result{End: wire.Stopped}}
			c.queue = slices.Delete(c.queue, at, at+1)
			c.search.Apply(c.now, stopped)
		}
		for _, s := range c.slots {
			if s.task != nil && s.task.Ticket.ID == id {
				s.stopAt = arrival
			}
		}
	}
}

func (c *cluster) sharePool() error {
	list, next := c.search.NextPool(c.pool)
	if list == nil {
		return nil
	}
	data, err := wire.Encode(list)
	if err != nil {
		return err
	}
	hash := wire.Hash(data)
	c.blobs.Store(hash, data)
	next.Hashes = append(next.Hashes, hash)
	if len(next.Hashes) == 1 {
		// Tasks that are on their way may still name the chain that ends here, but none names the one before.
		for _, old := range c.retiredPool {
			c.blobs.Delete(old)
		}
		c.retiredPool = c.pool.Hashes
	}
	c.pool = next
	return nil
}

func (c *cluster) blob(_ context.Context, hash string) ([]byte, error) {
	if data, found := c.blobs.Load(hash); found {
		return data.([]byte), nil
	}
	return nil, slot.ErrUnusable
}

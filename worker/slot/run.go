package slot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// leastOverrun is how far any task may exceed its budget. A long one may exceed it by half.
	leastOverrun = 2 * time.Second
	// loadLimit is the time for starting a child or loading an instance, which gets a second more per megabyte.
	loadLimit = time.Minute

	// poolWait is how long a task waits for its pool before it makes do with what has come.
	poolWait = time.Second

	// The grace after a stop order grows with the instance, since killing the child means loading it again.
	defaultGrace     = 200 * time.Millisecond
	gracePerMegabyte = 50 * time.Millisecond
	longestGrace     = 2 * time.Second

	// Progress is passed on often while a task is young, as its bound moves most then.
	shortestProgressGap = 100 * time.Millisecond
	longestProgressGap  = time.Second
)

// run is the parent's side of one task on one child.
type run struct {
	config Config
	child  *child
	task   *wire.Task
	link   Link

	// unsent is the order that the child's writer has not yet taken, or nil.
	unsent *order
	// known is the child's incumbent, as far as we can tell.
	known     wire.Solution
	megabytes time.Duration
	stage     stage
	began     time.Time

	// now counts ticks, not the wall clock, so it stands still while the whole worker is frozen.
	// The moments below are read from it.
	now                            time.Duration
	startedAt, aliveAt, returnedAt time.Duration
	// killAt is when the grace ends, or 0 without a stop order.
	killAt time.Duration
	// verdict is the result of a child that we have killed.
	verdict *wire.Result

	// download is the fetch of the task's artefact, and artefactLost says that the store does not have that.
	download     download
	artefactLost bool

	// progress has the latest Progress that the link has not been given, and progressDue is when it may be.
	progress    event
	progressDue time.Duration
}

// prepare fetches what the child lacks and writes the task's order.
func (r *run) prepare(ctx context.Context) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	o := order{Task: r.task, Metered: r.config.Metered}
	solver, held := r.child.solvers.find(r.task)
	if !held {
		var err error
		if o.instance, err = r.link.Instance(ctx, r.task.Instance); err != nil {
			return fmt.Errorf("fetch the instance: %w", err)
		}
	}
	pool := r.fetchPool(ctx, &o)
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}

	// From here on the child either gets the order or is killed, so our record of what it holds stays true.
	r.child.pool = pool
	if !held {
		room := int64(cachedBytes)
		if r.config.Memory > 0 {
			room = min(room, r.config.Memory/32)
		}
		solver, o.Drop = r.child.solvers.add(r.task, int64(len(o.instance)), room)
	}
	o.Solver, o.Load, r.megabytes = solver.id, !held, time.Duration(solver.size>>20)
	r.unsent, r.known = &o, firstIncumbent(r.task)
	// What is known already travels with the task, so that the solver sees it from its first call.
	for len(r.link.Incumbents) > 0 {
		r.push(<-r.link.Incumbents)
	}
	r.child.stderr.reset()
	return nil
}

// fetchPool puts the lists of the task's pool that the child lacks into an order, and returns all that it will then have.
func (r *run) fetchPool(ctx context.Context, o *order) (held []string) {
	if r.task.Pool == "" || r.link.Pool == nil {
		return nil
	}
	wanted := append([]string{r.task.Pool}, r.task.PoolChanges...)
	if have := r.child.pool; len(have) <= len(wanted) && slices.Equal(have, wanted[:len(have)]) {
		o.KeepPool, held = true, slices.Clip(have)
	}
	ctx, cancel := context.WithTimeout(ctx, poolWait)
	defer cancel()
	for _, hash := range wanted[len(held):] {
		list, err := r.link.Pool(ctx, hash)
		if err != nil {
			break
		}
		o.Pool = append(o.Pool, list)
		held = append(held, hash)
	}
	return held
}

// supervise sees the task to its end. answered is false if the child died of itself, or of Process.Close.
func (r *run) supervise(ctx context.Context) (result wire.Result, answered bool) {
	clock := time.NewTicker(tick)
	defer clock.Stop()
	defer r.download.end()
	stop, incumbents, asked := ctx.Done(), r.link.Incumbents, r.link.Asked
	used := processorTime(r.child.process.Pid)
	for {
		var orders chan<- *order
		if r.unsent != nil {
			orders = r.child.orders
		}
		select {
		case orders <- r.unsent:
			r.unsent = nil
		case s, open := <-incumbents:
			if open {
				r.push(s)
			} else {
				incumbents = nil
			}
		case <-stop:
			stop = nil
			r.nextOrder().Stop = true
			r.killAt = r.now + tick + r.grace(context.Cause(ctx))
		case <-asked:
			asked = nil
			r.nextOrder().Wanted = true
		case got := <-r.download.done:
			r.deliver(got)
		case <-clock.C:
			before := r.now
			if r.config.Metered {
				r.now = max(r.now, processorTime(r.child.process.Pid)-used)
			} else {
				r.now += tick
			}
			if r.download.awaited {
				// The wait counts neither against the budget nor as silence.
				r.startedAt += r.now - before
				r.aliveAt = r.now
			}
			r.judge()
			r.passProgress(false)
		case ev, alive := <-r.child.events:
			// Even after a kill the pipe is read to its end, as it may hold solutions.
			if !alive {
				return r.finishDead(), r.verdict != nil
			}
			r.hear(ev)
			if ev.Need {
				r.download.begin(ctx, r.link, r.task.Artefact)
			}
			if ev.Result != nil {
				return r.finish(*ev.Result), true
			}
		}
	}
}

// nextOrder returns the order that will be written next. Amending it, not queueing more, keeps the backlog at one.
func (r *run) nextOrder() *order {
	if r.unsent == nil {
		r.unsent = new(order)
	}
	return r.unsent
}

func (r *run) push(s wire.Solution) {
	if Improves(s, r.known) {
		r.known, r.nextOrder().Incumbent = s, &s
	}
}

func (r *run) grace(cause error) time.Duration {
	least := cmp.Or(r.config.Grace, defaultGrace)
	// A task with a soft budget has long slices, and so most to hand back.
	if errors.Is(cause, ErrLeaving) || r.task.SoftBudget {
		return max(least, longestGrace)
	}
	return max(least, min(least+r.megabytes*gracePerMegabyte, longestGrace))
}

func (r *run) hear(ev event) {
	r.stage = max(r.stage, ev.Stage)
	if ev.Stage == started {
		r.began, r.startedAt, r.aliveAt = time.Now(), r.now, r.now
	}
	if ev.Stage == returned {
		r.returnedAt = r.now
	}
	if ev.Alive {
		r.aliveAt = r.now
		r.download.awaited = r.download.done != nil
	}
	if ev.Progress != nil {
		r.progress = event{Progress: ev.Progress, Elapsed: ev.Elapsed}
		r.passProgress(false)
	}
	if ev.Solution != nil {
		if Improves(*ev.Solution, r.known) {
			r.known = *ev.Solution
		}
		if r.link.Solution != nil {
			r.link.Solution(*ev.Solution, ev.Elapsed)
		}
	}
}

func (r *run) passProgress(last bool) {
	if r.progress.Progress == nil || r.link.Progress == nil || !last && r.now < r.progressDue {
		return
	}
	r.link.Progress(*r.progress.Progress, r.progress.Elapsed)
	r.progress = event{}
	r.progressDue = r.now + min(max((r.now-r.startedAt)/5, shortestProgressGap), longestProgressGap)
}

// judge kills a child that has broken a rule.
func (r *run) judge() {
	if r.verdict != nil {
		return
	}
	var used int64
	if r.now%memoryInterval == 0 {
		used = r.readMemory()
	}
	budget, silence := r.task.Budget, r.task.Silence
	overrun := max(leastOverrun, budget/2)
	var verdict wire.Result
	switch {
	case r.config.Memory > 0 && used > r.config.Memory:
		verdict = failed("the solver used %d MiB of memory, above the limit of %d MiB set by --slot-memory",
			used>>20, r.config.Memory>>20)
	case r.stage == returned:
		if r.now-r.returnedAt <= loadLimit {
			return
		}
		verdict = failed("the slot was still sending an artefact after %v", loadLimit)
	case r.killAt > 0:
		if r.now < r.killAt {
			return
		}
		verdict = wire.Result{End: wire.Stopped, Reason: "the solver was slow to stop, and was killed"}
	case r.stage != started:
		if r.now <= max(silence, loadLimit+r.megabytes*time.Second) {
			return
		}
		verdict = failed("the solver was still loading the instance after %v", r.now)
	case budget > 0 && !r.task.SoftBudget && r.now-r.startedAt-overrun > budget:
		verdict = failed("the solver overran its budget of %v by more than %v", budget, overrun)
	// A call may wait a tick for the child's pulse, and the pulse another for our clock.
	case silence > 0 && r.now-r.aliveAt-2*tick > silence:
		verdict = failed("the solver hung: it gave no sign of life for %v", silence)
	default:
		return
	}
	r.verdict = &verdict
	r.child.kill()
}

// readMemory returns the child's resident set, or 0 if nobody needs it.
func (r *run) readMemory() int64 {
	metered := CanMeter && r.link.Resident != nil
	if !metered && r.config.Memory == 0 {
		return 0
	}
	used := resident(r.child.process.Pid)
	if metered {
		r.link.Resident(used)
	}
	return used
}

// finish closes a task that gave its own result.
func (r *run) finish(result wire.Result) wire.Result {
	if CanMeter {
		r.readMemory()
	}
	if last, proof := r.progress.Progress, result.Outcome.Proof; last != nil && (proof == nil || proof.Bound < last.Bound) {
		r.passProgress(true)
	}
	// After an error or a panic, the solver's state and that of its C library are not to be trusted.
	if result.End == wire.Failed || r.verdict != nil {
		r.child.discard()
	}
	result.ArtefactLost = r.artefactLost && result.End == wire.Stopped
	return result
}

// finishDead closes a task whose child is gone.
func (r *run) finishDead() wire.Result {
	r.passProgress(true)
	result := failed("the slot process ended with %s", r.child.exitReason())
	if r.verdict != nil {
		result = *r.verdict
	}
	result.Killed = r.child.killed
	if r.stage >= started {
		result.Elapsed = time.Since(r.began)
	}
	return result
}

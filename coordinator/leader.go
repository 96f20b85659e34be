package coordinator

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/shared/queue"
)

const (
	// watchEvery is the period of the leader's look at workers, tasks and trials.
	watchEvery = 50 * time.Millisecond
	// A clean stop spends at most this long on checkpoints, and then on freeing the lease. The logs make both optional.
	savePatience, resignPatience = 5 * time.Second, 2 * time.Second
)

// leader is the coordinator's state during one term.
type leader struct {
	cfg      Config
	counters counters
	log      hclog.Logger
	term     *queue.Term
	// ctx ends when the leader can or need write nothing more. stopping closes before that, on a clean stop.
	ctx      context.Context
	cancel   context.CancelFunc
	stopping chan struct{}

	runners, helpers sync.WaitGroup
	// keys orders the submissions of one key. instances orders the storing and the removal of one instance.
	// A key is taken before an instance, and both before mu.
	keys, instances locks

	mu   sync.Mutex
	jobs map[string]*job
	// active lists, oldest first, the jobs that have not ended or still have tasks.
	active []*job
	byKey  map[string]*job
	// arriving holds the ids of the submissions that are being stored.
	arriving  map[string]bool
	lastOrder uint64
	workers   map[string]*worker
	ended     endings
	// listened is the time for which workers could be heard. It stands still while NATS or this process is away.
	listened time.Duration
	// settledAt is the value of listened from which tasks are given out.
	settledAt time.Duration
	// full is the storage error that holds up all jobs, if any.
	full  error
	trial *job
	// crowded says that some job is waiting for another's tasks to end.
	crowded bool
	closed  bool
}

func newLeader(c *Coordinator, term *queue.Term) *leader {
	l := &leader{
		cfg: c.cfg, counters: c.counters, log: c.cfg.Logger.With("term", term.Number()), term: term, stopping: make(chan struct{}),
		jobs: map[string]*job{}, byKey: map[string]*job{}, arriving: map[string]bool{}, workers: map[string]*worker{},
	}
	l.ctx, l.cancel = context.WithCancel(term.Context())
	return l
}

// takeOver reads the records, and replays every log that has reports, so that no job looks worse than it last did.
func (l *leader) takeOver(ctx context.Context) error {
	ctx, cancel := l.bind(ctx)
	defer cancel()
	records, err := l.term.List(ctx, jobClass)
	if err != nil {
		return err
	}
	l.mu.Lock()
	for _, stored := range records {
		j := restoreJob(stored)
		if j.unreadable != nil {
			l.log.Error("cannot read a job's record, and leaves it as it is", "job", j.id, "error", j.unreadable)
		}
		l.enrol(j)
	}
	if len(l.active) > 0 {
		l.settledAt = l.cfg.Timings.Settle
	}
	l.reshare()
	l.mu.Unlock()

	if err := l.term.OnHeartbeat(l.hear); err != nil {
		return err
	}
	l.helpers.Go(l.watch)
	logs, err := l.term.Logs(ctx)
	if err != nil {
		return err
	}
	var replays sync.WaitGroup
	for _, id := range logs {
		// A job that cannot be loaded says why itself.
		replays.Go(func() { _ = l.order(ctx, id, (*runner).replay) })
	}
	replays.Wait()
	l.helpers.Go(l.janitor)
	return ctx.Err()
}

// enrol adds a job whose record is stored. The caller holds l.mu.
func (l *leader) enrol(j *job) {
	l.jobs[j.id] = j
	l.lastOrder = max(l.lastOrder, j.rec.Order)
	if key := j.rec.Terms.Key; key != "" {
		l.byKey[key] = j
	}
	if !j.over() {
		at, _ := slices.BinarySearchFunc(l.active, j, bySubmission)
		l.active = slices.Insert(l.active, at, j)
	}
}

func bySubmission(a, b *job) int {
	return cmp.Or(cmp.Compare(a.rec.Order, b.rec.Order), cmp.Compare(a.id, b.id))
}

func (l *leader) watch() {
	tick := time.NewTicker(watchEvery)
	defer tick.Stop()
	for last := time.Now(); ; {
		select {
		case <-l.ctx.Done():
			return
		case <-tick.C:
		}
		now := time.Now()
		l.mu.Lock()
		if l.term.InTouch() {
			l.listened += min(now.Sub(last), 4*watchEvery)
		}
		l.full = l.term.Full()
		l.expire()
		l.reshare()
		l.mu.Unlock()
		last = now
	}
}

// stepDown ends all of the leader's goroutines. While the term lasts, the runners save their jobs first.
func (l *leader) stepDown() {
	l.mu.Lock()
	l.closed = true
	l.mu.Unlock()
	if !l.cfg.Queue.Durable() || !l.cfg.Queue.Connected() {
		l.cancel()
	}
	close(l.stopping)
	overdue := time.AfterFunc(savePatience, l.cancel)
	l.runners.Wait()
	overdue.Stop()
	l.cancel()
	l.helpers.Wait()

	ctx, cancel := context.WithTimeout(context.Background(), resignPatience)
	defer cancel()
	l.term.Resign(ctx)
}

// bind returns a context that also ends with the leader.
func (l *leader) bind(ctx context.Context) (context.Context, func()) { return queue.Until(ctx, l.ctx) }

// blame reports any failure that the end of the term caused as ErrNotLeader.
func (l *leader) blame(err error) error {
	if err != nil && (l.ctx.Err() != nil || errors.Is(err, queue.ErrDeposed)) {
		return ErrNotLeader
	}
	return err
}

// locks is a mutex per name.
type locks struct{ held sync.Map }

func (s *locks) lock(ctx context.Context, name string) (unlock func(), err error) {
	mine := make(chan struct{})
	for {
		other, taken := s.held.LoadOrStore(name, mine)
		if !taken {
			return func() {
				s.held.Delete(name)
				close(mine)
			}, nil
		}
		select {
		case <-other.(chan struct{}):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

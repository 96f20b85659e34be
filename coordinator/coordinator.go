package coordinator

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
)

// Config is what a Coordinator needs. It closes neither the queue nor the board.
type Config struct {
	Queue  *queue.Queue
	Board  board.Board
	Kinds  jobs.Catalog
	Logger hclog.Logger
	// Advertise is the URL of this coordinator's API, which standbys learn from the lease.
	Advertise string
	// Alone says that no other coordinator is running. This one then leads at once, and rides out any outage of NATS.
	Alone bool
	// MaxFrontier limits each job's open nodes. Zero means search.DefaultMaxFrontier.
	MaxFrontier int
	Timings     Timings
}

// Timings are the coordinator's periods. Zero means the default.
type Timings struct {
	// Lease is how long a standby waits for a silent leader: 8 s.
	Lease time.Duration
	// Lost is how long a worker or a task may go without a heartbeat: 6 s.
	Lost time.Duration
	// Settle is how long a new leader listens for running tasks before it gives out any: 2 s.
	Settle time.Duration
	// Checkpoint is the least time between a running job's checkpoints: 3 s.
	Checkpoint time.Duration
	// Trial is how long a new job may run on a slot that is another's due: 5 s.
	Trial time.Duration
	// Janitor is the time between sweeps of the stores: 1 min.
	Janitor time.Duration
}

func (t Timings) withDefaults() Timings {
	return Timings{
		Lease: cmp.Or(t.Lease, 8*time.Second), Lost: cmp.Or(t.Lost, 6*time.Second), Settle: cmp.Or(t.Settle, 2*time.Second),
		Checkpoint: cmp.Or(t.Checkpoint, 3*time.Second), Trial: cmp.Or(t.Trial, 5*time.Second), Janitor: cmp.Or(t.Janitor, time.Minute),
	}
}

// Coordinator runs jobs while it leads. Its methods may be called concurrently, and on a standby those that concern
// jobs return ErrNotLeader. It is a prometheus.Collector.
type Coordinator struct {
	cfg      Config
	counters counters

	mu sync.Mutex
	// leader is nil until a term's jobs have been restored, and again once the term is over.
	leader    *leader
	leaderURL string
	// hindrance is why this coordinator last failed to stand for leader, until it leads or sees who does.
	hindrance error
	// stopped is why Run returned.
	stopped error
	// changed is closed and replaced when leader or stopped changes.
	changed chan struct{}
}

// New checks the configuration. Nothing happens until Run.
func New(cfg Config) (*Coordinator, error) {
	if cfg.Queue == nil || cfg.Board == nil || len(cfg.Kinds) == 0 {
		return nil, errors.New("a coordinator needs a queue, a board and at least one kind")
	}
	if cfg.Logger == nil {
		cfg.Logger = hclog.NewNullLogger()
	}
	cfg.Timings = cfg.Timings.withDefaults()
	return &Coordinator{cfg: cfg, counters: newCounters(), changed: make(chan struct{})}, nil
}

// Run stands by and leads, by turns, until ctx ends. A leader then saves its jobs, leaves their tasks running for its
// successor, frees the lease and returns nil. Call Run once.
func (c *Coordinator) Run(ctx context.Context) (err error) {
	defer func() { c.update(func() { c.stopped = cmp.Or(err, ErrNotLeader) }) }()
	candidate := queue.Candidate{
		ID: rand.Text(), URL: c.cfg.Advertise, TTL: c.cfg.Timings.Lease, Seize: c.cfg.Alone,
		Patient: c.cfg.Alone || !c.cfg.Queue.Durable(),
	}
	candidate.Hindered = func(err error) {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.hindrance = err
	}
	for ctx.Err() == nil {
		announce := sync.OnceFunc(func() { c.cfg.Logger.Info("standing by", "leader", c.LeaderURL()) })
		candidate.Standby = func(url string) {
			c.mu.Lock()
			c.leaderURL, c.hindrance = url, nil
			c.mu.Unlock()
			announce()
		}
		term, err := c.cfg.Queue.Lead(ctx, candidate)
		if err == nil {
			c.lead(ctx, term)
		} else if ctx.Err() == nil {
			return fmt.Errorf("stand for leader: %w", err)
		}
		// Whoever ended that term is alive.
		candidate.Seize = false
	}
	return nil
}

func (c *Coordinator) lead(ctx context.Context, term *queue.Term) {
	l := newLeader(c, term)
	err := l.takeOver(ctx)
	if err == nil {
		c.update(func() { c.leader, c.leaderURL, c.hindrance = l, c.cfg.Advertise, nil })
		l.log.Info("leading")
		select {
		case <-ctx.Done():
		case <-l.ctx.Done():
			err = queue.ErrDeposed
		}
	}
	c.update(func() { c.leader, c.leaderURL = nil, "" })
	if err != nil && ctx.Err() == nil {
		l.log.Warn("falling back to standby", "error", err)
	}
	l.stepDown()
}

func (c *Coordinator) update(change func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	change()
	close(c.changed)
	c.changed = make(chan struct{})
}

func (c *Coordinator) leading() (*leader, error) {
	c.mu.Lock()
	l := c.leader
	c.mu.Unlock()
	if l != nil {
		// A process that has just been woken may not have noticed yet that its lease ran out.
		l.term.Held()
	}
	if l == nil || l.term.Context().Err() != nil {
		return nil, ErrNotLeader
	}
	return l, nil
}

// Leading reports whether this coordinator takes requests.
func (c *Coordinator) Leading() bool {
	_, err := c.leading()
	return err == nil
}

// WaitLeading returns nil once this coordinator leads, and an error if ctx ends or Run returns first.
func (c *Coordinator) WaitLeading(ctx context.Context) error {
	for {
		c.mu.Lock()
		changed, stopped := c.changed, c.stopped
		c.mu.Unlock()
		if stopped != nil || c.Leading() {
			return stopped
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-changed:
		}
	}
}

// Hindrance says what keeps this coordinator from standing for leader, or is nil.
func (c *Coordinator) Hindrance() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.hindrance
}

// LeaderURL is what the leader advertises, as last seen, or empty if no leader is known.
func (c *Coordinator) LeaderURL() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.leaderURL
}

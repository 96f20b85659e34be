// Package local runs a whole cluster inside one process, in memory and without a port, and does what else users do
// on one machine. Only its slots are processes of their own.
package local

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/worker"
)

// Config describes a Cluster.
type Config struct {
	Kinds jobs.Catalog
	// Worker needs only its Command. The cluster fills in Queue, Board and Kinds.
	Worker worker.Config
	// MaxFrontier is coordinator.Config's.
	MaxFrontier int
	Logger      hclog.Logger
}

// Cluster is NATS, a board, a coordinator and a worker. Its methods may be called concurrently.
type Cluster struct {
	config Config
	// life ends with Close, or with the failure of a part, which is then its cause.
	life context.Context
	end  context.CancelCauseFunc
	// leader is set before leading closes.
	leader        *coordinator.Coordinator
	leading, done chan struct{}
}

var errClosed = errors.New("the local cluster has been closed")

// Start returns at once, so that the caller can read its files while the cluster comes up. Close must follow.
func Start(config Config) *Cluster {
	config.Logger = cmp.Or(config.Logger, hclog.NewNullLogger())
	c := &Cluster{config: config, leading: make(chan struct{}), done: make(chan struct{})}
	c.life, c.end = context.WithCancelCause(context.Background())
	go func() {
		defer close(c.done)
		c.end(c.run())
	}()
	return c
}

func (c *Cluster) run() error {
	log := c.config.Logger
	server, err := queue.StartServer(queue.ServerConfig{Logger: log.Named("nats")})
	if err != nil {
		return err
	}
	defer server.Close()
	q, err := server.Connect(c.life, queue.Config{Logger: log})
	if err != nil {
		return err
	}
	defer q.Close()
	memory := board.NewMemory()
	defer memory.Close()

	c.leader, err = coordinator.New(coordinator.Config{
		Queue: q, Board: memory, Kinds: c.config.Kinds, Logger: log, Alone: true, MaxFrontier: c.config.MaxFrontier,
	})
	if err != nil {
		return err
	}
	config := c.config.Worker
	config.Queue, config.Board, config.Kinds = q, memory, c.config.Kinds.Names()
	w, err := worker.New(config)
	if err != nil {
		return err
	}

	// Nothing outlasts this cluster, so the worker has nothing to hand back.
	context.AfterFunc(c.life, w.Kill)
	var parts sync.WaitGroup
	parts.Go(func() { c.end(cmp.Or(w.Run(context.Background()), errClosed)) })
	parts.Go(func() { c.end(c.leader.Run(c.life)) })
	if c.leader.WaitLeading(c.life) == nil {
		close(c.leading)
	}
	parts.Wait()
	return nil
}

// Coordinator waits until the cluster takes jobs.
func (c *Cluster) Coordinator(ctx context.Context) (*coordinator.Coordinator, error) {
	select {
	case <-c.leading:
		return c.leader, nil
	case <-c.life.Done():
		return nil, context.Cause(c.life)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Close kills the slots, drops all jobs, and waits until nothing is left. It may be called twice.
func (c *Cluster) Close() {
	c.end(errClosed)
	<-c.done
}

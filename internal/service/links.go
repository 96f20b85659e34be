// Package service puts together the processes that run until they are stopped: a coordinator, a worker, and Serve,
// which is both with a NATS and a Redis of their own.
package service

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"

	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/shared/wait"
)

// natsPatience lets a process start a little before its NATS does. Later outages are ridden out without limit.
const natsPatience = 10 * time.Second

// Links say how to reach NATS and Redis. The URLs may hold secrets.
type Links struct {
	NATS, Redis string
	CredsFile   string
	// Replicas is queue.Config's.
	Replicas int
	// TLS has the authorities and the client certificate for whichever connections use TLS. It may be nil.
	TLS *tls.Config
}

// backend is what coordinators and workers stand on.
type backend struct {
	queue *queue.Queue
	board board.Board
}

func (b backend) close() {
	_ = b.board.Close()
	b.queue.Close()
}

func (l Links) connect(ctx context.Context, name string, log hclog.Logger) (b backend, err error) {
	if b.board, err = board.Dial(ctx, board.Config{URL: l.Redis, TLS: l.TLS, Logger: log}); err != nil {
		return b, err
	}
	if b.queue, err = l.connectQueue(ctx, name, log); err != nil {
		_ = b.board.Close()
	}
	return b, err
}

func (l Links) connectQueue(ctx context.Context, name string, log hclog.Logger) (*queue.Queue, error) {
	config := queue.Config{URL: l.NATS, CredsFile: l.CredsFile, TLS: l.TLS, Replicas: l.Replicas, Name: name, Logger: log}
	plain := !strings.Contains(l.NATS, "tls://") && !strings.Contains(l.NATS, "wss://")
	for began, warned := time.Now(), false; ; {
		q, err := queue.Connect(ctx, config)
		// Settings for TLS make it compulsory, but they may be meant for Redis alone. So a plain URL may go without them.
		if errors.Is(err, nats.ErrSecureConnWanted) && config.TLS != nil && plain {
			config.TLS = nil
			continue
		}
		if !away(err) || time.Since(began) > natsPatience {
			return q, err
		}
		if !warned {
			warned = true
			log.Warn("waiting for NATS", "error", err)
		}
		if !wait.For(ctx, 250*time.Millisecond) {
			return nil, ctx.Err()
		}
	}
}

func away(err error) bool {
	network, ok := errors.AsType[*net.OpError](err)
	_, unknown := errors.AsType[*net.DNSError](err)
	return errors.Is(err, nats.ErrNoServers) || unknown || ok && network.Op == "dial"
}

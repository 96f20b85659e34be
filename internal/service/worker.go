package service

import (
	"context"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/coppice-solver/coppice/coordinator/api"
	"github.com/coppice-solver/coppice/worker"
)

// WorkerConfig describes a worker process.
type WorkerConfig struct {
	Links Links
	// Endpoint serves metrics and health, unless its Listen is empty.
	Endpoint Endpoint
	// Worker lacks its Queue and Board.
	Worker worker.Config
	Logger hclog.Logger
	// Started is called once, when the process is connected.
	Started func(Announcement)
}

// Worker runs a worker until ctx ends or the worker leaves by itself.
func Worker(ctx context.Context, config WorkerConfig) error {
	var (
		http         *port
		announcement Announcement
		err          error
	)
	if config.Endpoint.Listen != "" {
		if http, err = config.Endpoint.bind(); err != nil {
			return err
		}
		defer http.listener.Close()
		announcement.URL = http.url()
	}
	b, err := config.Links.connect(ctx, "coppice worker", config.Logger)
	if err != nil {
		return err
	}
	defer b.close()
	w, err := b.newWorker(config.Worker)
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(ctx)
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer stop()
		return w.Run(ctx)
	})
	if http != nil {
		server := api.NewServer(api.ServerConfig{
			Token: http.Token, Hosts: []string{http.address.host}, Collectors: []prometheus.Collector{w}, Logger: config.Logger,
			Health: func() api.Health { return api.Health{Role: api.RoleWorker, Ready: w.Ready()} },
		})
		group.Go(func() error { return http.serve(ctx, server, config.Logger) })
	}
	config.Started(announcement)
	return group.Wait()
}

func (b backend) newWorker(config worker.Config) (*worker.Worker, error) {
	config.Queue, config.Board = b.queue, b.board
	return worker.New(config)
}

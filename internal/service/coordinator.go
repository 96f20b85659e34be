package service

import (
	"cmp"
	"context"
	"net/url"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/sync/errgroup"

	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/coordinator/api"
	"github.com/coppice-solver/coppice/coordinator/web"
	"github.com/coppice-solver/coppice/internal/campaign"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/worker"
)

// electionPatience is how long a new process waits for a leader before it serves all the same, and says that it is not ready.
const electionPatience = 3 * time.Second

// CoordinatorConfig describes a coordinator process.
type CoordinatorConfig struct {
	Links    Links
	Endpoint Endpoint
	// Advertise is the URL at which other machines reach the Endpoint. The default comes from its address.
	Advertise string
	Kinds     jobs.Catalog
	// The limits are those of api.JobsConfig and coordinator.Config.
	MaxUpload, MaxDecompressed int64
	MaxFrontier                int
	Logger                     hclog.Logger
	// Started is called once, when the process serves.
	Started func(Announcement)
}

// Coordinator runs a coordinator and its API until ctx ends.
func Coordinator(ctx context.Context, config CoordinatorConfig) error {
	http, err := config.bind()
	if err != nil {
		return err
	}
	defer http.listener.Close()
	b, err := config.Links.connect(ctx, "coppice coordinator", config.Logger)
	if err != nil {
		return err
	}
	defer b.close()
	return config.coordinate(ctx, http, b, extras{})
}

func (config CoordinatorConfig) bind() (*port, error) {
	if config.Advertise != "" {
		u, err := url.Parse(config.Advertise)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.User != nil || u.RawQuery != "" {
			return nil, refusef("--advertise takes http://HOST:PORT or https://HOST:PORT")
		}
	}
	return config.Endpoint.bind()
}

// advertisedHost is empty unless the user has named one.
func (config CoordinatorConfig) advertisedHost() string {
	u, err := url.Parse(config.Advertise)
	if err != nil {
		return ""
	}
	return u.Hostname()
}

// extras are what Serve adds to a coordinator.
type extras struct {
	// ownNATS says that NATS runs in this process, so no other coordinator can have led while this one was down.
	ownNATS      bool
	worker       *worker.Worker
	announcement Announcement
}

func (config CoordinatorConfig) coordinate(ctx context.Context, http *port, b backend, with extras) error {
	c, err := coordinator.New(coordinator.Config{
		Queue: b.queue, Board: b.board, Kinds: config.Kinds, Logger: config.Logger,
		Advertise: cmp.Or(config.Advertise, http.url()), Alone: with.ownNATS, MaxFrontier: config.MaxFrontier,
	})
	if err != nil {
		return err
	}
	collectors := []prometheus.Collector{c}
	if with.worker != nil {
		collectors = append(collectors, with.worker)
	}
	health := api.CoordinatorHealth(c)
	server := api.NewServer(api.ServerConfig{
		Token: http.Token, Hosts: []string{http.address.host, config.advertisedHost()}, Health: health,
		Collectors: collectors, ForwardTLS: config.Links.TLS, Logger: config.Logger,
	})
	campaigns := campaign.NewService(c, config.Kinds, config.Logger)
	server.MountJobs(api.JobsConfig{
		Coordinator: c, Kinds: config.Kinds, Campaigns: campaigns, MaxUpload: config.MaxUpload, MaxDecompressed: config.MaxDecompressed,
	})
	web.Mount(server)

	group, ctx := errgroup.WithContext(ctx)
	// The coordinator stops after the worker, to take in what that hands back.
	leading, stopLeading := context.WithCancel(context.WithoutCancel(ctx))
	group.Go(func() error { return c.Run(leading) })
	group.Go(func() error {
		campaigns.Run(ctx)
		return nil
	})
	group.Go(func() error {
		defer stopLeading()
		if with.worker != nil {
			return with.worker.Run(ctx)
		}
		<-ctx.Done()
		return nil
	})
	// Requests that come meanwhile wait in the port's backlog, and so are not turned away.
	for began := time.Now(); !health().Ready && ctx.Err() == nil && time.Since(began) < electionPatience; {
		time.Sleep(5 * time.Millisecond)
	}
	if ctx.Err() == nil {
		group.Go(func() error { return http.serve(ctx, server, config.Logger) })
		with.announcement.URL = http.url()
		config.Started(with.announcement)
	}
	return group.Wait()
}

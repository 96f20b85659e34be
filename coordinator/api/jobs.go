package api

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"runtime"
	"strconv"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/campaign"
	"github.com/coppice-solver/coppice/jobs"
)

// The default limits on a submission. A model of 20 million nonzeros is under 1 GiB of MPS text.
const (
	DefaultMaxUpload       = 4 << 30
	DefaultMaxDecompressed = 16 << 30
)

// JobsConfig describes the routes under /v1. A zero limit means its default.
type JobsConfig struct {
	Coordinator *coordinator.Coordinator
	Kinds       jobs.Catalog
	// Campaigns is nil on a server that keeps none.
	Campaigns *campaign.Service
	// MaxUpload limits a submission as it travels, and MaxDecompressed each of its files once unpacked, in bytes.
	MaxUpload, MaxDecompressed int64
}

type jobRoutes struct {
	JobsConfig
	// turns holds a value for each submission that is being read.
	turns chan struct{}
}

// CoordinatorHealth is the ServerConfig.Health of a coordinator.
func CoordinatorHealth(c *coordinator.Coordinator) func() Health {
	return func() Health {
		if c.Leading() {
			return Health{Role: RoleLeader, Ready: true}
		}
		leader := c.LeaderURL()
		return Health{Role: RoleStandby, Ready: leader != "", LeaderURL: leader, Hindrance: c.Hindrance()}
	}
}

// MountJobs adds the routes for jobs, workers and campaigns, and the API's description.
func (s *Server) MountJobs(config JobsConfig) {
	config.MaxUpload = cmp.Or(config.MaxUpload, DefaultMaxUpload)
	config.MaxDecompressed = cmp.Or(config.MaxDecompressed, DefaultMaxDecompressed)
	// Even on one core a few slow uploads must leave a turn for a small job.
	j := &jobRoutes{JobsConfig: config, turns: make(chan struct{}, max(4, runtime.GOMAXPROCS(0)/2))}
	c := config.Coordinator

	s.Handle("GET /v1/openapi.json", Open, describe)
	s.Handle("POST /v1/jobs", Leader, j.submit)
	s.Handle("GET /v1/jobs", Leader, list(c, "jobs", c.Jobs))
	s.Handle("GET /v1/workers", Leader, list(c, "workers", func(context.Context) []client.Worker { return c.Workers() }))
	s.Handle("GET /v1/jobs/{job}", Leader, get(c.Job))
	s.Handle("GET /v1/jobs/{job}/detail", Leader, get(c.Detail))
	s.Handle("GET /v1/jobs/{job}/events", Leader, j.events)
	s.Handle("GET /v1/jobs/{job}/solution", Leader, j.solution)
	s.Handle("GET /v1/jobs/{job}/plot", Leader, j.plot)
	s.Handle("POST /v1/jobs/{job}/pause", Leader, j.change(c.Pause))
	s.Handle("POST /v1/jobs/{job}/resume", Leader, j.change(c.Resume))
	s.Handle("POST /v1/jobs/{job}/cancel", Leader, j.change(c.Cancel))
	s.Handle("DELETE /v1/jobs/{job}", Leader, j.delete)
	s.mountCampaigns(j)
}

func list[T any](c *coordinator.Coordinator, name string, all func(context.Context) []T) Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		items := all(r.Context())
		// A coordinator that has just stepped down knows of nothing, which is not to say that there is nothing.
		if !c.Leading() {
			return errNoLeader
		}
		return Reply(w, http.StatusOK, map[string][]T{name: append([]T{}, items...)})
	}
}

func get[T any](find func(context.Context, string) (T, error)) Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		value, err := find(r.Context(), r.PathValue("job"))
		if err != nil {
			return err
		}
		return Reply(w, http.StatusOK, value)
	}
}

func (j *jobRoutes) change(order func(context.Context, string) error) Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if err := order(r.Context(), r.PathValue("job")); err != nil {
			return err
		}
		return get(j.Coordinator.Job)(w, r)
	}
}

func (j *jobRoutes) delete(w http.ResponseWriter, r *http.Request) error {
	if err := j.Coordinator.Delete(r.Context(), r.PathValue("job")); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

// solution states the file's length, so that no client takes a part of it for the whole.
func (j *jobRoutes) solution(w http.ResponseWriter, r *http.Request) error {
	var file bytes.Buffer
	if err := j.Coordinator.Solution(r.Context(), r.PathValue("job"), &file); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.Header().Set("Content-Length", strconv.Itoa(file.Len()))
	// The job was found, so its id is one of ours.
	w.Header().Set("Content-Disposition", `attachment; filename="`+r.PathValue("job")+`.sol"`)
	_, _ = file.WriteTo(w)
	return nil
}

func (j *jobRoutes) plot(w http.ResponseWriter, r *http.Request) error {
	var picture bytes.Buffer
	if err := j.Coordinator.Plot(r.Context(), r.PathValue("job"), &picture); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "image/svg+xml")
	w.Header().Set("Content-Length", strconv.Itoa(picture.Len()))
	// A browser that opens it as a page runs and loads nothing.
	w.Header().Set("Content-Security-Policy", "default-src 'none'; sandbox")
	_, _ = picture.WriteTo(w)
	return nil
}

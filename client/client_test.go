package client_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/api"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/worker"
)

// Package api tests the client against real clusters. The tests here are about networks that misbehave.
func TestMain(m *testing.M) { toy.Main(m, mip.Kind{}) }

func startCluster() (url string, stop func()) {
	cluster := local.Start(local.Config{Kinds: kinds.All, Worker: worker.Config{Slots: 1, Command: toy.Command()}})
	leader, err := cluster.Coordinator(context.Background())
	if err != nil {
		panic(err)
	}
	routes := api.NewServer(api.ServerConfig{Health: api.CoordinatorHealth(leader)})
	routes.MountJobs(api.JobsConfig{Coordinator: leader, Kinds: kinds.All})
	server := httptest.NewServer(routes)
	return server.URL, func() {
		cluster.Close()
		server.Close()
	}
}

type network func(*http.Request) (*http.Response, error)

func (n network) RoundTrip(r *http.Request) (*http.Response, error) { return n(r) }

func over(t *testing.T, url string, n network, options ...client.Option) *client.Client {
	t.Helper()
	c, err := client.New(url, append(options, client.WithHTTPClient(&http.Client{Transport: n}))...)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func answer(status int, body io.Reader) (*http.Response, error) {
	return &http.Response{StatusCode: status, Status: http.StatusText(status), Body: io.NopCloser(body)}, nil
}

var errDown = errors.New("the network is down")

func TestSubmittingAPipeSurvivesLostRepliesAndMakesOneJob(t *testing.T) {
	url, stop := startCluster()
	defer stop()
	attempts := 0
	c := over(t, url, func(r *http.Request) (*http.Response, error) {
		reply, err := http.DefaultTransport.RoundTrip(r)
		if attempts++; attempts == 1 && err == nil {
			_ = reply.Body.Close()
			return answer(http.StatusBadGateway, strings.NewReader("<html>"))
		}
		if attempts == 2 && err == nil {
			return nil, errors.Join(errDown, reply.Body.Close())
		}
		return reply, err
	})
	pipe := iotest.HalfReader(strings.NewReader("Minimize\n x\nSubject To\n x >= 1\nEnd\n"))
	job, err := c.Submit(t.Context(), client.Spec{}, pipe, nil)
	if jobs, _ := c.Jobs(t.Context()); err != nil || attempts != 4 || len(jobs) != 1 || jobs[0].ID != job.ID {
		t.Errorf("after %d requests there are %d jobs, and the error %v", attempts, len(jobs), err)
	}
	if _, err := c.Submit(t.Context(), client.Spec{}, iotest.ErrReader(errDown), nil); !errors.Is(err, errDown) || client.CodeOf(err) != "" {
		t.Errorf("an unreadable file gave %v", err)
	}
}

func TestACallGivesUpSoonOnAStrangerAndLaterOnAnAcquaintance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		up := false
		c := over(t, "solver:7420", func(*http.Request) (*http.Response, error) {
			if up {
				return answer(http.StatusOK, strings.NewReader(`{"jobs": []}`))
			}
			return nil, errDown
		})
		for _, patience := range []time.Duration{2 * time.Second, 30 * time.Second} {
			began := time.Now()
			_, err := c.Jobs(t.Context())
			if waited := time.Since(began); client.CodeOf(err) != client.CodeUnavailable || waited < patience || waited > patience+2*time.Second {
				t.Errorf("after %v: %v", waited, err)
			}
			up = true
			_, _ = c.Jobs(t.Context())
			up = false
		}
	})
}

func TestWatchOutlastsAFrozenServerAndALongOutage(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		began, outages := time.Now(), 0
		c := over(t, client.DefaultServer, func(r *http.Request) (*http.Response, error) {
			switch age := time.Since(began); {
			case age == 0:
				frozen, feed := io.Pipe()
				context.AfterFunc(r.Context(), func() { feed.CloseWithError(context.Cause(r.Context())) })
				const events = ":\n\nevent: news\ndata: 1\n\nevent: job\r\ndata: {\"status\":\r\ndata: \"running\"}\r\n\r\nevent: job\ndata: {\"sta"
				return answer(http.StatusOK, io.MultiReader(strings.NewReader(events), frozen))
			case age < time.Hour:
				return nil, errDown
			}
			return answer(http.StatusOK, strings.NewReader("event: job\ndata: {\"status\": \"optimal\"}\n\n"))
		}, client.WithOnRetry(func(error) { outages++ }))
		var seen []client.Status
		job, err := c.Watch(t.Context(), "j", func(job client.Job) { seen = append(seen, job.Status) })
		if err != nil || job.Status != client.StatusOptimal || fmt.Sprint(seen) != "[running optimal]" || outages != 1 {
			t.Errorf("saw %v and %d outages, and then %v", seen, outages, err)
		}
	})
}

func TestSubmitWaitsForABusyServerButNotForAFrozenOne(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var frozen atomic.Bool
		c := over(t, client.DefaultServer, func(r *http.Request) (*http.Response, error) {
			needs := time.Hour
			if r.URL.Path == "/healthz" && !frozen.Load() {
				needs = time.Second
			}
			select {
			case <-r.Context().Done():
				return nil, context.Cause(r.Context())
			case <-time.After(needs):
				return answer(http.StatusOK, strings.NewReader(`{"job": "j"}`))
			}
		})
		if job, err := c.Submit(t.Context(), client.Spec{}, strings.NewReader("file"), nil); err != nil || job.ID != "j" {
			t.Errorf("a busy server gave %v", err)
		}
		frozen.Store(true)
		began := time.Now()
		_, err := c.Submit(t.Context(), client.Spec{}, strings.NewReader("file"), nil)
		if waited := time.Since(began); client.CodeOf(err) != client.CodeUnavailable || waited > 2*time.Minute {
			t.Errorf("after %v a frozen server gave %v", waited, err)
		}
	})
}

func TestAURLHoldsNoSecret(t *testing.T) {
	for _, url := range []string{"", "ftp://host", "http://hush@host", "http://host/?token=hush", "http://host,", "http://a:hush/@host"} {
		if _, err := client.New(url); err == nil || strings.Contains(err.Error(), "hush") {
			t.Errorf("%q gave %v", url, err)
		}
	}
}

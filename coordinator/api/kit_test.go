package api

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/worker"
)

func TestMain(m *testing.M) { toy.Main(m) }

// The MIP kind is here for its reader. No test has it solve anything.
var catalog = jobs.Catalog{toy.Kind{}, mip.Kind{}}

// endless makes a toy job that finds solutions and runs until it is stopped.
var endless = client.Spec{Options: map[string]string{"fault": "linger"}}

// site is a coordinator's API on a loopback port.
type site struct {
	*client.Client
	server *Server
	http   *httptest.Server
}

// startSite serves a cluster with one slot. The configurations need only what the test is about.
func startSite(t *testing.T, server ServerConfig, routes JobsConfig) site {
	t.Helper()
	cluster := local.Start(local.Config{Kinds: catalog, Worker: worker.Config{Slots: 1, Command: toy.Command()}})
	t.Cleanup(cluster.Close)
	routes.Coordinator = must(cluster.Coordinator(deadline(t)))(t)
	return mount(t, httptest.NewUnstartedServer(nil), server, routes)
}

func mount(t *testing.T, listener *httptest.Server, server ServerConfig, routes JobsConfig) site {
	t.Helper()
	server.Health, server.Collectors = CoordinatorHealth(routes.Coordinator), []prometheus.Collector{routes.Coordinator}
	routes.Kinds = catalog
	s := site{server: NewServer(server), http: listener}
	s.server.MountJobs(routes)
	listener.Config.Handler = s.server
	listener.Start()
	t.Cleanup(s.close)
	s.Client = must(client.New(listener.URL, client.WithToken(server.Token)))(t)
	return s
}

func (s site) close() {
	_ = s.http.Config.Close()
	s.http.Close()
}

// startCoordinator runs a coordinator with an API of its own until stop is called.
func startCoordinator(t *testing.T, config coordinator.Config, token string) (s site, stop func()) {
	t.Helper()
	listener := httptest.NewUnstartedServer(nil)
	config.Kinds, config.Advertise = catalog, "http://"+listener.Listener.Addr().String()
	c := must(coordinator.New(config))(t)
	stopRunning := background(t, c.Run)
	s = mount(t, listener, ServerConfig{Token: token}, JobsConfig{Coordinator: c})
	testkit.Eventually(t, "the coordinator is ready", func() bool { return CoordinatorHealth(c)().Ready })
	return s, func() {
		s.close()
		stopRunning()
	}
}

func background(t *testing.T, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

func deadline(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Deadline)
	t.Cleanup(cancel)
	return ctx
}

// must returns the value of a call that must not fail.
func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func expectCode(t *testing.T, err error, code client.Code, text string) {
	t.Helper()
	if client.CodeOf(err) != code || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v (%s), want %s and %q", err, client.CodeOf(err), code, text)
	}
}

func (s site) submit(t *testing.T, spec client.Spec, knapsack *toy.Knapsack) client.Job {
	t.Helper()
	return must(s.Submit(deadline(t), spec, bytes.NewReader(knapsack.Text()), nil))(t)
}

func (s site) awaitSolution(t *testing.T, id string) {
	t.Helper()
	testkit.Eventually(t, "the job has a solution", func() bool { return must(s.Job(deadline(t), id))(t).Objective != nil })
}

type reply struct {
	status int
	header http.Header
	body   string
	// refusal is set if the body is an error.
	refusal client.Error
}

// do makes a request without the client. headers are names and values in turn.
func (s site) do(t *testing.T, method, path string, body io.Reader, headers ...string) reply {
	t.Helper()
	request := must(http.NewRequestWithContext(deadline(t), method, s.http.URL+path, body))(t)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	r := reply{status: response.StatusCode, header: response.Header, body: string(must(io.ReadAll(response.Body))(t))}
	_ = json.Unmarshal([]byte(r.body), &envelope{&r.refusal})
	return r
}

// form makes a body as curl -F does, of names and contents in turn.
func form(t *testing.T, parts ...string) (body []byte, contentType string) {
	t.Helper()
	var buffer bytes.Buffer
	writer := multipart.NewWriter(&buffer)
	for i := 0; i < len(parts); i += 2 {
		must(io.WriteString(must(writer.CreateFormFile(parts[i], parts[i]+".txt"))(t), parts[i+1]))(t)
	}
	_ = writer.Close()
	return buffer.Bytes(), writer.FormDataContentType()
}

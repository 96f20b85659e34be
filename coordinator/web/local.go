package web

import (
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/coordinator/api"
)

const (
	// watching is how recent a request must be to come from a page that is still open. A page asks every second.
	watching = 5 * time.Second
	// lastLook gives such a page a few more turns.
	lastLook = 3 * time.Second
)

// Local serves the dashboard of a local run, on a free port of loopback.
type Local struct {
	// URL is the address to open.
	URL    string
	server *http.Server
	done   chan struct{}
	// asked is the time of the latest request, in Unix nanoseconds.
	asked atomic.Int64
}

// ServeLocal starts to serve. Close must follow.
func ServeLocal(c *coordinator.Coordinator) (*Local, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("serve the dashboard: %w", err)
	}
	routes := api.NewServer(api.ServerConfig{Health: api.CoordinatorHealth(c)})
	routes.MountJobs(api.JobsConfig{Coordinator: c})
	mount(routes, "local")

	l := &Local{URL: "http://" + listener.Addr().String(), done: make(chan struct{})}
	l.server = &http.Server{ReadHeaderTimeout: time.Minute, Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		l.asked.Store(time.Now().UnixNano())
		// A second job would be lost when the run ends, and deleting the first would lose the run's result.
		if r.Method == http.MethodDelete || r.Method == http.MethodPost && r.URL.Path == "/v1/jobs" {
			refusal := client.Error{Code: client.CodeConflict, Message: "a local run has just its one job; `coppice serve` takes more"}
			_ = api.Reply(w, http.StatusConflict, map[string]client.Error{"error": refusal})
			return
		}
		routes.ServeHTTP(w, r)
	})}
	go func() {
		defer close(l.done)
		_ = l.server.Serve(listener) // The run does not depend on its dashboard.
	}()
	return l, nil
}

// Linger gives a page that is open the time to fetch the final state. With no such page it returns at once.
func (l *Local) Linger() {
	if time.Since(time.Unix(0, l.asked.Load())) < watching {
		time.Sleep(lastLook)
	}
}

// Close stops serving.
func (l *Local) Close() {
	_ = l.server.Close()
	<-l.done
}

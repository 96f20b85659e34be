// Package api is the HTTP face of a coordinator. openapi.yaml describes it, and docs/api.md explains it.
//
// A Server has the guards and the health routes, which a worker needs too. MountJobs adds the routes under /v1,
// and further routes are added in the same way, through Handle.
package api

import (
	"cmp"
	"crypto/tls"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/coppice-solver/coppice/client"
)

const lingerLimit = 5 * time.Second

// ServerConfig describes a Server. Only Health is required.
type ServerConfig struct {
	// Token, if set, guards every route that is not Open.
	Token string
	// Hosts are the names, beside localhost and IP addresses, that a server without a token answers to.
	Hosts []string
	// Health is asked for every request to a health route or a Leader route.
	Health     func() Health
	Collectors []prometheus.Collector
	// ForwardTLS secures a standby's connections to the leader.
	ForwardTLS *tls.Config
	Logger     hclog.Logger
}

// Role is what a process does in its cluster.
type Role string

// The roles.
const (
	RoleLeader  Role = "leader"
	RoleStandby Role = "standby"
	RoleWorker  Role = "worker"
)

// Health is the reply of the health routes.
type Health struct {
	Role Role `json:"role"`
	// Ready says that a coordinator leads or knows who does, or that a worker is heard by one.
	Ready bool `json:"ready"`
	// LeaderURL is where a standby forwards requests to. The health routes are open, so they keep it to themselves.
	LeaderURL string `json:"-"`
	// Hindrance is why a standby cannot stand for leader, or nil.
	Hindrance error `json:"-"`
}

// Access says who may use a route, and who answers it.
type Access uint8

// The sorts of access.
const (
	// Open routes need no token.
	Open Access = iota
	// Private routes need the token, if there is one.
	Private
	// Leader routes are Private, and a standby forwards them.
	Leader
)

// Handler answers a request. If it returns an error it must have written nothing, and Explain words the reply.
type Handler func(w http.ResponseWriter, r *http.Request) error

// Server is an http.Handler. Add all routes before it serves.
type Server struct {
	config   ServerConfig
	log      hclog.Logger
	mux      *http.ServeMux
	origins  *http.CrossOriginProtection
	upstream *http.Transport
	// routes holds each pattern's access.
	routes map[string]Access
}

// NewServer returns a server with /healthz, /readyz and /metrics.
func NewServer(config ServerConfig) *Server {
	s := &Server{
		config: config, log: cmp.Or(config.Logger, hclog.NewNullLogger()), mux: http.NewServeMux(),
		origins: http.NewCrossOriginProtection(), upstream: newUpstream(config.ForwardTLS), routes: map[string]Access{},
	}
	s.Handle("GET /healthz", Open, func(w http.ResponseWriter, _ *http.Request) error {
		return Reply(w, http.StatusOK, config.Health())
	})
	s.Handle("GET /readyz", Open, func(w http.ResponseWriter, _ *http.Request) error {
		health := config.Health()
		if !health.Ready {
			return Reply(w, http.StatusServiceUnavailable, health)
		}
		return Reply(w, http.StatusOK, health)
	})
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(config.Collectors...)
	metrics := promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
	s.Handle("GET /metrics", Private, func(w http.ResponseWriter, r *http.Request) error {
		metrics.ServeHTTP(w, r)
		return nil
	})
	return s
}

// Handle adds a route. The pattern is an http.ServeMux's, with a method.
func (s *Server) Handle(pattern string, access Access, handler Handler) {
	s.routes[pattern] = access
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case access != Open && !s.authorized(r):
			w.Header().Set("WWW-Authenticate", "Bearer")
			s.refuse(w, r, errUnauthorized)
		case access == Leader && s.config.Health().Role != RoleLeader:
			s.forward(w, r)
		default:
			if err := handler(w, r); err != nil {
				s.refuse(w, r, err)
			}
		}
	})
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	// Users' text in a reply must never be taken for a page or a script.
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	control := http.NewResponseController(w)
	uploading := r.ProtoMajor == 1 && r.ContentLength != 0 && control.EnableFullDuplex() == nil
	if err := s.checkOrigin(r); err != nil {
		s.refuse(w, r, err)
	} else if _, pattern := s.mux.Handler(r); pattern == "" {
		s.unrouted(w, r)
	} else {
		s.mux.ServeHTTP(w, r)
	}
	if uploading {
		linger(control, r.Body)
	}
}

// linger gives a client that is still sending the time to read an early reply. Closing at once would reset the
// connection, and the client would hear of a broken pipe in place of the fault in its file.
func linger(control *http.ResponseController, body io.Reader) {
	_ = control.Flush()
	_ = control.SetReadDeadline(time.Now().Add(lingerLimit))
	if _, err := io.Copy(io.Discard, body); err != nil {
		// The rest of the body must not be taken for another request.
		panic(http.ErrAbortHandler)
	}
	_ = control.SetReadDeadline(time.Time{})
}

// unrouted gives the mux's own two refusals in JSON.
func (s *Server) unrouted(w http.ResponseWriter, r *http.Request) {
	allowed := slices.DeleteFunc([]string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodDelete}, func(method string) bool {
		other := *r
		other.Method = method
		_, pattern := s.mux.Handler(&other)
		return pattern == ""
	})
	if len(allowed) == 0 {
		s.refuse(w, r, errorf(client.CodeNotFound, "there is no such route; a coordinator describes its routes at /v1/openapi.json"))
		return
	}
	methods := strings.Join(allowed, ", ")
	w.Header().Set("Allow", methods)
	_ = Reply(w, http.StatusMethodNotAllowed, envelope{errorf(client.CodeInvalidRequest, "this route takes %s", methods)})
}

// Reply writes a JSON reply. It fails only on a value that JSON cannot hold, and has then written nothing.
func Reply(w http.ResponseWriter, status int, value any) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Content-Length", strconv.Itoa(len(body)+1))
	w.WriteHeader(status)
	_, _ = w.Write(append(body, '\n')) // A client that has gone needs no answer.
	return nil
}

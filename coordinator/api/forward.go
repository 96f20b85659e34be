package api

import (
	"context"
	"crypto/tls"
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/client"
)

const (
	// forwardedHeader marks a request that a standby has passed on, so that two standbys never play catch with it.
	forwardedHeader = "Coppice-Forwarded"
	// leaderPoll is how soon a forwarded request is given up after its leader has been replaced.
	leaderPoll = time.Second
)

var errNoLeader = errorf(client.CodeUnavailable, "no coordinator leads the cluster just now")

func newUpstream(config *tls.Config) *http.Transport {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	// The token must not travel through a proxy that the environment names for the outside world.
	transport.Proxy, transport.TLSClientConfig = nil, config.Clone()
	return transport
}

// unavailable adds to a standby's refusal why it does not lead by itself, if NATS is at fault.
func (s *Server) unavailable(cause error) error {
	if hindrance := s.config.Health().Hindrance; hindrance != nil {
		return errorf(client.CodeUnavailable, "%v; this one cannot lead: %v", cause, hindrance)
	}
	return errorf(client.CodeUnavailable, "%v", cause)
}

// forward has the leader answer a request. The leader checks the token again.
func (s *Server) forward(w http.ResponseWriter, r *http.Request) {
	address := s.config.Health().LeaderURL
	leader, err := url.Parse(address)
	if address == "" || err != nil || r.Header.Get(forwardedHeader) != "" {
		s.refuse(w, r, s.unavailable(errNoLeader))
		return
	}
	// A leader whose machine has frozen never ends a request itself.
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	go func() {
		defer cancel()
		for now := address; ctx.Err() == nil && now == address; now = s.config.Health().LeaderURL {
			select {
			case <-ctx.Done():
			case <-time.After(leaderPoll):
			}
		}
	}()
	proxy := httputil.ReverseProxy{
		Transport: s.upstream,
		Rewrite: func(p *httputil.ProxyRequest) {
			p.SetURL(leader)
			p.Out.Header.Set(forwardedHeader, "1")
			// The origin has passed our own check, and would not match the leader's address.
			p.Out.Header.Del("Origin")
		},
		ErrorLog: s.log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Debug}),
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, err error) {
			s.refuse(w, r, s.unavailable(fmt.Errorf("this coordinator is a standby, and cannot reach the leader at %s: %w", address, err)))
		},
	}
	// The leader's reply brings these headers itself.
	clear(w.Header())
	proxy.ServeHTTP(w, r.WithContext(ctx))
}

// Package queuetest runs real NATS servers for tests, on loopback and free ports. They stop when the test ends.
package queuetest

import (
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/coppice-solver/coppice/shared/queue"
)

const deadline = 90 * time.Second

// Connect joins the servers at a URL until the test ends.
func Connect(tb testing.TB, url string) *queue.Queue {
	tb.Helper()
	q, err := queue.Connect(tb.Context(), queue.Config{URL: url})
	Must(tb, err)
	tb.Cleanup(q.Close)
	return q
}

// Server is one server that keeps its data and its port across restarts.
type Server struct {
	tb      testing.TB
	cfg     queue.ServerConfig
	url     string
	running *queue.Server
}

// Start runs a server with its data on disk.
func Start(tb testing.TB) *Server {
	tb.Helper()
	return StartWith(tb, queue.ServerConfig{})
}

// StartWith is Start with settings other than Dir and Listen.
func StartWith(tb testing.TB, cfg queue.ServerConfig) *Server {
	tb.Helper()
	cfg.Dir, cfg.Listen = tb.TempDir(), "127.0.0.1:0"
	s := &Server{tb: tb, cfg: cfg}
	s.Restart()
	s.url = s.running.URL()
	_, s.cfg.Listen, _ = strings.Cut(s.url, "://")
	tb.Cleanup(s.Stop)
	return s
}

// URL is the server's address.
func (s *Server) URL() string { return s.url }

// Connect joins the server over the network.
func (s *Server) Connect() *queue.Queue {
	s.tb.Helper()
	return Connect(s.tb, s.url)
}

// Stop shuts the server down, if it is running.
func (s *Server) Stop() {
	if s.running != nil {
		s.running.Close()
		s.running = nil
	}
}

// Restart stops the server if it is running, and starts it.
func (s *Server) Restart() {
	s.tb.Helper()
	s.Stop()
	var err error
	s.running, err = queue.StartServer(s.cfg)
	Must(s.tb, err)
}

// Cluster is three servers that replicate each other's streams.
type Cluster struct {
	tb      testing.TB
	options [3]*server.Options
	servers [3]*server.Server
}

// StartCluster returns once the three servers have found each other.
func StartCluster(tb testing.TB) *Cluster {
	tb.Helper()
	c := &Cluster{tb: tb}
	ports := freePorts(tb, 2*len(c.options))
	routes := server.RoutesFromStr(urls(ports[:len(c.options)]))
	for i := range c.options {
		c.options[i] = &server.Options{
			ServerName: fmt.Sprint("n", i), Host: "127.0.0.1", Port: ports[len(c.options)+i], NoSigs: true, NoLog: true,
			JetStream: true, StoreDir: tb.TempDir(), Routes: routes,
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: ports[i]},
		}
		tb.Cleanup(func() { c.Stop(i) })
		c.Restart(i)
	}
	formed := func(s *server.Server) bool { return len(s.JetStreamClusterPeers()) == len(c.servers) }
	c.await("the cluster has formed", formed)
	return c
}

func freePorts(tb testing.TB, n int) []int {
	ports := make([]int, n)
	for i := range ports {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		Must(tb, err)
		defer listener.Close()
		ports[i] = listener.Addr().(*net.TCPAddr).Port
	}
	return ports
}

func urls(ports []int) string {
	var list []string
	for _, port := range ports {
		list = append(list, fmt.Sprintf("nats://127.0.0.1:%d", port))
	}
	return strings.Join(list, ",")
}

// await returns the index of the first running server for which a condition holds.
func (c *Cluster) await(what string, holds func(*server.Server) bool) int {
	c.tb.Helper()
	for end := time.Now().Add(deadline); time.Now().Before(end); time.Sleep(10 * time.Millisecond) {
		if at := slices.IndexFunc(c.servers[:], func(s *server.Server) bool { return s != nil && holds(s) }); at >= 0 {
			return at
		}
	}
	c.tb.Fatalf("gave up waiting until %s", what)
	return -1
}

// URL lists the three servers.
func (c *Cluster) URL() string {
	return urls([]int{c.options[0].Port, c.options[1].Port, c.options[2].Port})
}

// Connect joins one of the servers.
func (c *Cluster) Connect() *queue.Queue {
	c.tb.Helper()
	return Connect(c.tb, c.URL())
}

// Leader returns the index of the server that leads a stream, such as COPPICE_RECORDS.
func (c *Cluster) Leader(stream string) int {
	c.tb.Helper()
	return c.await(stream+" has a leader", func(s *server.Server) bool {
		return s.JetStreamIsStreamLeader(server.DEFAULT_GLOBAL_ACCOUNT, stream)
	})
}

// Stop shuts down server 0, 1 or 2, if it is running.
func (c *Cluster) Stop(i int) {
	if s := c.servers[i]; s != nil {
		s.Shutdown()
		s.WaitForShutdown()
		c.servers[i] = nil
	}
}

// Restart stops a server if it is running, and starts it.
func (c *Cluster) Restart(i int) {
	c.tb.Helper()
	c.Stop(i)
	s, err := server.NewServer(c.options[i].Clone())
	Must(c.tb, err)
	s.Start()
	c.servers[i] = s
	if !s.ReadyForConnections(deadline) {
		c.tb.Fatalf("server %d did not start", i)
	}
}

// Stored lists the subjects that hold a message, apart from the lease and the reserve, so that a test can look for garbage.
func Stored(tb testing.TB, url string) []string {
	tb.Helper()
	nc, err := nats.Connect(url, nats.Timeout(deadline))
	Must(tb, err)
	defer nc.Close()
	js, err := jetstream.New(nc)
	Must(tb, err)
	ctx, cancel := context.WithTimeout(tb.Context(), deadline)
	defer cancel()
	subjects := map[string]uint64{}
	names := js.StreamNames(ctx)
	for name := range names.Name() {
		stream, err := js.Stream(ctx, name)
		Must(tb, err)
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(">"))
		Must(tb, err)
		maps.Copy(subjects, info.State.Subjects)
	}
	Must(tb, names.Err())
	delete(subjects, "coppice.lease")
	delete(subjects, "coppice.reserve")
	return slices.Sorted(maps.Keys(subjects))
}

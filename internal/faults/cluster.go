//go:build linux

package faults

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coppice-solver/coppice/client"
)

// Shape says which processes a cluster starts with.
type Shape struct {
	NATS, Coordinators int
	// Workers has each worker's number of slots.
	Workers []int
	// Disk, if set, holds the data of the first NATS server.
	Disk *Disk
	// Direct leaves out the proxies, and so Process.Network.
	Direct bool
	// Sync makes NATS wait for the disk before it acknowledges a write, as under `serve`.
	Sync bool
}

// Cluster is a set of processes that are killed when the run ends.
type Cluster struct {
	NATS, Coordinators, Workers []*Process
	Redis                       *Process
	// Client turns from a frozen coordinator to the next one within seconds.
	Client *client.Client

	t      T
	folder string
	direct bool
	gates  atomic.Int32
	// joinFile is set where the one coordinator is `serve`.
	joinFile string
}

// Start returns once a coordinator leads and knows of all the workers.
func Start(t T, shape Shape) *Cluster {
	t.Helper()
	c := &Cluster{t: t, folder: t.TempDir(), direct: shape.Direct}
	c.startNATS(shape)
	c.startRedis()
	for i := range shape.Coordinators {
		c.Coordinators = append(c.Coordinators, c.join(fmt.Sprint("coordinator", i), "coordinator"))
	}
	c.connect()
	for _, slots := range shape.Workers {
		c.AddWorker(slots)
	}
	Await(t, "the workers have joined", func() bool { return len(c.Known()) == len(shape.Workers) })
	return c
}

// Serve starts `coppice serve`, which is the cluster's one coordinator.
func Serve(t T, data string, flags ...string) *Cluster {
	t.Helper()
	c := &Cluster{t: t, folder: t.TempDir(), joinFile: filepath.Join(data, "join.env")}
	c.Coordinators = []*Process{c.listen("serve", "serve", append(flags, "--data", data)...)}
	c.connect()
	return c
}

func (c *Cluster) startNATS(shape Shape) {
	var routes []string
	for range shape.NATS {
		routes = append(routes, "nats://"+freeAddress(c.t))
	}
	for i, route := range routes {
		name, address, store := fmt.Sprint("nats", i), freeAddress(c.t), c.folder
		if i == 0 && shape.Disk != nil {
			store = shape.Disk.Path
		}
		host, port, _ := net.SplitHostPort(address)
		command := []string{Program(c.t, "nats-server"), "-js", "-name", name, "-a", host, "-p", port, "-sd", filepath.Join(store, name)}
		if shape.Sync {
			config := filepath.Join(c.folder, name+".conf")
			Must(c.t, os.WriteFile(config, []byte("jetstream { sync_interval: always }\n"), 0o600))
			command = append(command, "-c", config)
		}
		if len(routes) > 1 {
			// A client that was told of the other servers would go round its proxies.
			command = append(command, "-cluster_name", "faults", "-cluster", route, "-routes", strings.Join(routes, ","), "-no_advertise")
		}
		c.NATS = append(c.NATS, c.startServer(name, "nats://"+address, command...))
	}
}

func (c *Cluster) startRedis() {
	program, err := exec.LookPath("redis-server")
	if err != nil {
		program = "valkey-server"
	}
	address := freeAddress(c.t)
	host, port, _ := net.SplitHostPort(address)
	c.Redis = c.startServer("redis", "redis://"+address, program, "--bind", host, "--port", port, "--save", "", "--dir", c.folder)
}

func (c *Cluster) startServer(name, url string, command ...string) *Process {
	p := start(c.t, c.folder, name, command...)
	p.URL = url
	p.AwaitPort()
	return p
}

// AwaitPort returns once the process takes connections.
func (p *Process) AwaitPort() {
	p.t.Helper()
	Await(p.t, p.Name+" listens", func() bool {
		if p.Exited() {
			p.t.Fatalf("%s has exited", p.Name)
		}
		conn, err := net.Dial("tcp", p.address())
		return err == nil && conn.Close() == nil
	})
}

func (p *Process) address() string {
	_, address, _ := strings.Cut(p.URL, "://")
	return address
}

func (c *Cluster) listen(name, command string, flags ...string) *Process {
	address := freeAddress(c.t)
	return c.startServer(name, "http://"+address, append([]string{Program(c.t, "coppice"), command, "--listen", address}, flags...)...)
}

// join starts a coordinator or a worker.
func (c *Cluster) join(name, command string, flags ...string) *Process {
	if c.joinFile != "" {
		return c.listen(name, command, append(flags, "--join", c.joinFile)...)
	}
	var network *Network
	route := func(address string) string { return address }
	if !c.direct {
		network = newNetwork(c.t)
		route = network.route
	}
	var servers []string
	for _, server := range c.NATS {
		servers = append(servers, "nats://"+route(server.address()))
	}
	p := c.listen(name, command, append(flags, "--nats", strings.Join(servers, ","), "--redis", "redis://"+route(c.Redis.address()))...)
	p.Network = network
	return p
}

// AddWorker returns when the process runs, which is before it has joined.
func (c *Cluster) AddWorker(slots int, flags ...string) *Process {
	p := c.join(fmt.Sprint("worker", len(c.Workers)), "worker", append(flags, "--slots", strconv.Itoa(slots))...)
	c.Workers = append(c.Workers, p)
	return p
}

// Command starts a client command against the cluster.
func (c *Cluster) Command(args ...string) *Process {
	return start(c.t, c.t.TempDir(), args[0], append([]string{Program(c.t, "coppice"), "--server", c.Coordinators[0].URL}, args...)...)
}

func urls(processes []*Process) string {
	var list []string
	for _, p := range processes {
		list = append(list, p.URL)
	}
	return strings.Join(list, ",")
}

func (c *Cluster) connect() {
	transport := new(http.Transport)
	if len(c.Coordinators) > 1 {
		transport.ResponseHeaderTimeout = 4 * time.Second
	}
	var err error
	c.Client, err = client.New(urls(c.Coordinators), client.WithHTTPClient(&http.Client{Transport: transport}))
	Must(c.t, err)
	Await(c.t, "a coordinator leads", func() bool { return c.Leader() != nil })
}

// Role is what a coordinator or a worker says that it is, or "" if it does not answer within a second.
func (p *Process) Role() string {
	reply, err := (&http.Client{Timeout: time.Second}).Get(p.URL + "/healthz")
	if err != nil {
		return ""
	}
	defer reply.Body.Close()
	var health struct{ Role string }
	_ = json.NewDecoder(reply.Body).Decode(&health)
	return health.Role
}

// Leader returns the coordinator that leads, or nil.
func (c *Cluster) Leader() *Process {
	for _, p := range c.Coordinators {
		if p.Role() == "leader" {
			return p
		}
	}
	return nil
}

// Known lists the workers that the leader hears from.
func (c *Cluster) Known() []client.Worker {
	c.t.Helper()
	return Ask(c.t, "list the workers", c.Client.Workers)
}

// Ask repeats a call for as long as the cluster is unavailable. Any other error ends the run.
func Ask[Reply any](t T, what string, call func(context.Context) (Reply, error)) (reply Reply) {
	t.Helper()
	var err error
	Await(t, "the cluster can "+what, func() bool {
		ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
		defer cancel()
		reply, err = call(ctx)
		return err == nil || cmp.Or(client.CodeOf(err), client.CodeUnavailable) != client.CodeUnavailable
	})
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	return reply
}

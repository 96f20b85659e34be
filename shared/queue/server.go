package queue

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/coppice-solver/coppice/shared/wait"
)

// probeSize is the free space that counts as room again after the disk has refused a write.
const probeSize = 16 << 20

// ServerConfig describes a NATS server inside this process.
type ServerConfig struct {
	// Dir holds the data, and every write is synced before it is acknowledged.
	// If it is empty, all data is in memory and nothing is left on disk.
	Dir string
	// Listen is HOST:PORT, with port 0 for a free one. If it is empty, no port is opened.
	Listen string
	// Token, if set, is required of every client.
	Token string
	TLS   *tls.Config
	// MaxStore limits the data, in bytes. Zero means three quarters of the free disk, or of the memory.
	MaxStore int64
	Logger   hclog.Logger
}

// Server is a NATS server inside this process.
type Server struct {
	cfg ServerConfig
	log hclog.Logger
	// address is where it listens, with the port that it was given.
	address string
	running atomic.Pointer[server.Server]

	// diskFault is the server's complaint, from a write that the disk refused until the restart that mends it.
	diskFault atomic.Pointer[string]
	faulted   chan struct{}
	stop      context.CancelFunc
	mender    sync.WaitGroup
}

// StartServer returns once the server takes connections.
func StartServer(cfg ServerConfig) (*Server, error) {
	s := &Server{cfg: cfg, log: orSilent(cfg.Logger), address: cfg.Listen, faulted: make(chan struct{}, 1)}
	if err := s.start(); err != nil {
		return nil, fmt.Errorf("start NATS: %w", err)
	}
	if cfg.Listen != "" {
		host, _, _ := net.SplitHostPort(cfg.Listen)
		s.address = net.JoinHostPort(host, strconv.Itoa(s.running.Load().Addr().(*net.TCPAddr).Port))
	}
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.mender.Go(func() { s.mend(ctx) })
	return s, nil
}

func (s *Server) start() error {
	options := &server.Options{
		ServerName: "coppice", NoSigs: true, DontListen: s.address == "",
		Authorization: s.cfg.Token, AuthTimeout: 10,
		JetStream: true, DisableJetStreamBanner: true, StoreDir: s.cfg.Dir, SyncAlways: true, JetStreamMaxStore: s.cfg.MaxStore,
	}
	if s.address != "" {
		host, port, err := net.SplitHostPort(s.address)
		if err == nil {
			options.Port, err = strconv.Atoi(port)
		}
		if err != nil {
			return fmt.Errorf("listen on %q: it is not HOST:PORT", s.address)
		}
		if options.Host = host; options.Port == 0 {
			options.Port = server.RANDOM_PORT
		}
	}
	if s.cfg.TLS != nil {
		options.TLSConfig, options.TLSTimeout = s.cfg.TLS, 10
	}
	if s.cfg.Dir == "" {
		// JetStream wants a folder to start in, though streams in memory never touch it.
		scratch, err := os.MkdirTemp("", "coppice-nats-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(scratch)
		options.StoreDir, options.JetStreamMaxMemory = scratch, s.cfg.MaxStore
	}
	inner, err := server.NewServer(options)
	if err != nil {
		return err
	}
	logger := &serverLogger{s: s}
	inner.SetLogger(logger, false, false)
	inner.Start()
	if fatal := logger.fatal.Load(); fatal != nil {
		inner.Shutdown()
		return errors.New(*fatal)
	}
	s.running.Store(inner)
	return nil
}

// mend restarts the server once a disk that refused a write has room again. Until then the stream takes no writes.
func (s *Server) mend(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.faulted:
		case <-time.After(2 * time.Second):
			if s.cramped() {
				s.diskFault.Store(new("the limit was set when the disk had less room"))
			}
		}
		for s.diskFault.Load() != nil {
			if !wait.For(ctx, time.Second) {
				return
			}
			if !s.hasRoom() {
				continue
			}
			s.log.Info("the disk has room again; restarting NATS")
			s.shutDown()
			fault := s.diskFault.Swap(nil)
			if err := s.start(); err != nil {
				s.log.Error("cannot restart NATS", "error", err)
				s.diskFault.Store(fault)
			}
		}
	}
}

// cramped reports that the store has reached its default limit, and that a restart would raise it. The server works
// that limit out only when it starts, so one that started on a full disk would never take a write again.
func (s *Server) cramped() bool {
	var disk syscall.Statfs_t
	if s.cfg.MaxStore != 0 || s.cfg.Dir == "" || syscall.Statfs(s.cfg.Dir, &disk) != nil {
		return false
	}
	state, err := s.running.Load().Jsz(nil)
	if err != nil {
		return false
	}
	used, free := float64(state.Store), float64(disk.Bavail)*float64(disk.Bsize)
	return used+largestMessage > float64(state.Config.MaxStore) && 0.75*(used+free) > used+probeSize
}

func (s *Server) hasRoom() bool {
	probe, err := os.CreateTemp(s.cfg.Dir, "probe-")
	if err != nil {
		return false
	}
	defer os.Remove(probe.Name())
	_, err = probe.Write(make([]byte, probeSize))
	return errors.Join(err, probe.Sync(), probe.Close()) == nil
}

// Connect joins the server without a network. It needs only cfg's Name and Logger.
func (s *Server) Connect(ctx context.Context, cfg Config) (*Queue, error) {
	cfg.URL, cfg.Replicas = "", 1
	q, err := dial(ctx, cfg, s, nats.InProcessServer(inProcess{s}), nats.Token(s.cfg.Token))
	if err != nil {
		return nil, fmt.Errorf("connect to the embedded NATS: %w", err)
	}
	return q, nil
}

// inProcess dials whichever server is running, so that connections outlive a restart.
type inProcess struct{ s *Server }

func (p inProcess) InProcessConn() (net.Conn, error) { return p.s.running.Load().InProcessConn() }

// URL is where the server listens, without its token, or empty if it does not listen.
func (s *Server) URL() string {
	switch {
	case s.address == "":
		return ""
	case s.cfg.TLS != nil:
		return "tls://" + s.address
	}
	return "nats://" + s.address
}

// Close stops the server and waits for it.
func (s *Server) Close() {
	s.stop()
	s.mender.Wait()
	s.shutDown()
}

func (s *Server) shutDown() {
	inner := s.running.Load()
	if s.address == "" && s.cfg.Dir == "" {
		// Shutdown would pause for 50 ms to warn those who wait for tasks, and no other process can be among them.
		_ = inner.ShutdownJetStream()
	}
	inner.Shutdown()
	inner.WaitForShutdown()
}

// serverLogger passes the server's log on, and watches it for the two failures that the server reports in no other way.
type serverLogger struct {
	s     *Server
	fatal atomic.Pointer[string]
}

func (l *serverLogger) Tracef(string, ...any) {}
func (l *serverLogger) Debugf(string, ...any) {}

func (l *serverLogger) Noticef(format string, args ...any) {
	if l.s.log.IsTrace() {
		l.s.log.Trace(fmt.Sprintf(format, args...))
	}
}

func (l *serverLogger) Warnf(format string, args ...any) { l.s.log.Warn(fmt.Sprintf(format, args...)) }

func (l *serverLogger) Errorf(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	l.s.log.Error(text)
	if l.s.cfg.Dir != "" && (strings.Contains(text, "critical write error") || strings.Contains(text, "will be DISABLED")) {
		l.s.diskFault.Store(&text)
		select {
		case l.s.faulted <- struct{}{}:
		default:
		}
	}
}

func (l *serverLogger) Fatalf(format string, args ...any) {
	text := fmt.Sprintf(format, args...)
	l.fatal.CompareAndSwap(nil, &text)
}

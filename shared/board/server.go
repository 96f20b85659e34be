package board

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/hashicorp/go-hclog"
)

// ServerConfig describes a Redis server of our own.
type ServerConfig struct {
	// Listen is host:port, by default 127.0.0.1:0. Port 0 takes a free one.
	Listen string
	// Password is required on any address but loopback.
	Password string
	// CertFile and KeyFile, if set, make the server speak TLS only.
	CertFile, KeyFile string
	// CAFile, if set, makes it demand client certificates signed by that authority.
	CAFile string
	// Dir is the server's working folder. It writes nothing there, and Dir may be empty.
	Dir    string
	Logger hclog.Logger
}

// Server is a redis-server without persistence that is restarted when it dies, and that dies with this process.
type Server struct {
	config  ServerConfig
	program string
	address *net.TCPAddr
	stop    context.CancelFunc
	done    chan struct{}
}

const (
	restartDelay = 250 * time.Millisecond
	startTimeout = time.Minute

	// launcher becomes the server, which reads its settings from standard input so that no password shows in ps.
	// It leaves a subshell waiting on descriptor 3. A line there dismisses the subshell. An end of file means that we
	// were killed, and it kills the server. Unlike a parent-death signal, this works on macOS too.
	launcher = `(read line <&3 || kill -9 $$) >/dev/null 2>&1 & exec "$0" - 3<&-`
)

// StartServer returns once the server takes connections. ctx limits the start only; Close ends the server.
func StartServer(ctx context.Context, config ServerConfig) (*Server, error) {
	config.Listen = cmp.Or(config.Listen, "127.0.0.1:0")
	config.Logger = cmp.Or(config.Logger, hclog.NewNullLogger())
	if (config.CertFile == "") != (config.KeyFile == "") || config.CAFile != "" && config.CertFile == "" {
		return nil, errors.New("start Redis: TLS needs both a certificate and a key")
	}
	program, err := findServer()
	if err != nil {
		return nil, err
	}
	s := &Server{config: config, program: program, done: make(chan struct{})}
	var first *child
	// Redis cannot choose a port itself, and another program may take the one we chose before Redis binds it.
	for range 3 {
		if err = s.chooseAddress(); err != nil {
			break
		}
		if first, err = s.launch(ctx); err == nil || !strings.Contains(err.Error(), "in use") {
			break
		}
	}
	if err != nil {
		return nil, fmt.Errorf("start Redis on %s: %w", config.Listen, err)
	}
	ctx, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	go s.keepAlive(ctx, first)
	return s, nil
}

// URL is what Dial takes on this machine. It holds the password, so keep it out of logs.
func (s *Server) URL() string {
	host, _, _ := net.SplitHostPort(s.config.Listen)
	if s.address.IP.IsUnspecified() {
		host = "127.0.0.1"
	}
	u := url.URL{Scheme: "redis", Host: net.JoinHostPort(host, strconv.Itoa(s.address.Port))}
	if s.config.CertFile != "" {
		u.Scheme = "rediss"
	}
	if s.config.Password != "" {
		u.User = url.UserPassword("", s.config.Password)
	}
	return u.String()
}

// Close kills the server and waits for its end. It may be called twice.
func (s *Server) Close() error {
	s.stop()
	<-s.done
	return nil
}

func findServer() (string, error) {
	for _, name := range []string{"redis-server", "valkey-server"} {
		if program, err := exec.LookPath(name); err == nil {
			return program, nil
		}
	}
	return "", errors.New("neither redis-server nor valkey-server is on the PATH; install one " +
		"(apt install redis-server, dnf install valkey, brew install redis), or name a running server with --redis")
}

func (s *Server) chooseAddress() error {
	wanted, err := net.ResolveTCPAddr("tcp", s.config.Listen)
	if err != nil {
		return err
	}
	if !wanted.IP.IsLoopback() && s.config.Password == "" {
		return errors.New("an address other than loopback needs a password")
	}
	probe, err := net.ListenTCP("tcp", wanted)
	if err != nil {
		return err
	}
	s.address = probe.Addr().(*net.TCPAddr)
	return probe.Close()
}

func (s *Server) settings() string {
	var text strings.Builder
	// Every byte is escaped, so that no value can start a directive of its own.
	set := func(name, value string) {
		text.WriteString(name + ` "`)
		for _, b := range []byte(value) {
			fmt.Fprintf(&text, `\x%02x`, b)
		}
		text.WriteString("\"\n")
	}
	setPath := func(name, path string) {
		if absolute, err := filepath.Abs(path); err == nil {
			path = absolute
		}
		set(name, path)
	}
	// The unusual file name keeps the server from loading somebody else's dump.rdb.
	text.WriteString("save \"\"\nappendonly no\ndbfilename coppice-never-saved.rdb\n")
	setPath("dir", cmp.Or(s.config.Dir, "/"))
	set("requirepass", s.config.Password)
	if s.address.IP.IsUnspecified() {
		text.WriteString("bind * -::*\n")
	} else {
		set("bind", s.address.IP.String())
	}
	if s.config.CertFile == "" {
		fmt.Fprintf(&text, "port %d\n", s.address.Port)
		return text.String()
	}
	fmt.Fprintf(&text, "port 0\ntls-port %d\n", s.address.Port)
	setPath("tls-cert-file", s.config.CertFile)
	setPath("tls-key-file", s.config.KeyFile)
	if s.config.CAFile == "" {
		set("tls-auth-clients", "no")
	} else {
		setPath("tls-ca-cert-file", s.config.CAFile)
	}
	return text.String()
}

// child is one run of the server.
type child struct {
	process *os.Process
	// err says how it ended. It is set before exited closes.
	err    error
	exited chan struct{}
}

func (c *child) kill() {
	_ = c.process.Kill()
	<-c.exited
}

func (s *Server) launch(ctx context.Context) (*child, error) {
	watched, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer watched.Close()
	cmd := exec.Command("/bin/sh", "-c", launcher, s.program)
	cmd.Stdin = strings.NewReader(s.settings())
	cmd.ExtraFiles = []*os.File{watched}
	// In a group of its own it misses Ctrl-C, and serves until those who use it have shut down.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	output, err := cmd.StdoutPipe()
	if err == nil {
		cmd.Stderr = cmd.Stdout
		err = cmd.Start()
	}
	if err != nil {
		_ = lifeline.Close()
		return nil, err
	}
	c, ready := &child{process: cmd.Process, exited: make(chan struct{})}, make(chan struct{}, 1)
	go func() {
		defer close(c.exited)
		last := s.relay(output, ready)
		_, _ = lifeline.WriteString("\n")
		_ = lifeline.Close()
		_ = cmd.Wait()
		c.err = fmt.Errorf("%s ended (%v) after: %s", filepath.Base(s.program), cmd.ProcessState, last)
	}()

	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	select {
	case <-ready:
		return c, nil
	case <-c.exited:
		return nil, c.err
	case <-ctx.Done():
		c.kill()
		return nil, ctx.Err()
	}
}

// relay logs the server's output to its end, signals when it is ready, and returns the last lines.
func (s *Server) relay(output io.Reader, ready chan<- struct{}) string {
	var last []string
	for lines := bufio.NewReader(output); ; {
		line, err := lines.ReadString('\n')
		if line = strings.TrimSpace(line); line != "" {
			s.config.Logger.Debug("Redis says", "line", line)
			last = append(last[max(0, len(last)-2):], line)
		}
		if strings.Contains(strings.ToLower(line), "ready to accept connections") && len(ready) == 0 {
			ready <- struct{}{}
		}
		if err != nil {
			return strings.Join(last, "; ")
		}
	}
}

func (s *Server) keepAlive(ctx context.Context, running *child) {
	defer close(s.done)
	for {
		select {
		case <-ctx.Done():
			running.kill()
			return
		case <-running.exited:
		}
		err := running.err
		for delay := restartDelay; err != nil; delay = min(2*delay, 10*time.Second) {
			s.config.Logger.Warn("Redis is down and will be started again", "error", err)
			select {
			case <-ctx.Done():
				return
			case <-time.After(delay):
			}
			running, err = s.launch(ctx)
		}
	}
}

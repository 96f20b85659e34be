package service

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strconv"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/client"
)

// drainLimit is how long replies that are under way get when a process stops.
const drainLimit = 300 * time.Millisecond

// Endpoint says where and how a process serves HTTP.
type Endpoint struct {
	// Listen is HOST:PORT, with port 0 for a free one.
	Listen string
	// Token is required on any address but loopback.
	Token string
	// TLS, if set, has the server's certificate.
	TLS *tls.Config
}

func refusef(format string, args ...any) error {
	return &client.Error{Code: client.CodeInvalidRequest, Message: fmt.Sprintf(format, args...)}
}

// address is a place to listen that has been checked.
type address struct {
	// host is as the user wrote it.
	host string
	*net.TCPAddr
}

// resolve refuses an address that other machines can reach, unless there is a token.
func (e Endpoint) resolve(flag, listen string) (address, error) {
	host, _, err := net.SplitHostPort(listen)
	if err != nil {
		return address{}, refusef("%s takes HOST:PORT, such as 127.0.0.1:7420, not %q", flag, listen)
	}
	resolved, err := net.ResolveTCPAddr("tcp", listen)
	if err != nil {
		return address{}, refusef("%s: %v", flag, err)
	}
	if !resolved.IP.IsLoopback() && e.Token == "" {
		return address{}, refusef("%s %s is open to other machines, so it needs a token: "+
			"set COPPICE_TOKEN, --token or --token-file", flag, listen)
	}
	return address{host: host, TCPAddr: resolved}, nil
}

func (a address) withPort(port int) address {
	moved := *a.TCPAddr
	moved.Port = port
	return address{host: a.host, TCPAddr: &moved}
}

// public is HOST:PORT for others to connect to. Where all interfaces listen, the host is the given one or the machine's.
func (a address) public(host string) string {
	if a.IP != nil && !a.IP.IsUnspecified() {
		host = a.host
	} else if host == "" {
		host, _ = os.Hostname()
	}
	return net.JoinHostPort(host, strconv.Itoa(a.Port))
}

// port is an HTTP port that is bound and not yet served.
type port struct {
	Endpoint
	address  address
	listener net.Listener
}

// bind comes before all else that a process starts, so that a bad address costs nothing.
func (e Endpoint) bind() (*port, error) {
	wanted, err := e.resolve("--listen", e.Listen)
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", wanted.TCPAddr)
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	return &port{Endpoint: e, address: wanted.withPort(listener.Addr().(*net.TCPAddr).Port), listener: listener}, nil
}

func (p *port) url() string {
	if p.TLS != nil {
		return "https://" + p.address.public("")
	}
	return "http://" + p.address.public("")
}

// serve returns when ctx ends, which also ends the requests that are open.
func (p *port) serve(ctx context.Context, handler http.Handler, log hclog.Logger) error {
	server := &http.Server{
		Handler: handler, TLSConfig: p.TLS.Clone(), ReadHeaderTimeout: 30 * time.Second, IdleTimeout: 5 * time.Minute,
		BaseContext: func(net.Listener) context.Context { return ctx },
		ErrorLog:    log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Warn}),
	}
	log.Info("listening", "url", p.url())
	if p.TLS == nil && !p.address.IP.IsLoopback() {
		log.Warn("without --tls-cert the token crosses the network in the clear")
	}
	ended := make(chan error, 1)
	go func() {
		if p.TLS != nil {
			ended <- server.ServeTLS(p.listener, "", "")
		} else {
			ended <- server.Serve(p.listener)
		}
	}()
	select {
	case err := <-ended:
		return errors.Join(fmt.Errorf("serve HTTP: %w", err), server.Close())
	case <-ctx.Done():
	}
	drain, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainLimit)
	defer cancel()
	if server.Shutdown(drain) != nil {
		_ = server.Close()
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serve HTTP: %w", err)
	}
	return nil
}

package queue

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// The oldest server is the first that can make a write depend on another subject, which is how a leader is fenced.
const oldestMajor, oldestMinor = 2, 11

// Config says how to reach NATS.
type Config struct {
	// URL names one server, or several with commas between. It may hold a user and password, or a token.
	URL string
	// CredsFile is a NATS credentials file.
	CredsFile string
	// TLS, if set, makes TLS compulsory.
	TLS *tls.Config
	// Replicas applies to streams that do not exist yet. Zero means 3 on a clustered server and 1 otherwise.
	Replicas int
	// Name is what the server's monitoring calls this connection.
	Name   string
	Logger hclog.Logger
}

// Queue is a connection that mends itself until it is closed. Its methods may be called concurrently.
type Queue struct {
	nc       *nats.Conn
	js       jetstream.JetStream
	log      hclog.Logger
	replicas int
	// server is set if the server runs in this process.
	server *Server
	// streams caches a jetstream.Stream by name.
	streams sync.Map

	mu sync.Mutex
	// link ends and is replaced whenever the connection comes back.
	link    context.Context
	endLink context.CancelFunc
}

// Connect makes one attempt to reach a server, and checks that it can serve.
func Connect(ctx context.Context, cfg Config) (*Queue, error) {
	if err := checkURL(cfg.URL); err != nil {
		return nil, err
	}
	var options []nats.Option
	if cfg.CredsFile != "" {
		options = append(options, nats.UserCredentials(cfg.CredsFile))
	}
	if cfg.TLS != nil {
		options = append(options, nats.Secure(cfg.TLS))
	}
	q, err := dial(ctx, cfg, nil, options...)
	if err != nil {
		return nil, fmt.Errorf("connect to NATS at %s: %w", Redact(cfg.URL), err)
	}
	return q, nil
}

func dial(ctx context.Context, cfg Config, server *Server, options ...nats.Option) (*Queue, error) {
	q := &Queue{log: orSilent(cfg.Logger), replicas: cfg.Replicas, server: server}
	q.link, q.endLink = context.WithCancel(context.Background())
	options = append(options,
		nats.Name(cfg.Name),
		nats.Timeout(10*time.Second),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(),
		nats.ReconnectWait(250*time.Millisecond),
		nats.ReconnectJitter(250*time.Millisecond, 500*time.Millisecond),
		// What cannot be sent now must fail now: a heartbeat or a lease that arrives late says something untrue.
		nats.ReconnectBufSize(-1),
		nats.PingInterval(2*time.Second),
		nats.MaxPingsOutstanding(3),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) { q.log.Warn("lost the connection to NATS", "error", err) }),
		nats.ReconnectHandler(func(*nats.Conn) { q.relink() }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			// A log's reader fetches whatever echoes it was too slow for.
			if !errors.Is(err, nats.ErrSlowConsumer) {
				q.log.Warn("NATS reports an error", "error", err)
			}
		}),
	)
	var err error
	if q.nc, err = nats.Connect(cfg.URL, options...); err != nil {
		return nil, err
	}
	if q.js, err = jetstream.New(q.nc); err == nil && server == nil {
		err = q.checkServer(ctx)
	}
	if err != nil {
		q.nc.Close()
		return nil, err
	}
	if q.replicas == 0 {
		q.replicas = 1
		if q.nc.ConnectedClusterName() != "" {
			q.replicas = 3
		}
	}
	return q, nil
}

func orSilent(logger hclog.Logger) hclog.Logger {
	if logger == nil {
		return hclog.NewNullLogger()
	}
	return logger
}

func (q *Queue) checkServer(ctx context.Context) error {
	if err := checkVersion(q.nc.ConnectedServerVersion()); err != nil {
		return err
	}
	if limit := q.nc.MaxPayload(); limit < largestMessage {
		return fmt.Errorf("the server's max_payload is %d bytes, and Coppice needs %d", limit, largestMessage)
	}
	// Any other failure may be a cluster that is still electing, which every later call waits for.
	ctx, cancel := context.WithTimeout(ctx, firstTimeout)
	defer cancel()
	_, err := q.js.AccountInfo(ctx)
	if errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount) {
		return errors.New("JetStream is not enabled; start the server with --jetstream")
	}
	return nil
}

func checkVersion(version string) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil {
		return fmt.Errorf("read the server's version %q: %w", version, err)
	}
	if major < oldestMajor || major == oldestMajor && minor < oldestMinor {
		return fmt.Errorf("the server is NATS %s, and Coppice needs %d.%d or newer", version, oldestMajor, oldestMinor)
	}
	return nil
}

func (q *Queue) relink() {
	q.log.Info("connected to NATS again")
	q.mu.Lock()
	defer q.mu.Unlock()
	q.endLink()
	q.link, q.endLink = context.WithCancel(context.Background())
}

// currentLink returns a context that ends when the connection is next mended, as requests sent before then are lost.
func (q *Queue) currentLink() context.Context {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.link
}

// Connected reports whether a server can be reached just now.
func (q *Queue) Connected() bool { return q.nc.IsConnected() }

// Durable reports whether what is stored outlasts this process.
func (q *Queue) Durable() bool { return q.server == nil || q.server.cfg.Dir != "" }

// Close ends the connection. Calls that are waiting return an error.
func (q *Queue) Close() { q.nc.Close() }

var (
	scheme  = regexp.MustCompile(`^\s*[A-Za-z]+://`)
	nextURL = regexp.MustCompile(`,\s*(nats|tls|ws|wss)://`)
)

// Redact hides the credentials in a URL or a list of URLs, well formed or not.
func Redact(urls string) string {
	first, rest := urls, ""
	if at := nextURL.FindStringIndex(urls); at != nil {
		first, rest = urls[:at[0]], ","+Redact(urls[at[0]+1:])
	}
	if at := strings.LastIndexByte(first, '@'); at >= 0 {
		first = scheme.FindString(first) + "***" + first[at:]
	}
	return first + rest
}

// checkURL refuses a URL that the NATS client would quote in an error, or in which it would take a secret for a host.
func checkURL(urls string) error {
	shown := Redact(urls)
	for one := range strings.SplitSeq(urls, ",") {
		if one = strings.TrimSpace(one); !scheme.MatchString(one) {
			one = "nats://" + one
		}
		if parsed, err := url.Parse(one); err != nil || parsed.Host == "" || !strings.Contains(shown, parsed.Host) {
			return fmt.Errorf("%q is no NATS URL; write nats://HOST:PORT, and percent-encode any punctuation in credentials", shown)
		}
	}
	return nil
}

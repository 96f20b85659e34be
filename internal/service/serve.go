package service

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"strings"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/queue"
	"github.com/coppice-solver/coppice/worker"
)

// Ports for NATS and Redis are drawn from below the range that systems hand out by themselves,
// so that a port is likely to be free still at the next start.
const firstPort, lastPort = 20000, 32767

// ServeConfig describes a cluster's first machine.
type ServeConfig struct {
	// Of its Links, Redis names a server to use in place of our own, and TLS secures outgoing connections.
	CoordinatorConfig
	Data string
	// NATSListen and RedisListen are HOST:PORT. The default host is the Endpoint's, and the default port, or port 0,
	// is chosen once and kept in the data folder.
	NATSListen, RedisListen string
	// CertFile and KeyFile hold the Endpoint's certificate, for Redis to read.
	CertFile, KeyFile string
	// MaxStorage is queue.ServerConfig's MaxStore.
	MaxStorage int64
	// Worker lacks its Queue and Board. It is nil on a machine that does not solve.
	Worker *worker.Config
}

// Serve runs NATS, Redis, a coordinator and a worker until ctx ends.
func Serve(ctx context.Context, config ServeConfig) error {
	http, err := config.bind()
	if err != nil {
		return err
	}
	defer http.listener.Close()
	beside := net.JoinHostPort(http.address.host, "0")
	m := &machine{ServeConfig: config}
	if m.natsAt, err = config.Endpoint.resolve("--nats-listen", cmp.Or(config.NATSListen, beside)); err != nil {
		return err
	}
	if m.redisAt, err = config.Endpoint.resolve("--redis-listen", cmp.Or(config.RedisListen, beside)); err != nil {
		return err
	}
	if m.folder, err = openFolder(config.Data); err != nil {
		return err
	}
	defer m.folder.close()
	if m.identity, err = m.folder.identity(); err != nil {
		return err
	}

	var b backend
	closeRedis, err := m.startRedis(ctx, &b)
	if err != nil {
		return err
	}
	defer closeRedis()
	closeNATS, err := m.startNATS(ctx, &b)
	if err != nil {
		return err
	}
	defer closeNATS()
	if err := errors.Join(m.folder.save(m.identity), m.folder.write(joinFile, joinText(m.join))); err != nil {
		return fmt.Errorf("write to the data folder: %w", err)
	}

	with := extras{
		ownNATS:      true,
		announcement: Announcement{JoinFile: m.folder.file(joinFile), Join: m.join, Open: !m.natsAt.IP.IsLoopback()},
	}
	if config.Worker != nil {
		if with.worker, err = b.newWorker(*config.Worker); err != nil {
			return err
		}
	}
	return config.coordinate(ctx, http, b, with)
}

// machine is the state of Serve while it starts.
type machine struct {
	ServeConfig
	natsAt, redisAt address
	folder          *folder
	identity        identity
	join            Links
}

func (m *machine) startNATS(ctx context.Context, b *backend) (stop func(), err error) {
	at := settle(m.natsAt, &m.identity.NATSPort, m.Logger.With("server", "NATS"))
	server, err := queue.StartServer(queue.ServerConfig{
		Dir: m.folder.file(natsFolder), Listen: at.String(), Token: m.identity.NATSToken, TLS: m.Endpoint.TLS.Clone(),
		MaxStore: m.MaxStorage, Logger: m.Logger.Named("nats"),
	})
	if err != nil {
		return nil, err
	}
	if b.queue, err = server.Connect(ctx, queue.Config{Name: "coppice serve", Logger: m.Logger}); err != nil {
		server.Close()
		return nil, err
	}
	m.join.NATS = m.joinURL("nats", "tls", url.User(m.identity.NATSToken), at)
	return func() {
		b.queue.Close()
		server.Close()
	}, nil
}

func (m *machine) startRedis(ctx context.Context, b *backend) (stop func(), err error) {
	dial := board.Config{URL: m.Links.Redis, TLS: m.Links.TLS, Logger: m.Logger}
	stopServer := func() error { return nil }
	// A URL with our own password came from our join file, by way of the environment.
	if m.join.Redis = dial.URL; dial.URL == "" || strings.Contains(dial.URL, m.identity.RedisPassword) {
		at := settle(m.redisAt, &m.identity.RedisPort, m.Logger.With("server", "Redis"))
		server, err := board.StartServer(ctx, board.ServerConfig{
			Listen: at.String(), Password: m.identity.RedisPassword, CertFile: m.CertFile, KeyFile: m.KeyFile,
			Dir: m.folder.path, Logger: m.Logger.Named("redis"),
		})
		if err != nil {
			return nil, err
		}
		dial.URL, dial.TLS, stopServer = server.URL(), pinned(m.Endpoint.TLS), server.Close
		m.join.Redis = m.joinURL("redis", "rediss", url.UserPassword("", m.identity.RedisPassword), at)
	}
	if b.board, err = board.Dial(ctx, dial); err != nil {
		return nil, errors.Join(err, stopServer())
	}
	return func() { _, _ = b.board.Close(), stopServer() }, nil
}

func (m *machine) joinURL(plain, secure string, user *url.Userinfo, at address) string {
	u := url.URL{Scheme: plain, User: user, Host: at.public(m.advertisedHost())}
	if m.Endpoint.TLS != nil {
		u.Scheme = secure
	}
	return u.String()
}

// settle gives an address without a port the one that is kept for it, or a new one if that is missing or taken.
// If no port at all is free, the server says why when it starts.
func settle(at address, kept *int, log hclog.Logger) address {
	if at.Port != 0 {
		return at
	}
	old := *kept
	for tries := 0; tries < 100 && (*kept == 0 || !free(at.withPort(*kept))); tries++ {
		*kept = firstPort + rand.IntN(lastPort-firstPort+1)
	}
	if old != 0 && old != *kept {
		log.Warn("another program has taken the port; remote workers need the new join file", "old", old, "new", *kept)
	}
	return at.withPort(*kept)
}

func free(at address) bool {
	probe, err := net.ListenTCP("tcp", at.TCPAddr)
	return err == nil && probe.Close() == nil
}

// pinned trusts exactly the certificate that a server configuration shows. We reach our own Redis by an address that
// the certificate need not name, and may not have its authority.
func pinned(server *tls.Config) *tls.Config {
	if server == nil {
		return nil
	}
	own := server.Certificates[0].Certificate[0]
	return &tls.Config{
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			if !bytes.Equal(state.PeerCertificates[0].Raw, own) {
				return errors.New("the local Redis shows another certificate than ours; restart after changing it")
			}
			return nil
		},
	}
}

package board

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
)

// Config says how to reach Redis or Valkey.
type Config struct {
	// URL is redis://[[user]:password@]host[:port][/database], or rediss:// for TLS.
	URL string
	// TLS replaces the default settings for a rediss:// URL. It does not apply to redis://.
	TLS *tls.Config
	// Logger hears when Redis goes away and comes back. It may be nil.
	Logger hclog.Logger
}

const (
	// OldestRedis is the lowest major version of Redis that serves. Every Valkey does.
	OldestRedis = 7
	// timeout limits a dial, a write and a read. It is short because callers do better to go on without the board.
	timeout = 2 * time.Second
)

var (
	errTooOld = fmt.Errorf("the board needs Redis %d or newer, or Valkey", OldestRedis)
	// The client library's log is global and would repeat each failed dial.
	silenceLibrary = sync.OnceFunc(logging.Disable)
)

// Dial returns a board on Redis. It fails on what waiting cannot cure: a bad URL, refused credentials or certificates,
// a server that is too old. If Redis is merely away, Dial logs that and succeeds, and the board works once Redis is back.
// No error or log line holds the credentials.
func Dial(ctx context.Context, config Config) (Board, error) {
	options, err := clientOptions(config)
	if err != nil {
		return nil, err
	}
	silenceLibrary()
	logger := cmp.Or(config.Logger, hclog.NewNullLogger()).With("redis", options.Addr)
	r := &remote{client: redis.NewClient(options), logger: logger, lifetime: Lifetime}

	// A read of the board's own keys also shows whether the user may touch them.
	err = r.client.HMGet(ctx, key(""), "objective").Err()
	if fatal := cmp.Or(ctx.Err(), incurable(err)); fatal != nil {
		_ = r.Close()
		return nil, fmt.Errorf("connect to Redis at %s: %w", options.Addr, fatal)
	}
	_ = r.note(ctx, "connect", err)
	return r, nil
}

func clientOptions(config Config) (*redis.Options, error) {
	// The parsers' errors quote the URL, and a password with a stray / ? or # would pass for a host name.
	bad := errors.New("the Redis URL must have the form redis://[[user]:password@]host[:port][/database], or " +
		"rediss:// for TLS, with special characters in the password percent-encoded")
	u, err := url.Parse(config.URL)
	if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
		return nil, bad
	}
	options, err := redis.ParseURL(config.URL)
	if err != nil {
		return nil, bad
	}
	if options.TLSConfig != nil && config.TLS != nil {
		options.TLSConfig = config.TLS.Clone()
		options.TLSConfig.ServerName = cmp.Or(config.TLS.ServerName, u.Hostname())
	}
	options.DialTimeout, options.ReadTimeout, options.WriteTimeout = timeout, timeout, timeout
	options.ContextTimeoutEnabled = true
	// One retry gets past a pooled connection that a restart of Redis has broken.
	options.DialerRetries, options.MaxRetries = 1, 1
	options.PoolSize = 8
	options.Protocol, options.DisableIdentity = 2, true
	options.OnConnect = checkServer
	return options, nil
}

// checkServer runs on every new connection, as the server may have been away when Dial looked.
func checkServer(ctx context.Context, conn *redis.Conn) error {
	info, err := conn.Info(ctx, "server").Result()
	var reply redis.Error
	if errors.As(err, &reply) {
		// Hosted servers may withhold INFO. Any other objection will meet the next command too.
		return nil
	}
	if err != nil {
		return err
	}
	return checkVersion(info)
}

// Valkey reports itself here as Redis 7.2.
var versionLine = regexp.MustCompile(`(?m)^redis_version:((\d+)\S*)`)

func checkVersion(info string) error {
	if match := versionLine.FindStringSubmatch(info); match != nil {
		if major, _ := strconv.Atoi(match[2]); major < OldestRedis {
			return &versionError{match[1]}
		}
	}
	return nil
}

// versionError wraps nothing, because the client library strips a layer of wrapping from the errors of OnConnect.
type versionError struct{ version string }

func (e *versionError) Error() string {
	return fmt.Sprintf("the server is Redis %s, but %v", e.version, errTooOld)
}

// incurable explains an error that needs a change of settings, and returns nil for any other.
func incurable(err error) error {
	var (
		old         *versionError
		certificate *tls.CertificateVerificationError
		plain       tls.RecordHeaderError
		network     *net.OpError
		reply       redis.Error
	)
	switch {
	case err == nil:
		return nil
	case errors.As(err, &old):
		return old
	case redis.IsAuthError(err):
		return errors.New("the server refused the user name or password, or wants one")
	case errors.As(err, &certificate), errors.As(err, &plain), errors.As(err, &network) && network.Op == "remote error":
		return fmt.Errorf("TLS failed: %w", err)
	case redis.IsLoadingError(err), redis.IsMaxClientsError(err), redis.IsMasterDownError(err), redis.HasErrorPrefix(err, "BUSY"):
		return nil
	case redis.HasErrorPrefix(err, "unknown command"):
		// This reply quotes the command's arguments, which may be the credentials.
		return errTooOld
	case errors.As(err, &reply):
		return fmt.Errorf("the server refused: %w", err)
	}
	return nil
}

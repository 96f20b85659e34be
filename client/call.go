package client

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"time"
)

const (
	// patience covers a standby's taking over twice. firstPatience covers a server that was started a moment ago,
	// and is short because a server that never answered is most likely not there.
	patience      = 30 * time.Second
	firstPatience = 2 * time.Second
	// silence is how long a server may send nothing before it counts as frozen. A watch hears from it far more often.
	silence = 30 * time.Second
)

var errSilent = errors.New("it has stopped answering")

type request struct {
	method, path string
	upload       *upload
}

// call makes a request until it is answered, and hands the body of a good reply to read.
// Every request of the API is safe to repeat.
func (c *Client) call(ctx context.Context, r request, read func(io.Reader) error) error {
	var outage outage
	for {
		err := c.attempt(ctx, r, read)
		if CodeOf(err) != CodeUnavailable || c.exhausted(&outage) {
			return err
		}
		if err := c.backOff(ctx, &outage, err); err != nil {
			return err
		}
	}
}

// outage is a run of failed attempts.
type outage struct {
	began    time.Time
	attempts int
}

// exhausted reports that the outage has lasted too long, and that every server has had its turn.
func (c *Client) exhausted(o *outage) bool {
	limit := firstPatience
	if c.reached.Load() {
		limit = patience
	}
	return o.attempts >= len(c.servers) && time.Since(o.began) > limit
}

func (c *Client) backOff(ctx context.Context, o *outage, cause error) error {
	if o.attempts == 0 {
		o.began = time.Now()
		if c.reached.Load() {
			c.onRetry(cause)
		}
	}
	o.attempts++
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(min(time.Duration(o.attempts)*50*time.Millisecond, time.Second)):
		return nil
	}
}

// attempt makes a request once. Whatever another attempt might cure comes back as CodeUnavailable.
func (c *Client) attempt(ctx context.Context, r request, read func(io.Reader) error) error {
	turn := c.current.Load()
	server := c.servers[int(turn)%len(c.servers)]
	err := c.exchange(ctx, server, r, read)
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	if CodeOf(err) == CodeUnavailable {
		c.current.CompareAndSwap(turn, turn+1)
	}
	return err
}

func (c *Client) exchange(ctx context.Context, server string, r request, read func(io.Reader) error) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	watchdog := time.AfterFunc(silence, func() { cancel(errSilent) })
	defer watchdog.Stop()

	outgoing, err := http.NewRequestWithContext(ctx, r.method, server+r.path, nil)
	if err != nil {
		return err
	}
	if c.token != "" {
		outgoing.Header.Set("Authorization", "Bearer "+c.token)
	}
	if r.upload != nil {
		r.upload.attach(outgoing)
		go c.probe(ctx, server, watchdog)
	}
	reply, err := c.http.Do(outgoing)
	if err != nil {
		return unreachable(server, err)
	}
	defer reply.Body.Close()
	c.reached.Store(true)
	body := &watchedBody{body: reply.Body, watchdog: watchdog, server: server}
	if reply.StatusCode/100 != 2 {
		return refusal(server, reply, body)
	}
	return read(body)
}

// probe holds the watchdog off for as long as the server answers other requests. An upload needs that, as the server says
// nothing while the file waits for its turn, and is read and stored.
func (c *Client) probe(ctx context.Context, server string, watchdog *time.Timer) {
	health, err := http.NewRequestWithContext(ctx, http.MethodGet, server+"/healthz", nil)
	if err != nil {
		return
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(silence / 6):
		}
		if reply, err := c.http.Do(health); err == nil {
			watchdog.Reset(silence)
			_ = reply.Body.Close()
		}
	}
}

// watchedBody is a reply's body that must keep coming.
type watchedBody struct {
	body     io.Reader
	watchdog *time.Timer
	server   string
}

func (b *watchedBody) Read(p []byte) (int, error) {
	b.watchdog.Reset(silence)
	n, err := b.body.Read(p)
	b.watchdog.Stop()
	if err != nil && !errors.Is(err, io.EOF) {
		err = unreachable(b.server, err)
	}
	return n, err
}

func unreachable(server string, err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		err = wrapper.Err
	}
	var (
		own         *uploadError
		certificate *tls.CertificateVerificationError
		network     *net.OpError
	)
	switch {
	case errors.As(err, &own):
		return own
	case errors.As(err, &certificate), errors.Is(err, http.ErrSchemeMismatch), errors.As(err, &network) && network.Op == "remote error":
		return fmt.Errorf("TLS with %s failed: %w", server, err)
	}
	return &Error{Code: CodeUnavailable, Message: fmt.Sprintf("cannot reach the coordinator at %s: %v", server, err)}
}

// refusal reads an error reply, which may also come from a proxy or from some other program.
func refusal(server string, reply *http.Response, body io.Reader) error {
	text, _ := io.ReadAll(io.LimitReader(body, 1<<20))
	var envelope struct{ Error Error }
	if json.Unmarshal(text, &envelope) == nil && envelope.Error.Code != "" {
		return &envelope.Error
	}
	code := CodeInternal
	switch reply.StatusCode {
	case http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout:
		code = CodeUnavailable
	case http.StatusRequestEntityTooLarge:
		code = CodeTooLarge
	}
	return &Error{Code: code, Message: fmt.Sprintf("%s answered %s: %.120q", server, reply.Status, text)}
}

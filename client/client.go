package client

import (
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
)

// DefaultServer is where `coppice serve` and `coppice coordinator` listen unless told otherwise.
const DefaultServer = "http://127.0.0.1:7420"

// Client talks to one cluster. Its methods may be called concurrently.
//
// A call is repeated for half a minute while the cluster is away or has no leader, and then fails with CodeUnavailable.
// If no server has ever answered this Client, it gives up after two seconds.
type Client struct {
	servers []string
	token   string
	http    *http.Client
	onRetry func(error)

	// current counts the moves from one server to the next.
	current atomic.Uint32
	reached atomic.Bool
}

// Option changes a new Client.
type Option func(*Client)

// WithToken sets the cluster's token.
func WithToken(token string) Option { return func(c *Client) { c.token = token } }

// WithHTTPClient replaces the HTTP client. Leave its Timeout at zero, as uploads and watches take long.
func WithHTTPClient(client *http.Client) Option { return func(c *Client) { c.http = client } }

// WithTLS sets the authorities to trust and the certificate to show. It is an alternative to WithHTTPClient.
func WithTLS(config *tls.Config) Option {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.TLSClientConfig = config.Clone()
	return WithHTTPClient(&http.Client{Transport: transport})
}

// WithOnRetry sets a function that hears, once per outage, why a call is being repeated.
func WithOnRetry(notify func(error)) Option { return func(c *Client) { c.onRetry = notify } }

// New returns a client for the coordinator at a URL such as DefaultServer. It makes no connection.
// The URLs of several coordinators of one cluster may be given with commas between them; the client uses whichever answers.
func New(server string, options ...Option) (*Client, error) {
	c := &Client{http: http.DefaultClient, onRetry: func(error) {}}
	for address := range strings.SplitSeq(server, ",") {
		if address = strings.TrimSpace(address); !strings.Contains(address, "://") {
			address = "http://" + address
		}
		// The error does not quote the URL, which may hold a secret.
		u, err := url.Parse(address)
		if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || strings.ContainsAny(address, "@?#") {
			return nil, errors.New("the server's URL must have the form http://host:port or https://host:port, with no token in it")
		}
		c.servers = append(c.servers, strings.TrimRight(u.String(), "/"))
	}
	for _, option := range options {
		option(c)
	}
	if strings.ContainsFunc(c.token, func(r rune) bool { return r < ' ' || r == 0x7f }) {
		return nil, errors.New("the token holds a control character")
	}
	return c, nil
}

// Job returns a job as it stands.
func (c *Client) Job(ctx context.Context, id string) (Job, error) {
	return fetch[Job](ctx, c, request{method: http.MethodGet, path: jobPath(id)})
}

// Jobs lists the jobs, without their histories.
func (c *Client) Jobs(ctx context.Context) ([]Job, error) {
	list, err := fetch[struct{ Jobs []Job }](ctx, c, request{method: http.MethodGet, path: "/v1/jobs"})
	return list.Jobs, err
}

// Detail returns a job's tree, strategies and timeline.
func (c *Client) Detail(ctx context.Context, id string) (Detail, error) {
	return fetch[Detail](ctx, c, request{method: http.MethodGet, path: jobPath(id) + "/detail"})
}

// Solution returns the solution file of a job's best solution so far, or the file that says that the job is infeasible.
// With neither, it fails with CodeNoSolution.
func (c *Client) Solution(ctx context.Context, id string) ([]byte, error) {
	return c.download(ctx, jobPath(id)+"/solution")
}

// Plot returns an SVG picture of a job's best solution. The error has CodeNoSolution if there is nothing to draw.
func (c *Client) Plot(ctx context.Context, id string) ([]byte, error) {
	return c.download(ctx, jobPath(id)+"/plot")
}

func (c *Client) download(ctx context.Context, path string) (file []byte, err error) {
	err = c.call(ctx, request{method: http.MethodGet, path: path}, func(body io.Reader) (err error) {
		file, err = io.ReadAll(body)
		return err
	})
	if err != nil {
		return nil, err
	}
	return file, nil
}

// Pause takes a job off its slots and stops its clock. It keeps its solutions and its tree.
func (c *Client) Pause(ctx context.Context, id string) (Job, error) {
	return fetch[Job](ctx, c, request{method: http.MethodPost, path: jobPath(id) + "/pause"})
}

// Resume continues a paused job.
func (c *Client) Resume(ctx context.Context, id string) (Job, error) {
	return fetch[Job](ctx, c, request{method: http.MethodPost, path: jobPath(id) + "/resume"})
}

// Cancel ends a job for good. Its best solution and its bound remain.
func (c *Client) Cancel(ctx context.Context, id string) (Job, error) {
	return fetch[Job](ctx, c, request{method: http.MethodPost, path: jobPath(id) + "/cancel"})
}

// Delete removes a job with its solution.
func (c *Client) Delete(ctx context.Context, id string) error {
	return c.call(ctx, request{method: http.MethodDelete, path: jobPath(id)}, ignoreBody)
}

// Workers lists the workers that the coordinator hears from.
func (c *Client) Workers(ctx context.Context) ([]Worker, error) {
	list, err := fetch[struct{ Workers []Worker }](ctx, c, request{method: http.MethodGet, path: "/v1/workers"})
	return list.Workers, err
}

func jobPath(id string) string { return "/v1/jobs/" + segment(id) }

func fetch[Reply any](ctx context.Context, c *Client, r request) (reply Reply, err error) {
	err = c.call(ctx, r, func(body io.Reader) error {
		text, err := io.ReadAll(body)
		if err != nil {
			return err
		}
		return decode(text, &reply)
	})
	return reply, err
}

func decode(text []byte, reply any) error {
	if err := json.Unmarshal(text, reply); err != nil {
		return fmt.Errorf("the server's reply is not that of a Coppice coordinator: %w", err)
	}
	return nil
}

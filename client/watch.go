package client

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
)

// Wait returns a job once it has ended. See Watch.
func (c *Client) Wait(ctx context.Context, id string) (Job, error) {
	return c.Watch(ctx, id, func(Job) {})
}

// Watch calls seen with a job as it stands and again as it changes, the last time when it has ended, and returns it.
// States may be skipped or repeated; Job.History misses no solution.
//
// Once a server has answered this Client, Watch rides out an outage of any length. If ctx ends first, it returns the
// last state seen with ctx's error, and the job goes on.
func (c *Client) Watch(ctx context.Context, id string, seen func(Job)) (last Job, err error) {
	var outage outage
	follow := func(body io.Reader) error {
		for events := bufio.NewReader(body); !last.Status.Ended(); {
			data, err := nextJobEvent(events)
			if err != nil {
				return err
			}
			var job Job
			if err := decode(data, &job); err != nil {
				return err
			}
			last, outage.attempts = job, 0
			seen(job)
		}
		return nil
	}
	for {
		err := c.attempt(ctx, request{method: http.MethodGet, path: jobPath(id) + "/events"}, follow)
		if CodeOf(err) != CodeUnavailable || !c.reached.Load() && c.exhausted(&outage) {
			return last, err
		}
		if err := c.backOff(ctx, &outage, err); err != nil {
			return last, err
		}
	}
}

// nextJobEvent returns the data of the next server-sent event of type "job".
func nextJobEvent(events *bufio.Reader) ([]byte, error) {
	var name, data []byte
	for {
		line, err := events.ReadBytes('\n')
		if errors.Is(err, io.EOF) {
			return nil, &Error{Code: CodeUnavailable, Message: "the coordinator closed the connection"}
		}
		if err != nil {
			return nil, err
		}
		line = bytes.TrimRight(line, "\r\n")
		field, value, _ := bytes.Cut(line, []byte(":"))
		switch {
		case len(line) == 0 && string(name) == "job":
			return data, nil
		case len(line) == 0:
			name, data = nil, nil
		case string(field) == "event":
			name = bytes.TrimSpace(value)
		case string(field) == "data":
			data = append(data, value...)
		}
	}
}

package slot

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// download is the parent's fetch of an artefact that the solver has asked for.
type download struct {
	// done is nil unless a fetch is under way.
	done   chan fetched
	cancel context.CancelFunc
	// awaited says that the solver has asked, and has not been heard of since the answer.
	awaited bool
}

type fetched struct {
	content []byte
	err     error
}

// begin starts a fetch, which ends with an error if the task is told to stop.
func (d *download) begin(ctx context.Context, link Link, hash string) {
	ctx, cancel := context.WithCancel(ctx)
	done := make(chan fetched, 1)
	*d = download{done: done, cancel: cancel, awaited: true}
	go func() {
		defer cancel()
		got := fetched{err: errors.New("this slot has no object store")}
		if link.Artefact != nil {
			got.content, got.err = link.Artefact(ctx, hash)
		}
		done <- got
	}()
}

// end gives up a fetch that is under way, and waits for it.
func (d *download) end() {
	if d.done != nil {
		d.cancel()
		<-d.done
	}
}

// deliver answers the child's request.
func (r *run) deliver(got fetched) {
	r.download.done = nil
	o := r.nextOrder()
	if got.err != nil {
		o.NoArtefact = got.err.Error()
		r.artefactLost = errors.Is(got.err, ErrUnusable)
		return
	}
	o.Artefact, o.artefact = true, got.content
}

var errNoArtefact = errors.New("cannot fetch the artefact")

// Artefact asks the parent, which always answers, and soon once the task is told to stop.
func (e *env) Artefact() ([]byte, error) {
	if e.task.Artefact == "" {
		return nil, nil
	}
	began := time.Now()
	e.mu.Lock()
	e.send(event{Need: true})
	e.mu.Unlock()
	answer := <-e.artefacts
	e.waited.Add(int64(time.Since(began)))
	e.alive.Store(true)
	if !answer.Artefact {
		return nil, fmt.Errorf("%w: %s", errNoArtefact, answer.NoArtefact)
	}
	return answer.artefact, nil
}

package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/coppice-solver/coppice/client"
)

const (
	// eventGap thins the events of a busy job, as each carries the whole history. The last event is never held back.
	eventGap = 250 * time.Millisecond
	// keepAlive is well below the silence after which clients and proxies give up.
	keepAlive = 5 * time.Second
)

func (j *jobRoutes) events(w http.ResponseWriter, r *http.Request) error {
	states, err := j.Coordinator.Watch(r.Context(), r.PathValue("job"))
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	// This keeps nginx from holding the stream back.
	w.Header().Set("X-Accel-Buffering", "no")
	stream(w, states)
	return nil
}

// stream returns when the states end or the client goes. A client that misses the job's end asks again, and hears why.
func stream(w http.ResponseWriter, states <-chan client.Job) {
	control := http.NewResponseController(w)
	tick := time.NewTicker(eventGap)
	defer tick.Stop()
	var (
		pending *client.Job
		sent    time.Time
	)
	for {
		select {
		case job, open := <-states:
			if !open {
				return
			}
			pending = &job
		case <-tick.C:
		}
		var text string
		switch quiet := time.Since(sent); {
		case pending != nil && (quiet >= eventGap || pending.Status.Ended()):
			data, err := json.Marshal(pending)
			if err != nil {
				return
			}
			text, pending = fmt.Sprintf("event: job\ndata: %s\n\n", data), nil
		case quiet >= keepAlive:
			text = ":\n\n"
		default:
			continue
		}
		sent = time.Now()
		_ = control.SetWriteDeadline(sent.Add(stall))
		if _, err := fmt.Fprint(w, text); err != nil || control.Flush() != nil {
			return
		}
	}
}

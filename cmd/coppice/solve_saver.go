package main

import (
	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/shared/output"
)

// saver writes each better solution of a running job. A slow disk makes it skip some, and never holds up the job.
type saver struct {
	// latest holds the newest state of the job that has not been looked at.
	latest chan client.Job
	done   chan struct{}
}

// startSaver writes nothing to a pipe or a stream, which takes only the last solution.
func startSaver(target solutionFlag, fetch func(client.Job) ([]byte, error), logger hclog.Logger) *saver {
	s := &saver{latest: make(chan client.Job, 1), done: make(chan struct{})}
	wanted := target != "" && target != toStdout && output.Replaceable(string(target))
	go func() {
		defer close(s.done)
		var saved *float64
		for job := range s.latest {
			if !wanted || job.Objective == nil || job.Status.Ended() || (saved != nil && *saved == *job.Objective) {
				continue
			}
			saved = job.Objective
			content, err := fetch(job)
			if err == nil && content != nil {
				err = output.Write(string(target), content)
			}
			if err != nil {
				logger.Warn("the best solution so far was not saved", "error", err)
			}
		}
	}()
	return s
}

// see must be called by one goroutine only.
func (s *saver) see(job client.Job) {
	select {
	case <-s.latest:
	default:
	}
	s.latest <- job
}

// stop returns once no write is in progress.
func (s *saver) stop() {
	close(s.latest)
	<-s.done
}

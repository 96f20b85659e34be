package coordinator

import (
	"errors"
	"fmt"

	"github.com/coppice-solver/coppice/shared/queue"
)

// The errors that callers tell apart, with errors.Is.
var (
	ErrNotFound = errors.New("no such job")
	// ErrNotLeader says that this coordinator is standing by. A change that was under way may have been made.
	ErrNotLeader = errors.New("this coordinator is not the leader")
	// ErrConflict says that a request does not fit a job's state, or that a key belongs to another submission.
	ErrConflict = errors.New("the request conflicts with the job")
	ErrInvalid  = errors.New("the submission is not valid")
	// ErrStorage says that there is no room to store a change.
	ErrStorage    = queue.ErrStorage
	ErrNoSolution = errors.New("the job has no solution")
)

// refusal is one of the errors above, in words of its own.
type refusal struct {
	sort error
	text string
}

func refuse(sort error, format string, args ...any) error {
	return &refusal{sort: sort, text: fmt.Sprintf(format, args...)}
}

func (r *refusal) Error() string { return r.text }
func (r *refusal) Unwrap() error { return r.sort }

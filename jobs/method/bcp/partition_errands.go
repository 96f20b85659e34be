package bcp

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/wire"
)

// A round of exact pricing begins in the node's own task. What is left of it when the budget ends goes out as errands,
// which hand on their own rest in turn. The node's next task puts the answers together to a bound and columns.

// Piece is a subproblem of exact pricing, in the kind's own numbers.
type Piece []int32

// soloPricing is how long a task prices alone while other slots have no node to work on.
const soloPricing = time.Second

type round struct {
	query *Query
	rest  []Piece
}

// errand has all that a slot needs to search some pieces.
type errand struct {
	Signature uint64    `cbor:"1,keyasint"`
	Terms     terms     `cbor:"2,keyasint"`
	Least     []float64 `cbor:"3,keyasint"`
	Pieces    []Piece   `cbor:"4,keyasint"`
	// From is the hash of what made the errand, so that no errand is like an earlier one of its round.
	From digest `cbor:"5,keyasint"`
}

type digest = [sha256.Size]byte

// answer is the result of an errand, or of the task that began the round.
type answer struct {
	Signature uint64 `cbor:"1,keyasint"`
	// Done is the hash of the errand, and Sent has those of the errands that took over from it.
	Done    digest    `cbor:"2,keyasint"`
	Sent    []digest  `cbor:"3,keyasint,omitempty"`
	Least   []float64 `cbor:"4,keyasint"`
	Columns []Column  `cbor:"5,keyasint,omitempty"`
	// Base and Cutoff come with the first answer: the value of the duals, and up to where it holds.
	Base   float64 `cbor:"6,keyasint,omitempty"`
	Cutoff float64 `cbor:"7,keyasint,omitempty"`
}

// deadlineEnv ends a task before its budget does.
type deadlineEnv struct {
	jobs.Env
	// deadline is zero for none.
	deadline time.Duration
}

func (e *deadlineEnv) Stopped() bool {
	return e.Env.Stopped() || e.deadline > 0 && e.Elapsed() >= e.deadline
}

func (f *partitioner) solve(r *method.Run) (wire.Outcome, error) {
	task := *r.Task
	task.Bound = max(task.Bound, f.gather(task.Answers))
	r.Task, r.Env, f.pending, f.failure = &task, &deadlineEnv{Env: r.Env}, nil, nil
	if err := f.supply(r); err != nil {
		return wire.Outcome{}, err
	}
	outcome, err := f.engine.Solve(r)
	if err = errors.Join(err, f.failure); err != nil {
		f.engine.master.broken = true
		return wire.Outcome{}, err
	}
	if f.pending != nil && outcome.Nodes == 0 && task.Parts > 0 && outcome.Proof.Bound < inf {
		// With the columns of its solution, the LP comes back to the same value in any slot.
		q := f.pending.query
		f.handOn(outcome.Proof, q, f.pending.rest, task.Parts, answer{Columns: f.columns(q.Used), Base: q.Base, Cutoff: r.Cutoff()})
	}
	return outcome, nil
}

// searchAll reports whether it has finished a round of exact pricing.
func (f *partitioner) searchAll(q *Query) bool {
	env, inTree := q.Env.(*deadlineEnv)
	if !inTree || q.Stopped() {
		return false
	}
	if q.Task.Slots > 1 && q.Task.Idle {
		env.deadline = q.Elapsed() + soloPricing
	}
	rest, err := f.searchPieces(q, f.Pieces(q))
	if err == nil && len(rest) == 0 {
		env.deadline = 0
		return true
	}
	f.failure, env.deadline = errors.Join(f.failure, err), 1
	if len(q.cutDuals) == 0 {
		f.pending = &round{q, rest}
	}
	return false
}

// searchPieces returns those that are left when the task is stopped. It always makes a start.
func (f *partitioner) searchPieces(q *Query, pieces []Piece) ([]Piece, error) {
	for first := true; len(pieces) > 0 && (first || !q.Stopped()); first = false {
		rest, err := f.Search(q, pieces[0])
		if err != nil {
			return nil, err
		}
		pieces = pieces[1:]
		if len(rest) > 0 {
			pieces = slices.Concat(rest, pieces)
		}
	}
	return pieces, nil
}

// handOn completes an answer, and deals the pieces that are left out to at most so many errands.
func (f *partitioner) handOn(proof *wire.Proof, q *Query, rest []Piece, errands int, a answer) {
	a.Signature, a.Least, a.Columns = f.engine.signature, q.Least, append(a.Columns, f.columns(q.found())...)
	errands = min(errands, len(rest))
	for first := range errands {
		e := errand{Signature: a.Signature, Terms: q.terms, Least: q.Least, From: a.Done}
		for at := first; at < len(rest); at += errands {
			e.Pieces = append(e.Pieces, rest[at])
		}
		data := encode(e)
		proof.Errands, a.Sent = append(proof.Errands, data), append(a.Sent, sha256.Sum256(data))
	}
	proof.Answer = encode(a)
}

func (f *partitioner) runErrand(r *method.Run) (wire.Outcome, error) {
	var e errand
	if err := wire.DecodeAs(version, r.Task.Node, &e); err != nil {
		return wire.Outcome{}, fmt.Errorf("the errand is damaged: %w", err)
	}
	outcome := wire.Outcome{Proof: &wire.Proof{Bound: -inf, Cutoff: inf}}
	if e.Signature != f.engine.signature {
		outcome.Proof.Answer = encode(answer{}) // The round is void, and the node begins another.
		return outcome, nil
	}
	q := f.newQuery(r, e.Terms, nil)
	q.Least = e.Least
	rest, err := f.searchPieces(q, e.Pieces)
	errands := max(1, r.Task.Parts-1)
	if slices.EqualFunc(rest, e.Pieces, slices.Equal) {
		errands = max(errands, 2)
		if len(rest) == 1 {
			return outcome, nil // Without an answer it comes again, with a larger budget.
		}
	}
	f.handOn(outcome.Proof, q, rest, errands, answer{Done: sha256.Sum256(r.Task.Node)})
	return outcome, err
}

// gather supplies the columns of a round, and returns its bound. That is -Inf unless every errand has answered.
func (f *partitioner) gather(answers [][]byte) float64 {
	var first answer
	least, awaited := make([]float64, len(f.Blocks)), map[digest]bool{{}: true}
	for at, data := range answers {
		var a answer
		if wire.DecodeAs(version, data, &a) != nil || a.Signature != f.engine.signature || !awaited[a.Done] {
			return -inf
		}
		delete(awaited, a.Done)
		if at == 0 {
			first = a
		}
		for _, sent := range a.Sent {
			awaited[sent] = true
		}
		for b, cost := range a.Least {
			least[b] = min(least[b], cost)
		}
		f.engine.Supply(a.Columns)
	}
	if len(awaited) > 0 {
		return -inf
	}
	for b, cost := range least {
		first.Base += f.engine.problem.Blocks[b] * cost
	}
	return min(first.Base, first.Cutoff)
}

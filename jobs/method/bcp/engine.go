package bcp

import (
	"hash/fnv"
	"time"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// version is the format version of nodes and pool entries, which checkpoints store.
const version = 1

// Engine solves one Problem in one slot, and keeps its LP from task to task.
type Engine struct {
	problem *Problem
	// signature tells this formulation from any other, such as another release makes of the same instance.
	signature uint64
	master    *master
	cutPool   cutPool
	// supplied has the columns that wait to enter the LP, and known the hashes of the pool entries sent or read.
	supplied []Column
	known    map[uint64]bool
	// pseudocosts goes by term.
	pseudocosts branching.Pseudocosts
	// root is the last bound of the root that this slot has seen, which fixes variables in every node.
	root *certificate
	// rounding is the time that has gone into Problem.Round, and working that of all finished tasks.
	rounding, working time.Duration
}

// New keeps the problem, which must not change.
func New(p *Problem) *Engine {
	hash := fnv.New64a()
	hash.Write(encode([]any{p.Offset, p.Terms, p.Variables, p.Rows}))
	return &Engine{problem: p, signature: hash.Sum64()}
}

// Replace makes the engine, which may be the zero value, a new one for another problem, but for its HiGHS instance.
// Problems with different names share no nodes or cuts, even if their LPs are equal.
func (e *Engine) Replace(p *Problem, name []byte) {
	next, hash := New(p), fnv.New64a()
	hash.Write(name)
	next.signature ^= hash.Sum64()
	if e.master != nil {
		next.master = &master{Problem: p, lp: e.master.lp, broken: true}
	}
	*e = *next
}

// node is a subproblem. The root is stored as no bytes at all.
type node struct {
	Signature uint64                  `cbor:"1,keyasint"`
	Changes   []branching.BoundChange `cbor:"2,keyasint,omitempty"`
	Rules     []Rule                  `cbor:"3,keyasint,omitempty"`

	// fixed follows from reduced costs above the node. It is not stored, as it is long and mostly found again at once.
	fixed *fixings
	// from is the branch that made the node in this task, if any.
	from *branch
}

type fixings struct {
	changes []branching.BoundChange
	above   *fixings
}

func encode(value any) []byte {
	return wire.MustEncodeAs(version, value)
}

// decode reads a node. One from another formulation stands for the root, which holds it.
func (e *Engine) decode(data []byte) (node, error) {
	n, err := subtree.Codec[node]{Version: version, Check: func(n node) error {
		if n.Signature != e.signature {
			return nil
		}
		return branching.CheckColumns(n.Changes, len(e.problem.Terms))
	}}.Decode(data)
	if n.Signature != e.signature {
		n = node{Signature: e.signature}
	}
	return n, err
}

// Solve does a subtree task.
func (e *Engine) Solve(r *method.Run) (wire.Outcome, error) {
	top, err := e.decode(r.Task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	s, err := e.begin(r)
	if err != nil {
		return wire.Outcome{}, err
	}
	outcome, err := method.Tree[node]{Expand: s.expand, Encode: subtree.Codec[node]{Version: version}.Encode}.Search(r, top)
	e.working += r.Elapsed()
	if err != nil {
		e.master.broken = true
		return outcome, err
	}
	outcome.Pool = e.share()
	return outcome, nil
}

// begin brings the LP up to date. A task that calls for other care than the last starts from a new one.
func (e *Engine) begin(r *method.Run) (*search, error) {
	if e.master == nil {
		lp, err := r.Highs()
		if err != nil {
			return nil, err
		}
		e.master = &master{Problem: e.problem, lp: &siftedLP{Solver: lp}, broken: true}
	}
	if e.master.broken || r.Task.Care() != e.master.care {
		if err := e.master.load(r.Task.Care()); err != nil {
			return nil, err
		}
	}
	n := len(e.problem.Terms)
	s := &search{Engine: e, Point: Point{Run: r, X: make([]float64, n), Lower: make([]float64, n), Upper: make([]float64, n)}}
	e.receive(r.Pool())
	return s, nil
}

// Supply puts columns into the LP, as those of a good solution. It is for a call from within Problem.Round.
func (e *Engine) Supply(columns []Column) { e.supplied = append(e.supplied, columns...) }

package refine

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Relaxation is the LP of a state. Its cuts need hold only for that state. Its Round offers only what is a solution of the
// real problem, which a Whole point need not be.
type Relaxation[S any] struct {
	bcp.Problem
	// Refine is asked at every node of the tree, once cutting has ended. With false the engine branches. With true the node
	// is replaced by the states, which hold all its solutions below the cutoff. At the root, where Depth is zero, that is a
	// round of refinement. The point's Lower and Upper have what branching and reduced costs have fixed; below the root the
	// states must take that over, or their work is done twice. Refine may raise the node's bound. If it returns false as
	// the run is stopped, it is asked again in a later task.
	//
	// A Whole point that is no solution must be cut off by Separate or be refined here.
	Refine func(p *bcp.Point, bound *float64) (states []S, refined bool)
}

// Engine refines LPs for as long as the kind asks for it, and solves the last by branch and cut. A slot keeps it from task
// to task, and it keeps the LP of the last state.
type Engine[S any] struct {
	loop  Loop[branched[S]]
	build func(S) *Relaxation[S]

	// key is the stored form of the state that the engine has loaded, and empty says that this has no solution.
	key    []byte
	empty  bool
	engine bcp.Engine
	// refined collects what Refine returns during a round.
	refined []branching.Open[branched[S]]
}

// branched is a node of a state's tree.
type branched[S any] struct {
	State S      `cbor:"1,keyasint"`
	Node  []byte `cbor:"2,keyasint,omitempty"`
}

// New takes the Version and First of a Loop. build must give the same LP for a state in every slot, or nil if it finds
// that the state has no solution.
func New[S any](version int, first S, build func(state S) *Relaxation[S]) *Engine[S] {
	e := &Engine[S]{build: build}
	e.loop = Loop[branched[S]]{Version: version, First: branched[S]{State: first}, Round: e.round}
	return e
}

// Solve does a subtree task.
func (e *Engine[S]) Solve(r *method.Run) (wire.Outcome, error) { return e.loop.Solve(r) }

func (e *Engine[S]) load(state S) error {
	key, err := wire.EncodeAs(version, state)
	if err != nil {
		return fmt.Errorf("store a relaxation: %w", err)
	}
	if bytes.Equal(key, e.key) {
		return nil
	}
	relaxation := e.build(state)
	e.key, e.empty = key, relaxation == nil
	if e.empty {
		return nil
	}
	relaxation.Leave = func(p *bcp.Point, bound *float64) bool {
		states, refined := relaxation.Refine(p, bound)
		for _, state := range states {
			e.refined = append(e.refined, branching.Open[branched[S]]{Node: branched[S]{State: state}, Bound: *bound})
		}
		return refined
	}
	e.engine.Replace(&relaxation.Problem, key)
	return nil
}

func (e *Engine[S]) round(r *method.Run, node branched[S]) (Step[branched[S]], error) {
	step := Step[branched[S]]{Done: true}
	if err := e.load(node.State); err != nil || e.empty {
		return step, err
	}
	r.Task.Node, e.refined = node.Node, nil
	outcome, err := e.engine.Solve(r)
	if err != nil {
		return step, err
	}
	step.Done, step.Bound, step.Nodes = outcome.Nodes > 0, outcome.Proof.Bound, outcome.Nodes
	for _, child := range outcome.Proof.Children {
		step.Children = append(step.Children, branching.Open[branched[S]]{Node: branched[S]{node.State, child.Node}, Bound: child.Bound})
	}
	// The cuts are of no use to other states.
	if !step.Done || len(step.Children) > 0 {
		step.Pool = outcome.Pool
	}
	// The nodes whose LP is loaded come first.
	step.Children = slices.Concat(e.refined, step.Children)
	return step, nil
}

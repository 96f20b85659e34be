package mip

import (
	"errors"
	"strconv"

	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// A task of the tree has one of three sorts of node:
//
//   - the root, of which it makes an artefact: the presolved model with its cuts;
//   - a bundle of open nodes, in the columns of an artefact;
//   - bound changes on the standard form, as the first release stored them.

const (
	// engineSetting names the tree's tasks.
	engineSetting = "branch-and-cut"
	// firstLeafSetting was their name in the first release, whose tasks may still wait in a queue.
	firstLeafSetting = "leaf"
	// knowledgePool names the entries in which the slots' engines tell each other what they have learned.
	knowledgePool = "engine"
	// mostHeard is how many of those a task reads, the newest first. More would cost time and add little.
	mostHeard = 32
	// glanceWork is the work that a node with bound changes gets before it gets a root of its own: about a tenth of a second.
	glanceWork = 1e8
)

// warmEngine is what a slot keeps of a job's tree from one task to the next.
type warmEngine struct {
	*branchcut.Engine
	of engineKey
	// name is its key in the pool, and heard the serial of each other's last entry.
	name  string
	heard map[string]uint64
	// handedBack has the bundles of the last task by their stored form, as they still have their bases.
	handedBack map[string]branchcut.Bundle
}

// engineKey is what must stay the same for an engine to be used again.
type engineKey struct {
	job, artefact string
	alarms        int
	strict        bool
}

func (r *run) engineKey(artefact string) engineKey {
	return engineKey{job: r.task.Ticket.Job, artefact: artefact, alarms: r.task.Alarms, strict: r.task.Care() > 0}
}

// keep makes an engine the slot's warm one.
func (r *run) keep(e *branchcut.Engine, artefact string) {
	r.warm = &warmEngine{Engine: e, of: r.engineKey(artefact), name: strconv.FormatUint(r.task.Ticket.ID, 10), heard: map[string]uint64{}}
}

// searchTree does a task of the tree.
func (r *run) searchTree() (wire.Outcome, error) {
	if r.task.Artefact != "" {
		return r.searchBundle()
	}
	changes, err := r.form.Codec().Decode(r.task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	box := r.form.Box(changes)
	if r.form.Crossed(box) {
		return r.outcomeOf(form.NoSolution()), nil
	}
	if r.blackbox.HasRay(false, r.Interrupted) {
		return r.rescue(changes)
	}
	r.warm = nil
	if len(changes) > 0 {
		if result, closed := r.glance(box); closed {
			return r.handBack(result, 0), nil
		}
	}
	e, result := branchcut.Prepare(r.form.Within(box), &engineHost{run: r}, r.engineOptions(), r.limits())
	if beyondEngine(result) {
		return r.rescue(changes)
	}
	return r.handBackRoot(e, result), nil
}

// glance searches a node briefly, with no work on its root. A tree of the first release may have thousands of open nodes, and
// most of them close in less time than cuts and heuristics would take.
func (r *run) glance(box form.Box) (result branchcut.Result, closed bool) {
	options := r.engineOptions()
	options.NoPresolve, options.NoCuts, options.NoHeuristics = true, true, true
	_, result = branchcut.Prepare(r.form.Within(box), glanceHost{&engineHost{run: r}}, options, branchcut.Limits{Work: glanceWork})
	return result, len(result.Open) == 0 && !result.Unbounded
}

// glanceHost asks for no nodes, as those of a glance are not kept.
type glanceHost struct{ *engineHost }

func (glanceHost) Yield() bool { return false }

// beyondEngine reports whether a search got nowhere, and would not in a second try.
func beyondEngine(result branchcut.Result) bool {
	return result.Unbounded || result.Stuck > 0 && result.Nodes <= 1
}

// resumeRoot goes on with a root whose work was interrupted.
func (r *run) resumeRoot(root *branchcut.Root) (wire.Outcome, error) {
	r.warm = nil
	e, result := branchcut.Resume(root, &engineHost{run: r}, r.engineOptions(), r.limits())
	if !beyondEngine(result) {
		return r.handBackRoot(e, result), nil
	}
	// What holds for the whole model holds for this node. But a child on the standard form cannot stand below an artefact.
	outcome, err := r.rescue(nil)
	if outcome.Proof != nil {
		outcome.Proof.Children = nil
	}
	return outcome, err
}

func (r *run) searchBundle() (wire.Outcome, error) {
	if err := r.warmUp(); err != nil {
		return wire.Outcome{}, err
	}
	w := r.warm
	if w.Root().Unfinished {
		return r.resumeRoot(w.Root())
	}
	nodes, known := w.handedBack[string(r.task.Node)]
	w.handedBack = nil
	if !known {
		var err error
		if nodes, err = branchcut.DecodeBundle(r.task.Node, w.Root()); err != nil {
			return wire.Outcome{}, err
		}
	}
	r.hearOthers()
	result := w.Search(nodes, &engineHost{run: r}, r.limits())
	if beyondEngine(result) {
		r.warm = nil
		return wire.Outcome{}, errors.New("a node's LP is beyond floating point, rational arithmetic and HiGHS")
	}
	parts := 1
	if r.task.Idle || r.Wanted() {
		parts = r.task.Parts
	}
	outcome := r.handBack(result, parts)
	outcome.Pool = []wire.PoolEntry{{Pool: knowledgePool, Artefact: r.task.Artefact, Key: w.name, Data: w.Tell()}}
	return outcome, nil
}

// warmUp loads the task's artefact, unless the slot has an engine for it that has not leaned on a solution which the job lacks.
func (r *run) warmUp() error {
	if w := r.warm; w != nil && w.of == r.engineKey(r.task.Artefact) && w.Cutoff() >= min(r.Cutoff(), w.Root().Cutoff) {
		return nil
	}
	r.warm = nil
	data, err := r.Artefact()
	if err != nil {
		return err
	}
	root, err := branchcut.DecodeRoot(data, r.form.NumCols())
	if err != nil {
		return err
	}
	r.keep(branchcut.New(root, r.engineOptions()), r.task.Artefact)
	return nil
}

func (r *run) hearOthers() {
	w, pool, count := r.warm, r.Pool(), 0
	for k := len(pool) - 1; k >= 0 && count < mostHeard; k-- {
		entry := &pool[k]
		if entry.Pool != knowledgePool || entry.Artefact != r.task.Artefact || entry.Key == w.name || w.heard[entry.Key] == entry.Serial {
			continue
		}
		w.heard[entry.Key] = entry.Serial
		count++
		_ = w.Hear(entry.Key, entry.Data, r.Cutoff()) // An entry only saves time, so one that cannot be read is passed over.
	}
}

func (r *run) limits() branchcut.Limits { return branchcut.Limits{DepthFirst: r.task.DepthFirst} }

// handBackRoot is handBack for a new engine, whose root becomes the artefact.
func (r *run) handBackRoot(e *branchcut.Engine, result branchcut.Result) wire.Outcome {
	if len(result.Open) == 0 {
		return r.handBack(result, 0)
	}
	artefact := e.Root().Encode()
	r.keep(e, wire.Hash(artefact))
	outcome := r.handBack(result, r.task.Parts)
	outcome.Proof.Artefact = artefact
	return outcome
}

// handBack states a search's result, with its open nodes in about so many bundles.
func (r *run) handBack(result branchcut.Result, parts int) wire.Outcome {
	outcome := subtree.Proven(r.form.Lattice, result.Bound, result.Cutoff)
	outcome.Nodes = result.Nodes
	if result.Safe {
		outcome.Proof.Level = wire.Safe
	}
	bundles := map[string]branchcut.Bundle{}
	for _, bundle := range branchcut.Bundles(result.Open, parts) {
		bound, estimate := bundle.Bound()
		child := wire.Child{Node: bundle.Encode(), Bound: r.form.Lattice.RoundUp(bound), Estimate: &estimate}
		outcome.Proof.Children = append(outcome.Proof.Children, child)
		bundles[string(child.Node)] = bundle
	}
	if r.warm != nil {
		r.warm.handedBack = bundles
	}
	return outcome
}

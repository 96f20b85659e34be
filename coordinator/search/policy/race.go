package policy

import (
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// eligibleRacers lists the settings that may start on the whole root, or that run there.
func (r *round) eligibleRacers() []jobs.Setting {
	root := r.Tree.Root()
	if root.Closed() || root.Hopeless() {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(r.Plan.Racers), func(s jobs.Setting) bool {
		return slices.Contains(r.Memory.Retired, s.Name) || !s.Opaque && root.Divided()
	})
}

// racerShare is the number of slots that racers should have now.
func (r *round) racerShare() int {
	switch {
	case !r.hasTree():
		// One up to 3 slots, two up to 7, and so on: the best of several runs gains little from each further one.
		return min(max(1, bits.Len(uint(r.Slots))-1), len(r.eligibleRacers()))
	case r.Tree.Root().Divided(), r.solutionsComeFirst():
		// A racer that began after the tree would have all of its lead to make up.
		return len(r.running(isRacer))
	}
	return min(r.mostRacers(), len(r.eligibleRacers()))
}

// solutionsComeFirst reports whether a job's only spare slot is better spent on neighbourhoods than on a racer: for one try at a first
// solution, and while the gap is so wide that no solve will end at its root.
func (r *round) solutionsComeFirst() bool {
	bandit, bound := &r.Memory.Bandit, r.Tree.Root().Bound()
	switch {
	case r.Slots != r.tuning.Racers.LeastSlots || !bandit.usable(r.Solutions):
		return false
	case r.Solutions == 0:
		return bandit.Fruitless == 0
	}
	return bound > -inf && wire.Gap(r.Incumbent, bound) > r.tuning.Shares.WideGap
}

// mostRacers is the number that may run beside a tree.
func (r *round) mostRacers() int {
	if r.Slots < r.tuning.Racers.LeastSlots {
		return 0
	}
	return 1 + bits.Len(uint(r.Slots/r.tuning.Racers.SecondFrom))
}

func (r *round) startRacer(mix mix) bool {
	if len(r.Plan.Racers) == 0 {
		return false
	}
	running := r.running(isRacer)
	// Where the root cannot be divided, racing is all that spare slots can do for the bound.
	divisible := r.hasTree() || r.Tree.Root().Divided()
	if divisible && len(running) >= mix.racers {
		return false
	}
	for _, setting := range r.eligibleRacers() {
		if !slices.ContainsFunc(running, named(setting.Name)) {
			return r.start(r.slice(setting, r.Tree.Root()))
		}
	}
	return false
}

// retireRacers gives the tree the slots of the racers that no longer seem worth one.
func (r *round) retireRacers() {
	if !r.hasTree() {
		return
	}
	for i, t := range r.running(isRacer) {
		tried := r.Now-t.Started >= r.tuning.Racers.Trial
		nodesLackSlots := r.Tree.Root().Divided() && r.Tree.Waiting() > max(r.free(), 0)
		switch {
		case i >= r.mostRacers():
			r.stop(t)
		case tried && (nodesLackSlots && !r.leads(t) || r.Solutions > 0 && r.solutionsComeFirst()):
			r.stop(t)
			r.Memory.Retired = append(r.Memory.Retired, t.Name)
		}
	}
}

// leads reports whether the tree's bound is clearly behind a racer's. Without a solution there is no gap to measure by.
func (r *round) leads(racer Task) bool {
	behind := r.Tree.Root().ChildBound()
	return racer.Progress.Bound-behind > r.tuning.Racers.Lead*(r.Tree.Cutoff()-behind)
}

// racerEnded retires a racer that came to its end and left the root open, as it would again, if other work can take over.
func (p *standard) racerEnded(e Ended) {
	setting, _ := p.Plan.Racer(e.Task.Name)
	besideTree := p.hasTree() && e.End != wire.Stopped
	besideChildren := e.Tree.Root().Divided() && e.End == wire.Done
	if setting.Opaque && (besideTree || besideChildren) {
		p.Memory.Retired = append(p.Memory.Retired, e.Task.Name)
	}
}

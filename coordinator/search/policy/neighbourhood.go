package policy

import (
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Hopeful lets neighbourhoods use all of a time limit. Without one they end when the plan's patience does.
func (p *standard) Hopeful(solutions int) bool {
	bandit := &p.Memory.Bandit
	return (p.Timed || bandit.Fruitless < p.Plan.Patience) && bandit.usable(solutions)
}

func (p *standard) neighbourhoodEnded(e Ended) {
	if e.End == wire.Stopped {
		return
	}
	if e.Task.Name == p.Plan.Repair {
		p.Memory.HintTried = true
	}
	p.Memory.Bandit.learn(e)
}

// stopConstructions ends the tasks that look for a first solution, once another has found one.
func (r *round) stopConstructions() {
	if r.Solutions == 0 {
		return
	}
	for _, t := range r.running(isNeighbourhood) {
		if a := r.Memory.Bandit.arm(t.Name); a != nil && a.spec.FirstOnly && math.IsInf(t.Found, 1) {
			r.stop(t)
		}
	}
}

// startRepair gives the user's refused start its one task.
func (r *round) startRepair() bool {
	name := r.Plan.Repair
	if !r.Hint || name == "" || r.Memory.HintTried || slices.ContainsFunc(r.running(isNeighbourhood), named(name)) {
		return false
	}
	return r.start(Order{Name: name, Repair: true, Budget: time.Duration(r.tuning.Effort.Repair) * r.Plan.Effort})
}

// accrueCredit books the slot time that neighbourhoods have had too little or too much of since the last Schedule.
func (r *round) accrueCredit() {
	limit := max(r.tuning.Shares.LeastCredit, scaled(r.Now, r.tuning.Shares.CreditAge))
	r.credit += scaled(r.Now-r.scheduled, r.shortfall)
	r.credit = min(max(r.credit, -limit), limit)
}

// neighbourhoodDue reports whether neighbourhoods have less than their share. They get the whole slots of it outright,
// and the fraction by turns.
func (r *round) neighbourhoodDue(mix mix) bool {
	running := float64(len(r.running(isNeighbourhood)))
	return running+1 <= mix.neighbourhoods || running < mix.neighbourhoods && r.credit >= 0
}

func (r *round) startNeighbourhood() bool {
	// Each further round of tasks that finds nothing looks harder, and more often somewhere else.
	knobs := r.tuning.Effort
	rounds := float64(r.Memory.Bandit.Fruitless) / float64(knobs.Round)
	effort := min(scaled(r.Plan.Effort, 1+rounds), max(r.Plan.Effort, scaled(r.Now, knobs.AgeShare)))
	a := r.Memory.Bandit.choose(r.random, r.Solutions, effort, r.running(isNeighbourhood))
	if a == nil {
		return false
	}
	return r.start(Order{
		Name: a.Name, Budget: effort * time.Duration(1+a.spec.Extra), Size: a.size(), Starts: a.spec.Needs,
		Elsewhere: r.random.Float64() < min(knobs.MostElsewhere, rounds*knobs.ElsewherePerRound),
	})
}

package mip

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	repairName  = "start"
	scalingName = "scaling"
	denseName   = "dense"
	polishName  = "polish"

	regionName, lpRegionName = "region", "lp-region"
)

// neighbourhood is a way to make a small MIP from the form. search gets the task's solutions as points, the centre first.
type neighbourhood struct {
	jobs.Neighbourhood
	search func(r *run, points [][]float64) (wire.Outcome, error)
}

// neighbourhoods are in the order of their first try.
var neighbourhoods = []neighbourhood{
	{jobs.Neighbourhood{Name: polishName, Needs: 1, Size: 0.5}, (*run).polish},
	{jobs.Neighbourhood{Name: "local-search", FirstOnly: true, Size: 0.5}, (*run).localSearch},
	{jobs.Neighbourhood{Name: lpRegionName, Size: 0.05, Extra: 1}, (*run).lpRegion},
	{jobs.Neighbourhood{Name: "rins", Needs: 1, Size: 0.25, Alike: true}, (*run).rins},
	{jobs.Neighbourhood{Name: "rens", Size: rensSize}, (*run).rens},
	{jobs.Neighbourhood{Name: regionName, Needs: 1, Size: 0.01}, (*run).regions},
	{jobs.Neighbourhood{Name: scalingName, Size: 0.1, Extra: 3}, (*run).scaling},
	{jobs.Neighbourhood{Name: "dive", Size: 0.2}, (*run).dive},
	{jobs.Neighbourhood{Name: "feasibility", FirstOnly: true, Size: 0.5}, (*run).feasibility},
	{jobs.Neighbourhood{Name: denseName, Needs: 1, Size: 0.4}, (*run).denseAround},
	{jobs.Neighbourhood{Name: "graph", Needs: 1, Size: 0.25, Alike: true}, freeing((*run).nearby)},
	{jobs.Neighbourhood{Name: "rows", Needs: 1, Size: 0.3, Alike: true}, freeing((*run).inRandomRows)},
	{jobs.Neighbourhood{Name: "crossover", Needs: 2, Size: 0.25, Alike: true}, (*run).crossover},
	{jobs.Neighbourhood{Name: "rebuild", Needs: 1, Size: 0.3, Alike: true}, (*run).rebuild},
	{jobs.Neighbourhood{Name: "random", Needs: 1, Size: 0.4, Alike: true}, freeing((*run).atRandom)},
	{jobs.Neighbourhood{Name: "window", Needs: 1, Size: 0.25, Alike: true}, freeing((*run).inWindows)},
	{jobs.Neighbourhood{Name: "proximity", Needs: 1, Size: 0.5, Alike: true}, (*run).proximity},
	{jobs.Neighbourhood{Name: "local-branching", Needs: 1, Size: 0.2}, (*run).localBranching},
}

// suitedNeighbourhoods leaves out those that need a structure which the model lacks.
func (f *form) suitedNeighbourhoods(dense bool) (list []jobs.Neighbourhood) {
	unsuited := map[string]bool{
		scalingName: !f.hasCharges(), denseName: !dense || !f.suitsDenseAround(), polishName: !f.suitsPolish(),
		regionName: !f.suitsRegions(), lpRegionName: !f.suitsLPRegion(),
	}
	for _, n := range neighbourhoods {
		if !unsuited[n.Name] {
			list = append(list, n.Neighbourhood)
		}
	}
	return list
}

func (r *run) searchNeighbourhood() (wire.Outcome, error) {
	if crossed(r.Lower, r.Upper) || crossed(r.RowLower, r.RowUpper) {
		return wire.Outcome{Exhausted: true}, nil
	}
	search, needs := (*run).repair, 1
	if name := r.task.Ticket.Name; name != repairName {
		at := slices.IndexFunc(neighbourhoods, func(n neighbourhood) bool { return n.Name == name })
		if at < 0 {
			return wire.Outcome{}, fmt.Errorf("a MIP has no neighbourhood %q", name)
		}
		search, needs = neighbourhoods[at].search, neighbourhoods[at].Needs
	}
	if len(r.task.Solutions) < needs {
		return wire.Outcome{}, fmt.Errorf("neighbourhood %s needs %d solutions", r.task.Ticket.Name, needs)
	}
	points := make([][]float64, len(r.task.Solutions))
	for i, solution := range r.task.Solutions {
		var err error
		if points[i], err = r.point(solution.Data); err != nil {
			return wire.Outcome{}, err
		}
	}
	return search(r, points)
}

// quota is the number of integers that the task's size leaves free.
func (r *run) quota() int { return max(1, int(math.Ceil(r.task.Size*float64(len(r.integers))))) }

// around returns the box in which the given columns are free, and the other integers keep the centre's values.
func (r *run) around(centre []float64, free []int32) box {
	b := r.box(nil)
	for _, j := range r.integers {
		b.fix(j, math.Round(centre[j]))
	}
	return r.release(b, free)
}

// release gives columns of a box their own bounds back.
func (r *run) release(b box, free []int32) box {
	for _, j := range free {
		b.lower[j], b.upper[j] = r.Lower[j], r.Upper[j]
	}
	return b
}

// improve searches a box for better solutions than its centre, or than the incumbent if there is no centre.
func (r *run) improve(b box, centre []float64) (wire.Outcome, error) {
	part := r.restrict(b)
	return r.searchPart(part, func() error {
		if centre == nil {
			return r.mip.SetFloat("objective_bound", r.lattice.Tighten(wire.Cutoff(r.env.Incumbent().Objective, 0)))
		}
		return r.mip.SetStart(part.project(centre))
	})
}

func (r *run) loadPart(part *restriction) error {
	return errors.Join(r.mip.Reset(subMIP, seedOf(r.task)), r.mip.Pass(&part.Model))
}

// searchPart solves a restriction until the budget is spent. prepare may change the loaded model and the options.
func (r *run) searchPart(part *restriction, prepare func() error) (wire.Outcome, error) {
	if part.NumCols() == 0 {
		r.deliver(part.fixed)
		return wire.Outcome{Exhausted: true}, nil
	}
	if err := r.loadPart(part); err != nil {
		return wire.Outcome{}, err
	}
	if err := prepare(); err != nil {
		return wire.Outcome{}, err
	}
	last := inf
	improved := func(objective float64, x []float64) {
		last = objective
		r.deliver(part.expand(x))
	}
	status := r.mip.Run(r.env.TimeLimit(), highs.Callbacks{Improved: improved, Poll: func(highs.MIPState) bool { return r.env.Stopped() }})
	if r.mip.Feasible() && r.mip.Objective() < last {
		improved(r.mip.Objective(), r.mip.Solution())
	}
	return wire.Outcome{Exhausted: !status.Limited()}, nil
}

// Package lns looks for solutions of a MIP, and proves nothing: by large neighbourhood search, dives and local search.
package lns

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// Neighbourhood is one way to look for solutions. The exported fields go into the plan; jobs.Neighbourhood explains them.
type Neighbourhood struct {
	Name             string
	Needs, Extra     int
	Size             float64
	FirstOnly, Alike bool

	// suits reports whether a model has the structure that it needs. Nil suits all.
	suits func(*form.Standard) bool
	// search delivers solutions to the host, and reports whether it came to its end before it was stopped.
	search func(*search) (exhausted bool, err error)
}

// The names that others refer to.
const (
	// Repair makes a solution of a start that breaks the model. It is not among the Suited.
	Repair = "start"
	// Dense is searched by our own engine. Its name is that of the first release, which had a dense simplex for it.
	Dense = "dense"
)

var repair = Neighbourhood{Name: Repair, Needs: 1, search: (*search).repair}

// neighbourhoods are in the order of their first try.
var neighbourhoods = []Neighbourhood{
	{Name: "polish", Needs: 1, Size: 0.5, suits: suitsPolish, search: (*search).polish},
	{Name: "local-search", FirstOnly: true, Size: 0.5, search: (*search).localSearch},
	{Name: "lp-region", Size: 0.05, Extra: 1, suits: suitsLPRegion, search: (*search).lpRegion},
	{Name: "rins", Needs: 1, Size: 0.25, Alike: true, search: (*search).rins},
	{Name: "rens", Size: rensSize, search: (*search).rens},
	{Name: "region", Needs: 1, Size: 0.01, suits: suitsRegions, search: (*search).regions},
	{Name: "scaling", Size: 0.1, Extra: 3, suits: hasFixedCharges, search: (*search).slopeScaling},
	{Name: "dive", Size: 0.2, search: (*search).dive},
	{Name: "feasibility", FirstOnly: true, Size: 0.5, search: (*search).feasibility},
	{Name: Dense, Needs: 1, Size: 0.4, search: (*search).withEngine},
	{Name: "graph", Needs: 1, Size: 0.25, Alike: true, search: freeing((*search).nearby)},
	{Name: "rows", Needs: 1, Size: 0.3, Alike: true, search: freeing((*search).inRandomRows)},
	{Name: "crossover", Needs: 2, Size: 0.25, Alike: true, search: (*search).crossover},
	{Name: "rebuild", Needs: 1, Size: 0.3, Alike: true, search: (*search).rebuild},
	{Name: "random", Needs: 1, Size: 0.4, Alike: true, search: freeing((*search).atRandom)},
	{Name: "window", Needs: 1, Size: 0.25, Alike: true, search: freeing((*search).inWindows)},
	{Name: "proximity", Needs: 1, Size: 0.5, Alike: true, search: (*search).proximity},
	{Name: "local-branching", Needs: 1, Size: 0.2, search: (*search).localBranching},
}

// All lists the neighbourhoods but Repair.
func All() []Neighbourhood { return slices.Clone(neighbourhoods) }

// Suited lists the neighbourhoods, without those that need a structure which the model lacks.
func Suited(f *form.Standard) []Neighbourhood {
	return slices.DeleteFunc(All(), func(n Neighbourhood) bool { return n.suits != nil && !n.suits(f) })
}

// Named finds any neighbourhood, suited or not.
func Named(name string) (Neighbourhood, bool) {
	if name == Repair {
		return repair, true
	}
	at := slices.IndexFunc(neighbourhoods, func(n Neighbourhood) bool { return n.Name == name })
	if at < 0 {
		return Neighbourhood{}, false
	}
	return neighbourhoods[at], true
}

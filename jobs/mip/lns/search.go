package lns

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

var inf = math.Inf(1)

// Host is whoever asks for a search. Its points have a value for every column of the standard form.
type Host interface {
	blackbox.Clock
	Elapsed() time.Duration
	// Cutoff is the value from which a search may prune now.
	Cutoff() float64
	// Deliver makes a solution of a point that is nearly one, and returns its checked objective, or +Inf if it cannot.
	Deliver(x []float64) float64
	// Best is the incumbent's objective, or +Inf. BestPoint is nil unless the incumbent itself is at hand.
	Best() float64
	BestPoint() []float64
	// Offer submits a point as it is, where Deliver would take pains to make a solution of it.
	Offer(x []float64) float64
}

// Request says where to search, and how widely.
type Request struct {
	// Points are the solutions to start from, the centre first. Objective is the centre's.
	Points    [][]float64
	Objective float64
	// Bound is what is proven for the whole model.
	Bound float64
	// Size is how much of the model to leave free, from 0 to 1.
	Size float64
	// Budget is when the host means to stop the search, which shares its time out by that.
	Budget time.Duration
	Seed   uint64
}

// Searcher keeps what one search of a model leaves for the next.
type Searcher struct {
	*form.Standard
	solver *blackbox.Solver
	// root is the relaxation's solution, once a search has had the time to find it.
	root   *blackbox.LP
	slopes *slopes
}

// NewSearcher borrows the solver's HiGHS instances while it searches.
func NewSearcher(solver *blackbox.Solver) *Searcher {
	return &Searcher{Standard: solver.Standard, solver: solver}
}

// search is one Search in progress.
type search struct {
	*Searcher
	Request
	host   Host
	random *rand.Rand
}

// Search delivers what it finds to the host, and reports whether it searched the neighbourhood out before it was stopped.
func (s *Searcher) Search(n Neighbourhood, request Request, host Host) (exhausted bool, err error) {
	if s.Crossed(s.Box(nil)) {
		return true, nil
	}
	if len(request.Points) < n.Needs {
		return false, fmt.Errorf("neighbourhood %s needs %d solutions", n.Name, n.Needs)
	}
	return n.search(s.begin(request, host))
}

func (s *Searcher) begin(request Request, host Host) *search {
	return &search{Searcher: s, Request: request, host: host, random: rand.New(rand.NewPCG(request.Seed, 0))}
}

// quota is the number of integers that the size leaves free.
func (s *search) quota() int { return max(1, int(math.Ceil(s.Size*float64(len(s.Integers))))) }

// around returns the box in which the given columns are free, and the other integers keep the centre's values.
func (s *search) around(centre []float64, free []int32) form.Box {
	return s.release(s.FixIntegers(centre), free)
}

// release gives columns of a box their own bounds back.
func (s *search) release(b form.Box, free []int32) form.Box {
	for _, j := range free {
		b.Lower[j], b.Upper[j] = s.Lower[j], s.Upper[j]
	}
	return b
}

package lns

import (
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// withEngine searches a region of a solution with our own engine. HiGHS can spend all of a short budget on the cuts of
// its root, where this does thousands of nodes.
func (s *search) withEngine() (bool, error) {
	choices := []func(*search) []int32{(*search).nearby, (*search).inRandomRows, (*search).atRandom, (*search).inWindows}
	choose := choices[s.random.IntN(len(choices))]
	part := s.Restrict(s.around(s.Points[0], choose(s)))
	options := branchcut.Options{Seed: s.Seed, Tuning: branchcut.DefaultTuning().ForSubMIP()}
	_, result := branchcut.Prepare(&part.Model, &regionHost{s, part}, options, branchcut.Limits{})
	return len(result.Open) == 0, nil
}

// regionHost is a search as the engine of one of its regions sees it.
type regionHost struct {
	search *search
	part   *form.Restriction
}

func (h *regionHost) Cutoff() float64 { return h.search.Cutoff(h.search.host.Best(), 0) }

func (h *regionHost) Stopped() bool { return h.search.host.Stopped() }

func (h *regionHost) Yield() bool { return false }

func (h *regionHost) Deliver(x []float64) float64 { return h.search.host.Deliver(h.part.Expand(x)) }

func (h *regionHost) BestPoint() []float64 { return h.part.Project(h.search.Points[0]) }

func (h *regionHost) ReportBound(_, _ float64, _ int64) {}

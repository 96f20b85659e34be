package branchcut

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// fixing is a value for an integer column of a sub-MIP. The least doubt is fixed first.
type fixing struct {
	col          int32
	value, doubt float64
}

// searchSubMIP fixes the integers on which the LP's solution agrees with the incumbent (RINS; Danna, Rothberg and Le Pape, 2005) or,
// without one and every third time, those that are whole in it (RENS; Berthold, 2014). A small search of its own solves the rest.
func (h *heuristics) searchSubMIP() {
	// A sub-MIP may take this much work, and a share of all so far.
	const leastWork, share = 5e7, 0.2
	const step, leastShare, mostShare = 0.15, 0.3, 0.98
	before, cutoff, depth := h.work(), h.hostCutoff, h.domain.Depth()
	h.fixForSubMIP(h.aimed)
	h.aimed = nil
	m := h.relaxation.nodeModel()
	h.domain.Backtrack(depth)
	h.relaxation.sync()

	host := &subHost{parent: h.Engine, workLeft: leastWork + int64(share*float64(before))}
	options := Options{Seed: h.random.Uint64(), Tuning: h.tuning.ForSubMIP()}
	p := newPreparation(host, options)
	host.work = p.work
	result := p.run(&Root{Model: m, OwnRows: h.root.OwnRows, Implied: h.implied, Cutoff: inf}, Limits{Nodes: int64(h.tuning.SubMIPNodes)})
	h.stats.SubMIPWork += p.work() + h.work() - before
	h.subMIPs.note(h.hostCutoff < cutoff)

	// The next one is larger if this one was searched out to no avail, and smaller if it was not searched out.
	switch free := 1 - h.fixedShare; {
	case len(result.Open) > 0:
		h.fixedShare = min(1-free*(1-2*step), mostShare)
	case h.hostCutoff == cutoff:
		h.fixedShare = max(1-free*(1+2*step), leastShare)
	}
	h.options.logf("sub-MIP: %d nodes, %d open, cutoff %.9g, next fixes %.2f", result.Nodes, len(result.Open), h.hostCutoff, h.fixedShare)
}

// aim chooses the next sub-MIP from the LP in hand. That is searched from the root, where the node's bounds do not confine it.
func (h *heuristics) aim() {
	x, incumbent := h.relaxation.point(), h.best()
	if h.subMIPs.calls%3 == 0 {
		incumbent = nil
	}
	var list []fixing
	for _, j := range h.integers {
		if h.implied[j] || h.domain.GlobalLower(j) == h.domain.GlobalUpper(j) {
			continue
		}
		f := fixing{col: j, value: math.Round(x[j])}
		if incumbent != nil {
			f.value = math.Round(incumbent[j])
		}
		// Among the columns that agree, a large reduced cost makes one surer. Chance varies the neighbourhood.
		f.doubt = math.Abs(x[j] - f.value)
		if f.doubt <= domain.Tolerance {
			sureness := domain.Tolerance
			if !h.domain.Fixed(j) {
				sureness += math.Abs(h.relaxation.ReducedCost(j))
			} else if h.cutoff < inf {
				sureness += h.cutoff - h.relaxation.Objective()
			}
			f.doubt = -sureness * h.random.Float64()
		}
		list = append(list, f)
	}
	slices.SortFunc(list, func(a, b fixing) int { return cmp.Compare(a.doubt, b.doubt) })
	h.aimed = list
}

// fixForSubMIP fixes columns in turn, with propagation, until the share is reached. It passes over those that cannot have their value.
func (h *heuristics) fixForSubMIP(list []fixing) {
	const mostFailures = 20
	free := int(math.Ceil((1 - h.fixedShare) * float64(len(list))))
	// Where far more columns agree than the share asks for, as in a wide model, the sub-MIP is measured against those that do not.
	doubtful := len(list) - max(slices.IndexFunc(list, func(f fixing) bool { return f.doubt > 0 }), 0)
	const freePerDoubtful = 10
	free = min(free, int(freePerDoubtful*(1-h.fixedShare)*float64(doubtful+freePerDoubtful)*3))
	left, failures := len(list), 0
	for _, f := range list {
		if left <= free || failures > mostFailures {
			return
		}
		if h.domain.Fixed(f.col) {
			continue
		}
		depth, value := h.domain.Depth(), min(max(f.value, h.domain.Lower(f.col)), h.domain.Upper(f.col))
		h.domain.Push()
		changes := h.domain.Changes()
		h.domain.Decide(domain.AtLeast(f.col, value))
		h.domain.Decide(domain.AtMost(f.col, value))
		if !h.domain.Propagate() {
			h.domain.Backtrack(depth)
			failures++
			continue
		}
		for place := changes; place < h.domain.Changes(); place++ {
			if j := h.domain.Change(place).Side.Col(); h.integer[j] && !h.implied[j] && h.domain.Fixed(j) {
				left--
			}
		}
	}
}

// subHost is the host of a sub-MIP. Its points are in the parent's columns.
type subHost struct {
	parent   *Engine
	work     func() int64
	workLeft int64
}

func (s *subHost) Cutoff() float64 {
	s.parent.poll()
	return s.parent.cutoff
}

func (s *subHost) Stopped() bool { return s.work() > s.workLeft || s.parent.host.Stopped() }

func (s *subHost) Yield() bool { return false }

func (s *subHost) Deliver(x []float64) float64 {
	if !s.parent.deliver(x) {
		return inf
	}
	return s.parent.objective(x)
}

func (s *subHost) BestPoint() []float64 { return s.parent.heuristics.best() }

func (s *subHost) ReportBound(_, _ float64, _ int64) {}

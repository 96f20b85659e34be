package mrwadc

import (
	"cmp"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var methods = method.Methods[*solver]{
	Exact:          []method.Exact[*solver]{{Name: "trees", Solve: func(s *solver, r *method.Run) (wire.Outcome, error) { return s.Solve(r) }}},
	Neighbourhoods: bcp.Neighbourhoods(func(s *solver) *bcp.Partition { return s.Partition }),
}

var pricingOption = jobs.Option{
	Key: "pricing", Type: jobs.Choice, Choices: []string{"auto", "mip"},
	Help: "exact pricing: auto uses labels while they fit in memory, and then the flow MIP (default auto)",
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	size := time.Duration(len(p.Destinations) * len(p.Splits))
	// There is a tree, and an arc enters each destination.
	cheapest, bound := map[int32]float64{}, 0.0
	for _, arc := range p.Arcs {
		if cost, known := cheapest[arc.To]; !known || arc.Cost < cost {
			cheapest[arc.To] = arc.Cost
		}
	}
	for _, d := range p.Destinations {
		bound = max(bound, 1-p.Alpha) + p.Alpha*cheapest[d]
	}
	return methods.Plan(options, bound, min(100*time.Millisecond+size*300*time.Microsecond, 5*time.Second))
}

// solver divides the destinations among trees. A tree may pass through destinations that it does not serve.
type solver struct {
	*network
	*bcp.Partition
	pruner *pruner
	table  *table
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(options jobs.Options) (jobs.Solver, error) {
	n := p.newNetwork()
	s := &solver{network: n, pruner: n.newPruner(), table: n.newTable(options["pricing"] == "mip")}
	s.Partition = &bcp.Partition{
		Items: len(p.Destinations), Guess: s.guess, Pieces: s.pieces, Search: s.search, Deliver: s.offer, Parts: s.parts,
		Shrink: func(part bcp.Part, items []int32) bcp.Part { return n.part(part.Block, part.Detail, items) },
	}
	for _, band := range n.bands {
		s.Blocks = append(s.Blocks, float64(len(band.wavelengths)))
	}
	longest, costs := 0.0, []float64{1 - p.Alpha}
	for _, arcs := range n.entering {
		dearest := 0.0
		for _, a := range arcs {
			dearest = max(dearest, p.Arcs[a].Cost)
			costs = append(costs, p.Alpha*p.Arcs[a].Cost)
		}
		longest += dearest
	}
	s.Ceiling = 1 + float64(min(int(p.Wavelengths), len(p.Destinations)))*n.treeCost(longest)
	return methods.Solver(s, lattice.Lattice{Step: lattice.StepOf(costs)}), nil
}

func (s *solver) allBands() (bands []int) {
	for band := range s.bands {
		bands = append(bands, band)
	}
	return bands
}

// guess turns to the table once that is there, as it is then the quicker.
func (s *solver) guess(q *bcp.Query) (exact bool) {
	if s.table.entries != nil && s.table.price(q, s.allBands()...) {
		return true
	}
	s.pruner.price(q)
	return false
}

// pieces begins with all bands at once, since they mostly differ in few arcs. A piece is a band, or none for all.
func (s *solver) pieces(*bcp.Query) []bcp.Piece { return []bcp.Piece{{none}} }

func (s *solver) search(q *bcp.Query, piece bcp.Piece) (rest []bcp.Piece, err error) {
	bands := []int{int(piece[0])}
	if piece[0] == none {
		bands = s.allBands()
	}
	if s.table.price(q, bands...) {
		return nil, nil
	}
	if !s.table.abandoned {
		return []bcp.Piece{piece}, nil
	}
	bands, err = s.priceByMIP(q, int(piece[0]), bands)
	for _, band := range bands {
		rest = append(rest, bcp.Piece{int32(band)})
	}
	return rest, err
}

func (s *solver) offer(r *method.Run, parts []bcp.Part) error {
	solution, taken := Solution{Trees: []Tree{}}, make([]int, len(s.bands))
	slices.SortFunc(parts, func(a, b bcp.Part) int { return cmp.Compare(a.Items[0], b.Items[0]) })
	for _, part := range parts {
		solution.Trees = append(solution.Trees, Tree{s.bands[part.Block].wavelengths[taken[part.Block]], part.Detail})
		taken[part.Block]++
	}
	_, err := r.Offer(solution)
	return err
}

// parts has each destination served by the first tree that reaches it.
func (s *solver) parts(data []byte) (parts []bcp.Part, err error) {
	solution, err := native.Decode[Solution](data)
	if err != nil {
		return nil, err
	}
	taken := make([]bool, len(s.Destinations))
	for _, tree := range solution.Trees {
		var served []int32
		for _, a := range tree.Arcs {
			if i := s.place[s.Arcs[a].To]; i != none && !taken[i] {
				taken[i] = true
				served = append(served, i)
			}
		}
		slices.Sort(served)
		if len(served) > 0 {
			parts = append(parts, s.part(s.bandOf[tree.Wavelength], tree.Arcs, served))
		}
	}
	return parts, nil
}

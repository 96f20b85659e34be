package hap

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

var methods = method.Methods[*solver]{
	Exact: []method.Exact[*solver]{
		{Name: "areas", Solve: func(s *solver, r *method.Run) (wire.Outcome, error) { return s.partition.Solve(r) }},
		{Name: "compact", Solve: (*solver).solveCompact},
	},
	Neighbourhoods: append([]method.Neighbourhood[*solver]{
		{Neighbourhood: jobs.Neighbourhood{Name: "chains"}, Search: (*solver).searchLocally},
	}, bcp.Neighbourhoods(func(s *solver) *bcp.Partition { return s.partition })...),
}

var pricingOption = jobs.Option{
	Key: "pricing", Type: jobs.Choice, Choices: []string{"auto", "search"},
	Help: "auto lists all areas once if they fit in memory; search never does (default auto)",
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	return methods.Plan(options, 0, min(time.Duration(p.Vertices)*6*time.Millisecond+50*time.Millisecond, 5*time.Second))
}

// region is a problem in the form that all methods use.
type region struct {
	n, areas int
	// limit leaves half of the checker's tolerance for rounding.
	limit      float64
	neighbours [][]int32
	// shared has the subsets of several vertices that cost something, and of their places for each vertex. Own is the
	// cost of a vertex's other subsets, and alone its load by itself. All costs are multiples of one small power of
	// two, so that their sums and differences are exact.
	shared     []Subset
	of         [][]int32
	own, alone []float64
	// total is the cost of all subsets, and ceiling is above every objective.
	total, ceiling float64
	// order has the vertices by falling degree and load. The first of an area is its root.
	order []int32
}

func (p *Problem) newRegion() *region {
	n := int(p.Vertices)
	g := &region{n: n, areas: min(int(p.Areas), n), limit: p.Limit + p.tolerance()/2, ceiling: 1}
	g.neighbours, g.of, g.own, g.alone = make([][]int32, n), make([][]int32, n), make([]float64, n), make([]float64, n)
	for _, e := range p.Edges {
		if e.From != e.To {
			g.neighbours[e.From], g.neighbours[e.To] = append(g.neighbours[e.From], e.To), append(g.neighbours[e.To], e.From)
		}
	}
	sum := 1.0
	for _, s := range p.Subsets {
		sum += s.Cost
	}
	grain := math.Ldexp(1, math.Ilogb(sum)-51)
	for _, s := range p.Subsets {
		s.Cost = math.Round(s.Cost/grain) * grain
		g.total, g.ceiling = g.total+s.Cost, g.ceiling+s.Cost*float64(min(len(s.Vertices), g.areas)-1)
		for _, v := range s.Vertices {
			g.alone[v] += s.Cost
		}
		if len(s.Vertices) == 1 {
			g.own[s.Vertices[0]] += s.Cost
		} else if s.Cost > 0 {
			for _, v := range s.Vertices {
				g.of[v] = append(g.of[v], int32(len(g.shared)))
			}
			g.shared = append(g.shared, s)
		}
	}
	for v := range int32(n) {
		slices.Sort(g.neighbours[v])
		g.neighbours[v] = slices.Compact(g.neighbours[v])
		g.order = append(g.order, v)
	}
	slices.SortStableFunc(g.order, func(u, v int32) int {
		return cmp.Or(cmp.Compare(len(g.neighbours[v]), len(g.neighbours[u])), cmp.Compare(g.alone[v], g.alone[u]))
	})
	return g
}

type solver struct {
	*region
	gauge     *gauge
	explorer  *explorer
	catalogue *catalogue
	partition *bcp.Partition
	compact   *bcp.Engine
}

func (p *Problem) newSolver(options jobs.Options) *solver {
	g := p.newRegion()
	s := &solver{region: g, gauge: g.newGauge(), explorer: g.newExplorer()}
	s.catalogue = &catalogue{explorer: s.explorer, short: 200_000, abandoned: options["pricing"] == "search"}
	s.partition = &bcp.Partition{
		Items: g.n, Blocks: []float64{float64(g.areas)}, Offset: -g.total, Ceiling: g.ceiling,
		Guess: s.guess, Pieces: func(*bcp.Query) []bcp.Piece { return g.roots() }, Search: s.explorer.price,
		PricesCuts: s.catalogue.ready, Deliver: offer, Parts: s.parts,
	}
	return s
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(options jobs.Options) (jobs.Solver, error) {
	var costs []float64
	for _, s := range p.Subsets {
		if len(s.Vertices) > 1 {
			costs = append(costs, s.Cost)
		}
	}
	return methods.Solver(p.newSolver(options), lattice.Lattice{Step: lattice.StepOf(costs)}), nil
}

func (s *solver) guess(q *bcp.Query) (exact bool) {
	s.catalogue.build(q.Run)
	if s.catalogue.ready() {
		return s.catalogue.price(q)
	}
	// A column that is missed costs the tree a round of search, but a dive only a little quality.
	effort := 2
	if q.Task.Ticket.Type == wire.Solve && s.catalogue.estimate > maxCells {
		effort = 8
	}
	s.priceByTabu(q, effort)
	return false
}

func offer(r *method.Run, parts []bcp.Part) error {
	var areas [][]int32
	for _, part := range parts {
		areas = append(areas, part.Items)
	}
	return offerAreas(r, areas)
}

// offerAreas leaves out empty areas, and gives equal partitions one form.
func offerAreas(r *method.Run, areas [][]int32) error {
	var solution Solution
	for _, area := range areas {
		if len(area) > 0 {
			solution.Areas = append(solution.Areas, slices.Sorted(slices.Values(area)))
		}
	}
	slices.SortFunc(solution.Areas, slices.Compare)
	_, err := r.Offer(solution)
	return err
}

func (s *solver) parts(data []byte) (parts []bcp.Part, err error) {
	solution, err := native.Decode[Solution](data)
	if err != nil {
		return nil, err
	}
	for _, area := range solution.Areas {
		slices.Sort(area)
		parts = append(parts, bcp.Part{Items: area, Cost: s.gauge.load(area, none, none)})
	}
	return parts, nil
}

package example

import (
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/graph"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

var methods = method.Methods[*solver]{
	Exact:          []method.Exact[*solver]{{Name: "subtours", Solve: (*solver).prove}},
	Neighbourhoods: []method.Neighbourhood[*solver]{{Neighbourhood: jobs.Neighbourhood{Name: "two-opt"}, Search: (*solver).twoOpt}},
}

// Plan implements native.Problem.
func (p *Problem) Plan(options jobs.Options) jobs.Plan {
	return methods.Plan(options, 0, 200*time.Millisecond)
}

// solver is what a slot keeps from task to task.
type solver struct {
	*Problem
	// roads has an edge for each pair of cities. Edge e is the arcs 2e and 2e+1, and term e of the engine.
	roads  *graph.Digraph
	engine *bcp.Engine
}

func (p *Problem) distance(u, v int32) float64 {
	return math.Round(math.Hypot(p.Cities[u][0]-p.Cities[v][0], p.Cities[u][1]-p.Cities[v][1]))
}

// NewSolver implements native.Problem.
func (p *Problem) NewSolver(jobs.Options) (jobs.Solver, error) {
	s, f := &solver{Problem: p}, new(bcp.Problem)
	f.Rows = slices.Repeat([]bcp.Row{{Lower: 2, Upper: 2}}, len(p.Cities))
	var ends [][2]int32
	for v := range int32(len(p.Cities)) {
		for u := range v {
			f.Rows[u].Add(int32(len(ends)), 1)
			f.Rows[v].Add(int32(len(ends)), 1)
			f.Terms = append(f.Terms, bcp.Term{Cost: p.distance(u, v), Upper: 1, Priority: 1})
			ends = append(ends, [2]int32{u, v})
		}
	}
	f.Variables, f.Separate, f.Round = len(f.Terms), s.separate, s.round
	s.roads, s.engine = graph.Undirected(len(p.Cities), len(ends), func(e int) (int32, int32) { return ends[e][0], ends[e][1] }), bcp.New(f)
	return methods.Solver(s, lattice.Lattice{Step: 1}), nil
}

func (s *solver) prove(r *method.Run) (wire.Outcome, error) { return s.engine.Solve(r) }

// separate finds the sets of cities that the point enters and leaves less than twice.
func (s *solver) separate(p *bcp.Point) (cuts []bcp.Row) {
	flow, capacity := graph.NewFlow(s.roads), make([]float64, s.roads.Arcs())
	for a := range capacity {
		capacity[a] = p.X[a/2]
	}
	flow.Load(capacity)
	for city := int32(1); int(city) < len(s.Cities); city++ {
		flow.Clear()
		if flow.Push(0, city, 2) < 2-1e-4 {
			cut := bcp.AtLeast(2)
			for _, a := range flow.SinkCut(nil, city) {
				cut.Add(a/2, 1)
			}
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// round always takes the road with the highest value to a new city. That follows a whole point exactly.
func (s *solver) round(p *bcp.Point) error {
	order := []int32{0}
	for len(order) < len(s.Cities) {
		best := int32(-1)
		for _, a := range s.roads.Out(order[len(order)-1]) {
			if !slices.Contains(order, s.roads.Head[a]) && (best < 0 || p.X[a/2] > p.X[best/2]) {
				best = a
			}
		}
		order = append(order, s.roads.Head[best])
	}
	_, err := p.Offer(&Solution{order})
	return err
}

// twoOpt reverses stretches of a random trip while that shortens it.
func (s *solver) twoOpt(r *method.Run) (exhausted bool, err error) {
	n, order := len(s.Cities), []int32(graph.NewSets(len(s.Cities)))
	r.Random.Shuffle(n, func(i, j int) { order[i], order[j] = order[j], order[i] })
	for !exhausted && !r.Stopped() {
		exhausted = true
		for j := range n {
			for i := 1; i < j; i++ {
				a, b, c, d := order[i-1], order[i], order[j], order[(j+1)%n]
				if s.distance(a, c)+s.distance(b, d) < s.distance(a, b)+s.distance(c, d) {
					slices.Reverse(order[i : j+1])
					exhausted = false
				}
			}
		}
	}
	_, err = r.Offer(&Solution{order})
	return exhausted, err
}

// Export implements native.Problem, with the ranks of Miller, Tucker and Zemlin (1960).
func (p *Problem) Export() (*model.Model, error) {
	b, n := &method.Builder{Named: true}, len(p.Cities)
	var rank, enter, leave []int32
	for v := range n {
		rank = append(rank, b.Column(model.Continuous, 0, float64(n-1), "rank", v))
		enter, leave = append(enter, b.Row(1, 1, "enter", v)), append(leave, b.Row(1, 1, "leave", v))
	}
	for pair := range n * n {
		if u, v := pair/n, pair%n; u != v {
			road := b.Column(model.Integer, p.distance(int32(u), int32(v)), 1, "road", u, v)
			b.Add(leave[u], road, 1)
			b.Add(enter[v], road, 1)
			if v > 0 {
				later := b.Row(math.Inf(-1), float64(n-1), "later", u, v)
				b.Add(later, rank[u], 1)
				b.Add(later, rank[v], -1)
				b.Add(later, road, float64(n))
			}
		}
	}
	return b.Finish(), nil
}

package netdesign

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// randomProblem has every variant, and loops, parallel links, free and empty modules, and demands for nothing.
func randomProblem(random *rand.Rand, nodes, links, demands int) *Problem {
	p := &Problem{
		Direction: directions[random.IntN(3)], Capacity: capacities[random.IntN(2)], Routing: routings[random.IntN(2)],
		Gamma: max(random.IntN(5)-2, 0), Deviation: new(0.5), Nodes: make([]Node, nodes),
	}
	money, size := []float64{1, 0.01, 1.0 / 3}[random.IntN(3)], []float64{1, 1, 0.1, 1000}[random.IntN(4)]
	// Each feature is in about half of the problems, and there in about half of the places.
	feature := func(unit float64, most int) func() float64 {
		present := random.IntN(2)
		return func() float64 { return unit * float64(present*random.IntN(2)*random.IntN(most)) }
	}
	existing, rent, setup, unitCost, hops, listed := feature(size, 9), feature(money, 3), feature(money, 15), feature(money/size, 3), feature(1, 4), feature(1, 4)
	for e := range links {
		l := Link{From: int32(e % nodes), To: int32((e + 1) % nodes), Existing: existing(), ExistingCost: rent(), SetupCost: setup(), UnitCost: unitCost()}
		if e >= nodes || random.IntN(12) == 0 {
			l.From, l.To = random.Int32N(int32(nodes)), random.Int32N(int32(nodes))
		}
		for range []int{0, 1, 1, 1, 1, 1, 1, 2, 2, 2}[random.IntN(10)] {
			l.Modules = append(l.Modules, Module{Capacity: size * float64(min(random.IntN(20), 1)*(5+random.IntN(12))), Cost: money * float64(random.IntN(20))})
		}
		p.Links = append(p.Links, l)
	}
	for range demands {
		d := Demand{From: random.Int32N(int32(nodes)), To: random.Int32N(int32(nodes)), Amount: size * float64(random.IntN(8))}
		if random.IntN(4) == 0 {
			d.Rise = new(size * float64(random.IntN(4)))
		}
		if count := int(listed()); count > 0 && d.From != d.To {
			either := Problem{Links: p.Links, Direction: undirected}
			all := either.allPaths(&d)
			for _, i := range random.Perm(len(all))[:min(count, len(all))] {
				d.Paths = append(d.Paths, shifted(all[i], 1))
			}
		}
		d.Hops = int(hops())
		p.Demands = append(p.Demands, d)
	}
	return p
}

// written gives the variant as options, on a file that states another.
func written(p Problem, optimum float64) kindtest.Case {
	options := jobs.Options{"direction": p.Direction, "capacity": p.Capacity, "routing": p.Routing, "gamma": strconv.Itoa(p.Gamma)}
	p.Direction, p.Capacity, p.Routing, p.Gamma = directed, fixed, split, 0
	var text strings.Builder
	_ = native.WriteJSON(&text, name, &p)
	return kindtest.Case{Text: text.String(), Optimum: optimum, Options: options}
}

// allPaths lists a demand's paths. A step is twice its link, plus 1 if it goes backwards and has capacity of its own.
func (p *Problem) allPaths(d *Demand) (all [][]int32) {
	var extend func(at int32, seen int, path []int32)
	extend = func(at int32, seen int, path []int32) {
		if at == d.To {
			listed := slices.ContainsFunc(d.Paths, func(links []int32) bool { return slices.Equal(links, shifted(path, 1)) })
			if (listed || d.Paths == nil) && (d.Hops == 0 || len(path) <= d.Hops) {
				all = append(all, slices.Clone(path))
			}
			return
		}
		for e, l := range p.Links {
			if l.From == at && seen>>l.To&1 == 0 {
				extend(l.To, seen|1<<l.To, append(path, int32(2*e)))
			} else if l.To == at && seen>>l.From&1 == 0 && p.Direction != directed {
				extend(l.From, seen|1<<l.From, append(path, int32(2*e+strings.Count(p.Direction, bidirected))))
			}
		}
	}
	extend(d.From, 1<<d.From, nil)
	return all
}

// offers lists the capacities that a link can have, each cheaper than any greater one.
func (p *Problem) offers(l Link, enough float64) (list []level) {
	var buy func(first int, have level, left int)
	buy = func(first int, have level, left int) {
		list = append(list, level{min(have.capacity, enough), have.cost})
		for m := first; m < len(l.Modules) && have.capacity < enough && left > 0; m++ {
			if l.Modules[m].Capacity > 0 {
				buy(m, level{have.capacity + l.Modules[m].Capacity, have.cost + l.Modules[m].Cost}, left-1)
			}
		}
	}
	list = []level{{}}
	buy(0, level{l.Existing, l.SetupCost}, map[string]int{fixed: 1, modular: math.MaxInt}[p.Capacity])
	slices.SortFunc(list, func(a, b level) int { return cmp.Or(cmp.Compare(b.capacity, a.capacity), cmp.Compare(a.cost, b.cost)) })
	least := inf
	return slices.DeleteFunc(list, func(l level) bool {
		dearer := l.cost >= least
		least = min(least, l.cost)
		return dearer
	})
}

// pathModel routes over all paths, with a row for each step and each set of demands that may rise, whose upper bounds
// are left to the caller.
func (p *Problem) pathModel() (m *model.Model, rowsPerLink int) {
	var b method.Builder
	var scenarios []uint
	for set := range uint(1) << (len(p.Demands) * min(p.Gamma, 1)) {
		if bits.OnesCount(set) == min(p.Gamma, len(p.Demands)) {
			scenarios = append(scenarios, set)
		}
	}
	for range 2 * len(p.Links) * len(scenarios) {
		b.Row(-inf, inf, "")
	}
	b.Column(model.Continuous, 0, 0, "") // HiGHS does not judge a model without columns.
	for k, d := range p.Demands {
		if d.Amount+p.rise(&d) == 0 {
			continue
		}
		row := b.Row(1, 1, "")
		for _, path := range p.allPaths(&d) {
			x := b.Column(map[string]model.VarType{split: model.Continuous, single: model.Integer}[p.Routing], 0, 1, "")
			b.Add(row, x, 1)
			for _, step := range path {
				b.Cost[x] += d.Amount * p.Links[step/2].UnitCost
				for i, set := range scenarios {
					b.Add(step*int32(len(scenarios))+int32(i), x, d.Amount+float64(set>>k&1)*p.rise(&d))
				}
			}
		}
	}
	return b.Finish(), 2 * len(scenarios)
}

// judge returns a function for the least cost of routing within some capacities: by an LP, or for single paths,
// if the capacities are final, by trying all.
func (p *Problem) judge(t *testing.T) func(levels []level, final bool) float64 {
	m, rows := p.pathModel()
	lp, err := highs.New()
	if err != nil || lp.PassRelaxation(m) != nil {
		t.Fatal("HiGHS does not take the model", err)
	}
	t.Cleanup(lp.Close)
	return func(levels []level, final bool) float64 {
		for i := range rows * len(levels) {
			m.RowUpper[i] = levels[i/rows].capacity
			_ = lp.SetRowBounds(i, -inf, m.RowUpper[i])
		}
		if lp.Run(0, highs.Callbacks{}) != highs.Optimal {
			return inf
		} else if p.Routing == split || !final {
			return lp.Objective()
		}
		return choose(m, rows*len(levels), slices.Clone(m.RowUpper), inf)
	}
}

// choose tries each path of the demand with the given row, and of all later ones. It returns best unless it beats that.
func choose(m *model.Model, row int, room []float64, best float64) float64 {
	if row == m.NumRows() {
		return 0
	}
	for j, cost := range m.Cost {
		if rows, values := m.Line(j); cost < best && slices.Contains(rows, int32(row)) {
			left := slices.Clone(room)
			for at, i := range rows {
				left[i] -= values[at]
			}
			if slices.Min(left) > -1e-9 {
				best = min(best, cost+choose(m, row+1, left, best-cost))
			}
		}
	}
	return best
}

// enumerate tries all capacities. Links that are not decided yet have their greatest, which bounds the routing's cost.
func (p *Problem) enumerate(t *testing.T) float64 {
	route, enough, rent, best := p.judge(t), 0.0, 0.0, inf
	for _, d := range p.Demands {
		enough += d.Amount + p.rise(&d)
	}
	levels := slices.Repeat([]level{{capacity: enough}}, len(p.Links))
	var decide func(e int, spent float64)
	decide = func(e int, spent float64) {
		if cost := spent + route(levels, e == len(levels)); cost >= best {
			return
		} else if e == len(levels) {
			best = cost
			return
		}
		for _, levels[e] = range slices.Backward(p.offers(p.Links[e], enough)) {
			decide(e+1, spent+levels[e].cost)
		}
		levels[e] = level{capacity: enough}
	}
	for _, l := range p.Links {
		rent += l.ExistingCost
	}
	decide(0, rent)
	return best
}

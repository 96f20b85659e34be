package darp

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/wire"
)

// routes is the formulation with a column for each route. Its variables say that a request is left out. The generated
// terms are the stops, and then the vehicles of each class. A column lists its stops in order, so it is its own route.
// Requests may be covered twice, which keeps their prices at 0 or above.
type routes struct {
	*solver
	engine *bcp.Engine
	// supplied is the objective of the last incumbent whose routes were put into the LP.
	supplied float64
}

// A rule is one of these, a request, and then another request or a class.
const (
	together int32 = iota
	apart
	onlyIn
	notIn
)

const (
	// columnsPerRound is what one pricing adds at most for a class.
	columnsPerRound    = 30
	subsetRowsPerRound = 20
	// subsetRowSpan is how far apart the requests of a cut may be, in time order.
	subsetRowSpan = 20
)

func (f *routes) stopTerm(stop int) int32 { return int32(f.n + stop) }
func (f *routes) classTerm(c int) int32   { return int32(f.n + f.end + 1 + c) }

func (s *solver) branchAndPrice(r *method.Run) (wire.Outcome, error) {
	if s.routes == nil {
		s.routes = s.newRoutes()
	}
	if err := cmp.Or(s.ensureSolution(r), s.routes.supply(r)); err != nil {
		return wire.Outcome{}, err
	}
	return s.routes.engine.Solve(r)
}

func (s *solver) newRoutes() *routes {
	f := &routes{solver: s}
	p := &bcp.Problem{Offset: float64(-s.n), Variables: s.n, Ceiling: 0.5}
	p.Price, p.Separate, p.Branch, p.Admits, p.Round = f.price, f.separate, f.branch, f.admits, f.round
	for r := 1; r <= s.n; r++ {
		cover := bcp.AtLeast(1)
		cover.Terms = []int32{int32(r - 1), f.stopTerm(r)}
		p.Terms = append(p.Terms, bcp.Term{Cost: 1, Upper: 1, Priority: 1})
		p.Rows = append(p.Rows, cover)
	}
	p.Terms = append(p.Terms, slices.Repeat([]bcp.Term{{Upper: math.Inf(1)}}, s.end+1+len(s.classes))...)
	for c, class := range s.classes {
		fleet := bcp.AtMost(float64(len(class.vehicles)))
		fleet.Add(f.classTerm(c), 1)
		p.Rows = append(p.Rows, fleet)
		p.Blocks = append(p.Blocks, fleet.Upper)
	}
	f.engine = bcp.New(p)
	return f
}

func (f *routes) column(c int, stops []int) bcp.Column {
	column := bcp.Column{Block: c}
	for _, i := range stops {
		column.Add(f.stopTerm(i), 1)
	}
	column.Add(f.classTerm(c), 1)
	return column
}

func (f *routes) stops(column *bcp.Column) (stops []int) {
	for _, term := range column.Terms[:len(column.Terms)-1] {
		stops = append(stops, int(term-f.stopTerm(0)))
	}
	return stops
}

func (f *routes) admits(column *bcp.Column, rule bcp.Rule) bool {
	has := func(r int32) bool { return slices.Contains(column.Terms, f.stopTerm(int(r))) }
	switch rule[0] {
	case together:
		return has(rule[1]) == has(rule[2])
	case apart:
		return !has(rule[1]) || !has(rule[2])
	}
	return !has(rule[1]) || (column.Block == int(rule[2])) == (rule[0] == onlyIn)
}

// query states the pricing problem of a class in a node.
func (f *routes) query(p *bcp.Point, c int, prices []float64) query {
	q := query{class: f.classes[c], prize: make([]float64, f.n+1), together: make([][]int, f.n+1), apart: make([][]int, f.n+1)}
	allowed := slices.Clone(q.class.serves)
	for _, rule := range p.Rules {
		switch a, b := int(rule[1]), int(rule[2]); rule[0] {
		case together:
			group := slices.Concat(q.together[a], q.together[b], []int{a, b})
			slices.Sort(group)
			group = slices.Compact(group)
			for k, r := range group {
				q.together[r] = slices.Concat(group[:k], group[k+1:])
			}
		case apart:
			q.apart[a], q.apart[b] = append(q.apart[a], b), append(q.apart[b], a)
		default:
			allowed[a] = allowed[a] && (c == b) == (rule[0] == onlyIn)
		}
	}
	for _, t := range p.CutDuals {
		q.subsetRows = append(q.subsetRows, subsetRow{[3]int{int(t.Terms[0]) - f.n, int(t.Terms[1]) - f.n, int(t.Terms[2]) - f.n}, -t.Price})
	}
	for _, r := range f.servable {
		q.prize[r] = max(prices[f.stopTerm(r)], 0)
		if allowed[r] && p.Lower[r-1] == 0 && (q.prize[r] > 0 || len(q.together[r]) > 0) {
			q.requests = append(q.requests, r)
		}
	}
	return q
}

func (f *routes) price(p *bcp.Point, prices []float64, exact bool) (columns []bcp.Column, least []float64) {
	levels, l := []int{2, 1}, f.labeller
	if exact {
		levels, least = []int{0}, make([]float64, len(f.classes))
	}
	for c := range f.classes {
		q, vehiclePrice := f.query(p, c, prices), -prices[f.classTerm(c)]
		for _, q.rough = range levels {
			ends, done := l.search(q, p.Stopped)
			ends = slices.DeleteFunc(ends, func(at int32) bool { return l.labels[at].prize <= vehiclePrice+1e-9 })
			slices.SortStableFunc(ends, func(a, b int32) int { return cmp.Compare(l.labels[b].prize, l.labels[a].prize) })
			for _, at := range ends[:min(len(ends), columnsPerRound)] {
				columns = append(columns, f.column(c, l.route(at)))
			}
			if !done {
				return columns, nil
			}
			if len(ends) > 0 {
				if exact {
					least[c] = vehiclePrice - l.labels[ends[0]].prize
				}
				break
			}
		}
	}
	return columns, least
}

// separate returns cuts which say that at most one route has two of three requests (Jepsen and others, 2008).
// Each slows pricing for as long as its requests are apart, so it looks only among those that are close in time.
func (f *routes) separate(p *bcp.Point) (cuts []bcp.Row) {
	if len(p.CutDuals) >= f.mostSubsetRows {
		return nil
	}
	on := make([][]int, f.n+1)
	for k, column := range p.Used {
		for _, r := range f.pickUps(f.stops(column)) {
			on[r] = append(on[r], k)
		}
	}
	type triple struct {
		requests [3]int
		sum      float64
	}
	var broken []triple
	met := make([]int, len(p.Used))
	// meet counts a request in or out, and returns the shares of the routes on which it is the second.
	meet := func(r, step int) (share float64) {
		for _, k := range on[r] {
			met[k] += step
			if met[k] == 2 {
				share += p.Shares[k]
			}
		}
		return share
	}
	for i, a := range f.servable {
		near := f.servable[i+1 : min(i+1+subsetRowSpan, len(f.servable))]
		meet(a, 1)
		for j, b := range near {
			both := meet(b, 1)
			for _, c := range near[j+1:] {
				if sum := both + meet(c, 1); sum > 1.1 {
					broken = append(broken, triple{[3]int{a, b, c}, sum})
				}
				meet(c, -1)
			}
			meet(b, -1)
		}
		meet(a, -1)
	}
	slices.SortStableFunc(broken, func(a, b triple) int { return cmp.Compare(b.sum, a.sum) })
	uses := make([]int, f.n+1)
	for _, t := range broken {
		if r := t.requests; len(cuts) < subsetRowsPerRound && max(uses[r[0]], uses[r[1]], uses[r[2]]) < 2 {
			cut := bcp.AtMost(1)
			for _, r := range t.requests {
				uses[r]++
				cut.Add(f.stopTerm(r), 1)
			}
			cut.Divisor = 2
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// branch looks for two requests that share one route and not another (Ryan and Foster, 1981), and then for a request on
// routes of two classes. With neither, the routes have no request in common.
func (f *routes) branch(p *bcp.Point) []bcp.Rule {
	// shares has the weight and the number of the routes that hold a request, two requests, or a request in a class.
	type tally struct {
		share float64
		count int
	}
	shares := map[[3]int32]tally{}
	for k, column := range p.Used {
		add := func(key [3]int32) { shares[key] = tally{shares[key].share + p.Shares[k], shares[key].count + 1} }
		requests := f.pickUps(f.stops(column))
		for i, a := range requests {
			add([3]int32{onlyIn, int32(a), int32(column.Block)})
			for _, b := range requests[i:] {
				add([3]int32{together, int32(a), int32(b)})
			}
		}
	}
	count := func(r int32) int { return shares[[3]int32{together, r, r}].count }
	var rules []bcp.Rule
	best := math.Inf(1)
	for _, key := range slices.SortedFunc(maps.Keys(shares), func(a, b [3]int32) int { return slices.Compare(a[:], b[:]) }) {
		t := shares[key]
		splits := t.count < count(key[1]) || key[0] == together && t.count < count(key[2])
		if score := math.Abs(t.share - 0.6); splits && score < best {
			best, rules = score, []bcp.Rule{{key[0] + 1, key[1], key[2]}, key[:]}
		}
	}
	return rules
}

// round takes the routes in order of their shares, each without the requests of those before it.
func (f *routes) round(p *bcp.Point) error {
	order := make([]int, len(p.Used))
	for k := range order {
		order[k] = k
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.Shares[b], p.Shares[a]) })
	plan, taken := f.newPlan(), make([]bool, f.end+1)
	for _, k := range order {
		whole := f.stops(p.Used[k])
		stops := slices.DeleteFunc(slices.Clone(whole), func(i int) bool { return taken[i] })
		if 2*(len(stops)-2) > len(whole)-2 && plan.adopt(f.classes[p.Used[k].Block], stops) {
			for _, i := range stops[1 : len(stops)-1] {
				taken[i] = true
			}
		}
	}
	return cmp.Or(f.improve(p.Run, plan, f.polish), f.supply(p.Run))
}

func (f *routes) supply(r *method.Run) error {
	solution, err := method.Improved[Solution](r, &f.supplied)
	if solution == nil {
		return err
	}
	for _, t := range f.load(solution).tours {
		if len(t.stops) > 2 {
			f.engine.Supply([]bcp.Column{f.column(slices.Index(f.classes, t.class), t.stops)})
		}
	}
	return nil
}

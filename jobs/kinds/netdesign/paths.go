package netdesign

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/highs"
)

// paths is the formulation with a column for each path of a demand. After the design's variables come the generated
// terms: for each demand, its share that is routed and then its share on each lane.
//
// No row ever gains from a share on a lane. So the prices of those terms are at most zero, and pricing is a shortest path.
//
// A rule is a demand and the arcs that it may not take.
type paths struct {
	*solver
	engine *bcp.Engine
	// supplied is the objective of the last incumbent whose paths were put into the LP.
	supplied float64
}

func (f *paths) routed(k int32) int32 { return int32(len(f.variables)) + k*int32(f.lanes+1) }

func (f *paths) share(k, lane int32) int32 { return f.routed(k) + 1 + lane }

func (s *solver) newPaths() *paths {
	f := &paths{solver: s, supplied: inf}
	p := &bcp.Problem{
		Offset: s.offset, Variables: len(s.variables), Rows: slices.Clone(s.rows), Ceiling: s.offset + 1,
		Blocks: slices.Repeat([]float64{1}, len(s.demands)), Separate: f.separate, Price: f.price, Round: f.round,
		Terms: slices.Repeat([]bcp.Term{{Upper: 1}}, int(f.routed(int32(len(s.demands))))),
		// Rows and columns change so often that steepest-edge weights cost more than they save.
		Simplex: highs.Options{"simplex_dual_edge_weight_strategy": "1"},
	}
	for j, v := range s.variables {
		p.Terms[j] = (bcp.Term{Cost: v.cost, Upper: v.upper, Priority: 1})
		if v.module < 0 {
			p.Terms[j].Priority = 2
		}
	}
	for k := range int32(len(s.demands)) {
		row := bcp.AtLeast(1)
		row.Add(f.routed(k), 1)
		p.Rows = append(p.Rows, row)
	}
	for l := range int32(s.lanes) {
		p.Rows = append(p.Rows, f.capacityRow(l, nil))
	}
	// No routing costs more than this once it has bought what it needs.
	for e := range s.tariffs {
		p.Ceiling += s.tariffs[e].cover(s.total).cost + s.total*s.Links[e].UnitCost
	}
	if s.Routing == single {
		p.Branch, p.Admits = f.diverge, f.admits
	}
	f.engine = bcp.New(p)
	return f
}

// capacityRow keeps a lane within its capacity when the given demands rise.
func (f *paths) capacityRow(lane int32, rising map[int32]bool) bcp.Row {
	s := &f.supplies[lane>>f.toLink]
	row := bcp.AtMost(s.constant / s.unit)
	for i, y := range s.Terms {
		row.Add(y, -s.Value(i)/s.unit)
	}
	for k := range int32(len(f.demands)) {
		row.Add(f.share(k, lane), f.weight(k, rising)/s.unit)
	}
	return row
}

func (f *paths) weight(k int32, rising map[int32]bool) float64 {
	if rising[k] {
		return f.demands[k].amount + f.demands[k].rise
	}
	return f.demands[k].amount
}

func (f *paths) column(k int32, lanes []int32) bcp.Column {
	column := bcp.Column{Block: int(k), Cost: f.demands[k].amount * f.unitCost(lanes)}
	column.Add(f.routed(k), 1)
	for _, l := range lanes {
		column.Add(f.share(k, l), 1)
	}
	return column
}

func (f *paths) lanesIn(column *bcp.Column) []int32 {
	lanes := slices.Clone(column.Terms[1:])
	for i := range lanes {
		lanes[i] -= column.Terms[0] + 1
	}
	return lanes
}

func (f *paths) arcsIn(column *bcp.Column) []int32 {
	return f.arcs(f.demands[column.Block].from, shifted(f.lanesIn(column), f.toLink))
}

func (f *paths) price(p *bcp.Point, prices []float64, _ bool) (columns []bcp.Column, least []float64) {
	// room is the most that each lane can hold in this node.
	room, unitCost := make([]float64, f.lanes), make([]float64, f.lanes)
	for l := range room {
		if e := l >> f.toLink; !f.supplies[e].shut(p.Upper) {
			room[l], unitCost[l] = min(f.tariffs[e].most, f.supplies[e].constant+f.supplies[e].At(p.Upper)), f.Links[e].UnitCost
		}
	}
	for k := range int32(len(f.demands)) {
		if k%512 == 511 && p.Stopped() {
			return columns, nil
		}
		d, onLane, need := &f.demands[k], prices[f.share(k, 0):], 0.0
		if f.Routing == single {
			need = (d.amount + d.rise) * fit
		}
		f.router.measure(func(l int32) float64 {
			if room[l] <= need {
				return inf
			}
			return d.amount*unitCost[l] - onLane[l]
		})
		for _, rule := range p.Rules {
			if rule[0] == k {
				for _, a := range rule[1:] {
					f.router.length[a] = inf
				}
			}
		}
		lanes, length := f.router.shortest(d)
		least = append(least, length-prices[f.routed(k)])
		if least[k] < 0 {
			columns = append(columns, f.column(k, lanes))
		}
	}
	return columns, append([]float64{}, least...) // Not nil, even without demands.
}

func (f *paths) admits(column *bcp.Column, rule bcp.Rule) bool {
	return column.Block != int(rule[0]) || !slices.ContainsFunc(f.arcsIn(column), func(a int32) bool { return slices.Contains(rule[1:], a) })
}

// diverge takes the demand with most traffic off its main path, and parts the arcs that leave the node where its two
// greatest paths part (Barnhart, Hane and Vance, 2000). A path without a loop takes at most one of them.
func (f *paths) diverge(p *bcp.Point) []bcp.Rule {
	order := make([]int, len(p.Used))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(p.Shares[b], p.Shares[a]) })
	var main, second *bcp.Column
	greatest, most := make([]*bcp.Column, len(f.demands)), 0.0
	for _, i := range order {
		column := p.Used[i]
		if d := &f.demands[column.Block]; greatest[column.Block] == nil {
			greatest[column.Block] = column
		} else if off := p.Shares[i] * (d.amount + d.rise); off > most {
			main, second, most = greatest[column.Block], column, off
		}
	}
	if main == nil {
		return nil
	}
	a, b := f.arcsIn(main), f.arcsIn(second)
	for a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	rules := []bcp.Rule{{int32(main.Block), a[0]}, {int32(main.Block), b[0]}}
	for i, other := range f.graph.Out(f.graph.Tail[a[0]]) {
		if other != a[0] && other != b[0] {
			rules[i%2] = append(rules[i%2], other)
		}
	}
	return rules
}

func (f *paths) routesAt(p *bcp.Point) [][]route {
	routes := make([][]route, len(f.demands))
	for i, column := range p.Used {
		routes[column.Block] = append(routes[column.Block], route{f.lanesIn(column), p.Shares[i]})
	}
	return routes
}

// round offers a whole point as it is, and otherwise buys what the point's routes need and improves on that.
func (f *paths) round(p *bcp.Point) error {
	if p.Whole {
		// The point may still break a cut or split a demand, and the checker then refuses it.
		if _, err := p.Offer(f.assemble(p.X, f.routesAt(p))); err == nil {
			return nil
		}
	}
	if err := f.polish(p.Run, f.routesAt(p)); err != nil {
		return err
	}
	return f.supply(p.Run)
}

// supply gives the LP the paths of a new incumbent.
func (f *paths) supply(r *method.Run) error {
	solution, err := method.Improved[Solution](r, &f.supplied)
	if solution == nil {
		return err
	}
	for k, routes := range f.routesOf(solution) {
		for _, r := range routes {
			f.engine.Supply([]bcp.Column{f.column(int32(k), r.lanes)})
		}
	}
	return nil
}

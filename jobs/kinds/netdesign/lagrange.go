package netdesign

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/volume"
)

const (
	// memory is the weight of the last step in a link's usage.
	memory   = 0.02
	maxSteps = 700
	// Scaling takes so many rounds of so many steps, and each moves a scale about this far towards the link's usage.
	scalingRounds, scalingSteps, scalingPace = 25, 40, 0.2
)

// lagrangian relaxes the conservation of flow, which leaves a continuous knapsack for each link (Crainic, Frangioni and
// Gendron, 2001). It comes near the bound of the LP with all linking rows, far sooner. It is for fixed capacity only,
// where the tariffs are complete, and it leaves out rises and restrictions on paths.
//
// There is a multiplier for each node and demand, by node: what a whole demand earns for getting there.
type lagrangian struct {
	*solver
	search  *volume.Search
	amounts []float64
	// usage is the running mean of how much of its greatest cost each link is bought for.
	usage []float64
	// scale divides each link's costs, and zero leaves the link out. The value is a bound only while all are 1.
	scale  []float64
	steps  int
	offers [2][]offer
}

func (s *solver) newLagrangian() *lagrangian {
	count := len(s.demands)
	g := &lagrangian{solver: s, usage: make([]float64, len(s.Links)), scale: slices.Repeat([]float64{1}, len(s.Links))}
	s.router.measure(func(l int32) float64 {
		t := &s.tariffs[l>>s.toLink]
		if t.most == 0 {
			return inf
		}
		return t.UnitCost + t.cover(t.most).cost/min(t.most, s.total)
	})
	start, paths := make([]float64, len(s.Nodes)*count), s.router.paths
	for k, d := range s.demands {
		g.amounts = append(g.amounts, d.amount)
		paths.From(s.router.length, d.to, d.from)
		if whole := paths.Distance[d.to]; whole < inf {
			for v, distance := range paths.Distance {
				start[v*count+k] = d.amount * min(distance, whole)
			}
		}
	}
	g.search = volume.New(start)
	return g
}

func (g *lagrangian) advance(best float64) {
	g.steps++
	g.search.Step(g.relax, min(best, 1.05*max(g.search.Bound, g.step)))
}

func (g *lagrangian) relax(multipliers, gradient []float64) float64 {
	value, count := g.offset, len(g.demands)
	for e := range int32(len(g.Links)) {
		if g.scale[e] == 0 {
			continue
		}
		net, share := g.buy(e, multipliers, gradient)
		value, g.usage[e] = value+net, g.usage[e]+memory*(share-g.usage[e])
	}
	for k, d := range g.demands {
		value += multipliers[int(d.to)*count+k]
		gradient[int(d.to)*count+k]++
		gradient[int(d.from)*count+k] = 0 // The source has no row, so its multiplier stays at zero.
	}
	return value
}

// buy solves a link's part, and adds its flows to the gradient. It returns its value, and the share of the link's
// greatest cost that it spends.
func (g *lagrangian) buy(e int32, multipliers, gradient []float64) (least, share float64) {
	first, end := g.lanesOf(e)
	levels, lanes, count, most := g.tariffs[e].levels, g.offers[:end-first], len(g.amounts), 0.0
	for i := range lanes {
		lanes[i] = lanes[i][:0]
	}
	for a := first << g.toLane; a < end<<g.toLane; a++ {
		from, to := multipliers[int(g.graph.Tail[a])*count:][:count], multipliers[int(g.graph.Head[a])*count:][:count]
		offers, unitCost := lanes[a>>g.toLane-first], g.Links[e].UnitCost
		for k, amount := range g.amounts {
			if gain := to[k] - from[k] - amount*unitCost; gain > 0 {
				offers = append(offers, offer{int32(k), a, gain / amount, amount})
				most += gain
			}
		}
		lanes[a>>g.toLane-first] = offers
	}
	var chosen level
	for _, level := range levels {
		net := level.cost / g.scale[e]
		if net-most >= least {
			break
		}
		for _, offers := range lanes {
			_, _, gain := pack(offers, level.capacity)
			net -= gain
		}
		if net < least {
			least, chosen = net, level
		}
	}
	for _, offers := range lanes {
		taken, spill, _ := pack(offers, chosen.capacity)
		for _, o := range slices.Backward(offers[:taken]) {
			gradient[int(g.graph.Tail[o.arc])*count+int(o.demand)] += 1 - spill/o.amount
			gradient[int(g.graph.Head[o.arc])*count+int(o.demand)] -= 1 - spill/o.amount
			spill = 0
		}
	}
	if greatest := levels[len(levels)-1].cost; greatest > 0 {
		return least, chosen.cost / greatest
	}
	return least, 1
}

// relaxed returns the slot's relaxation, which it solves on for as long as the task allows, and whether it is solved.
// It returns nil for a problem that it does not suit.
func (s *solver) relaxed(run *method.Run) (g *lagrangian, solved bool) {
	if !s.relaxable() {
		return nil, true
	}
	if s.lagrangian == nil {
		s.lagrangian = s.newLagrangian()
	}
	for g = s.lagrangian; g.steps < maxSteps && !g.search.Stalled(); {
		g.advance(run.Best())
		if g.steps%16 == 0 && run.Stopped() {
			return g, false
		}
	}
	return g, true
}

// bound leaves a margin for the rounding in a sum of large multipliers.
func (g *lagrangian) bound() float64 {
	sum := 0.0
	for _, multiplier := range g.search.Best {
		sum += multiplier
	}
	return g.search.Bound - 1e-12*sum
}

// scaled makes links dearer the less they are used, until most are used fully or not at all: the capacity scaling of
// Katayama, Chen and Kubo (2009), on the relaxation in place of an LP. It returns how much each link is then used.
func (g *lagrangian) scaled(run *method.Run) []float64 {
	h := &lagrangian{solver: g.solver, amounts: g.amounts, search: volume.New(slices.Clone(g.search.Best)), usage: slices.Clone(g.usage), scale: slices.Clone(g.scale)}
	scratch := make([]float64, len(h.search.Best))
	for round := 0; round < scalingRounds && !run.Stopped() && (run.Task.Budget == 0 || run.Elapsed() < run.Task.Budget*2/3); round++ {
		for e, usage := range h.usage {
			h.scale[e] += scalingPace * 2 * run.Random.Float64() * (usage - h.scale[e])
			if g.usage[e] < 0.002 && usage < 0.002 && round > 1 || h.scale[e] < 0.03 {
				h.scale[e], h.usage[e] = 0, 0
			}
		}
		h.search.Bound = h.relax(h.search.Best, scratch)
		for range scalingSteps {
			h.advance(inf)
		}
	}
	return h.usage
}

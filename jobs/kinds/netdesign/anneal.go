package netdesign

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

// none stands for no link.
const none = -1

// annealer searches over the links' levels, and routes the demands anew at least cost for each. A move lowers one link,
// raises one, or both. The prices of the last routing give a bound that rules out most moves without routing.
type annealer struct {
	*solver
	run    *method.Run
	lp     *flows
	levels []level
	// saved, distance and routingCost belong to the levels as they are, and cost includes the levels' own.
	saved             basis
	distance          []float64
	routingCost, cost float64
	feasible          bool
	// bought lists the links that can be lowered.
	bought []int32
	// Since the last change, known has the costs of the moves that were routed for, and lowered the links looked at.
	known   map[[2]int32]float64
	lowered map[int32]lowered
	guide   *guide
	savings []offer
}

// lowered has a bound on what it costs to lower a link, and the distances that would then hold at the same prices.
type lowered struct {
	bound    float64
	distance []float64
}

// newAnnealer takes the usage of each link, from 0 to 1, that is to guide its moves, or nil.
func (s *solver) newAnnealer(run *method.Run, usage []float64) *annealer {
	if s.flows == nil {
		s.flows = s.newFlows(s.penalty)
	}
	return &annealer{solver: s, run: run, lp: s.flows, guide: newGuide(len(s.Links), usage), lowered: map[int32]lowered{}, known: map[[2]int32]float64{}}
}

// start takes some levels, and raises links until they carry the demands. It reports whether that worked.
func (a *annealer) start(levels []level) bool {
	a.levels = levels
	if !a.lp.start(levels) {
		a.connect()
		if !a.lp.start(levels) {
			return false
		}
	}
	for {
		cost, feasible := a.lp.solve(inf, a.run.Stopped)
		if feasible {
			return a.accept(cost, true)
		}
		best, most := int32(none), 0.0
		for e := range int32(len(levels)) {
			// At the price of overloads many links pay, so the one that pays best for its cost is taken.
			if change := a.raising(e, a.lp.trees.distance); change < inf {
				spent := a.tariffs[e].above(levels[e]).cost - levels[e].cost
				if worth := (spent - change) / (spent + a.step/10) * a.guide.favour(e); worth > most {
					best, most = e, worth
				}
			}
		}
		if best == none || cost == inf || a.run.Stopped() {
			return false
		}
		levels[best] = a.tariffs[best].above(levels[best])
		a.lp.resize(best, levels[best].capacity)
	}
}

// connect opens the cheapest path for each demand that has none.
func (a *annealer) connect() {
	for k := range a.demands {
		a.router.measure(func(l int32) float64 {
			e := l >> a.toLink
			if t := &a.tariffs[e]; t.most == 0 {
				return inf
			} else if a.levels[e].capacity == 0 {
				return t.above(level{}).cost / a.guide.favour(e)
			}
			return 0
		})
		lanes, _ := a.router.shortest(&a.demands[k])
		for _, e := range shifted(lanes, a.toLink) {
			if a.levels[e].capacity == 0 {
				a.levels[e] = a.tariffs[e].above(level{})
			}
		}
	}
}

// accept makes the routing in hand the current one, and sells what it leaves idle. It fails if the task is stopped.
func (a *annealer) accept(cost float64, feasible bool) bool {
	for sold := true; sold; {
		sold, a.cost, a.bought = false, a.offset, a.bought[:0]
		for e := range int32(len(a.levels)) {
			if a.levels[e].cost == 0 {
				continue
			}
			first, end := a.lanesOf(e)
			load := max(a.lp.lane[first].load, a.lp.lane[end-1].load) - 1e-12*a.total
			if enough := a.tariffs[e].cover(load); enough.cost < a.levels[e].cost {
				sold, a.levels[e] = true, enough
				a.lp.resize(e, enough.capacity)
			}
			a.cost += a.levels[e].cost
			if a.levels[e].cost > 0 {
				a.bought = append(a.bought, e)
			}
		}
		if sold {
			cost, feasible = a.lp.solve(inf, a.run.Stopped)
		}
	}
	a.feasible = feasible
	a.routingCost = cost
	a.cost += cost
	a.distance = append(a.distance[:0], a.lp.trees.distance...)
	a.saved.copyFrom(&a.lp.basis)
	clear(a.known)
	clear(a.lowered)
	return cost < inf
}

func (a *annealer) lowering(e int32) lowered {
	l, known := a.lowered[e]
	if !known {
		if len(a.lowered)*len(a.distance) > 1<<22 {
			clear(a.lowered)
		}
		l.bound, l.distance = a.without(e)
		a.lowered[e] = l
	}
	return l
}

func (a *annealer) without(e int32) (change float64, distance []float64) {
	lower := a.tariffs[e].below(a.levels[e])
	first, end := a.lanesOf(e)
	change = lower.cost - a.levels[e].cost
	for _, lane := range a.lp.lane[first:end] {
		change += lane.price * (lane.capacity - lower.capacity)
	}
	if lower.capacity > 0 {
		return change, a.distance
	}
	t := a.lp.trees
	a.lp.measure()
	t.length[first], t.length[end-1] = inf, inf
	t.update()
	for k := range a.demands {
		d := &a.demands[k]
		at := int(d.from)*t.nodes + int(d.to)
		t.distance[at] = min(t.distance[at], a.lp.forbidding)
		change += d.amount * (t.distance[at] - a.distance[at])
	}
	return change, slices.Clone(t.distance)
}

// raising returns a bound on what it costs to raise a link.
func (a *annealer) raising(e int32, distance []float64) float64 {
	now, higher := a.levels[e], a.tariffs[e].above(a.levels[e])
	if higher.capacity <= now.capacity {
		return inf
	}
	change := higher.cost - now.cost
	first, end := a.lanesOf(e)
	for l := first; l < end; l++ {
		if now.capacity > 0 {
			change -= a.lp.lane[l].price * (higher.capacity - now.capacity)
		} else {
			change -= a.shortcut(l, higher.capacity, distance)
		}
	}
	return change
}

// shortcut is the most that the demands can save on a new lane.
func (a *annealer) shortcut(l int32, capacity float64, distance []float64) (sum float64) {
	nodes, savings := len(a.Nodes), a.savings[:0]
	for arc := l << a.toLane; arc < (l+1)<<a.toLane; arc++ {
		tail, head, length := int(a.graph.Tail[arc]), int(a.graph.Head[arc]), a.lp.unitCost[l]
		onward := distance[head*nodes:][:nodes]
		for source, list := range a.bySource {
			from := distance[source*nodes:][:nodes]
			there := from[tail] + length
			if there >= from[head] {
				continue
			}
			for _, d := range list {
				if each := from[d.to] - there - onward[d.to]; each > 0 {
					savings = append(savings, offer{gain: each, amount: d.amount})
				}
			}
		}
	}
	a.savings = savings
	_, _, sum = pack(savings, capacity)
	return sum
}

// propose returns a random move, and a bound on what it adds to the cost.
func (a *annealer) propose(temperature float64) (down, up int32, bound float64) {
	const raiseOnly, lowerOnly, partners = 0.4, 0.25, 8
	random := a.run.Random
	anyLink := func() int32 { return random.Int32N(int32(len(a.Links))) }
	if len(a.bought) == 0 || random.Float64() < raiseOnly {
		up = a.guide.toRaise(random, a.levels, anyLink)
		return none, up, a.raising(up, a.distance)
	}
	down, up = a.guide.toLower(random, a.bought), none
	lowered := a.lowering(down)
	if random.Float64() < lowerOnly {
		return down, none, lowered.bound
	}
	least, change := inf, inf
	for range partners {
		e := a.guide.toRaise(random, a.levels, func() int32 {
			if random.IntN(4) == 0 {
				return anyLink()
			}
			return a.near(random, down)
		})
		raised := a.raising(e, lowered.distance)
		score := raised + a.guide.expect(none, e)
		if cost, known := a.known[[2]int32{down, e}]; known {
			score = cost - lowered.bound
		}
		score += temperature * random.NormFloat64()
		if score < least && e != down {
			least, change, up = score, raised, e
		}
	}
	return down, up, lowered.bound + change
}

// move tries one, and reports whether the search can go on.
func (a *annealer) move(temperature float64) bool {
	random := a.run.Random
	allowed := anneal.Threshold(random, temperature)
	down, up, bound := a.propose(temperature)
	// What the guide expects is out of date, so it is believed only in part.
	if cost, known := a.known[[2]int32{down, up}]; known && cost > allowed || bound+0.7*random.Float64()*a.guide.expect(down, up) > allowed {
		return true
	}
	var next [2]level
	links, spent := [2]int32{up, down}, 0.0
	for i, e := range links {
		if e != none {
			next[i] = a.tariffs[e].above(a.levels[e])
			if e == down {
				next[i] = a.tariffs[e].below(a.levels[e])
			}
			spent += next[i].cost - a.levels[e].cost
			a.lp.resize(e, next[i].capacity)
		}
	}
	limit := a.routingCost + allowed - spent
	cost, feasible := a.lp.solve(limit, a.run.Stopped)
	change := cost - a.routingCost + spent
	a.guide.learn(down, up, min(change-bound, 2*a.step))
	if cost > limit {
		a.known[[2]int32{down, up}] = change
		a.lp.copyFrom(&a.saved)
		return true
	}
	a.guide.forget(up, down)
	for i, e := range links {
		if e != none {
			a.levels[e] = next[i]
		}
	}
	return a.accept(cost, feasible)
}

// steer makes overloads dearer while there is one, and cheaper while there is none, so that the search keeps crossing
// between the two. Without costs of routing, it could not otherwise tell a design that nearly works from any other.
func (a *annealer) steer() bool {
	dear := min(a.lp.dear*1.3, a.lp.forbidding)
	if a.feasible {
		dear = max(a.lp.dear/1.3, a.lp.forbidding/1000)
	}
	if dear == a.lp.dear {
		return true
	}
	a.lp.charge(dear)
	return a.accept(a.lp.solve(inf, a.run.Stopped))
}

// search anneals from a start, and returns the routing that the cooling chooses.
func (a *annealer) search(c *cooling) *routing {
	best, soft := a.lp.routes(), a.Capacity == modular || !a.unitCosts
	for c.keeps(a.cost); c.next() && a.move(c.temperature); {
		if a.feasible && c.keeps(a.cost) {
			best = a.lp.routes()
		}
		if soft && c.made%(1+len(a.bought)) == 0 && !a.steer() {
			break
		}
	}
	return a.newRouting(best)
}

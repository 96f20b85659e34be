package tdo

import (
	"cmp"
	"slices"
)

// arcPrice is what the duals and its cars charge a block for an arc of a service.
func (t *service) arcPrice(c *cargo, i int) float64 {
	price := c.rate * (t.miles[i+1] - t.miles[i])
	if t.feet[i].dual != 0 || t.tons[i].dual != 0 {
		feet, tons := c.share(t.most[i])
		price -= feet*t.feet[i].dual + tons*t.tons[i].dual
	}
	return price
}

// boardingPrice is what the duals charge a block for boarding a service. Where the block has no row yet there is no dual, and
// an idle service would seem free, so the block pays a share of what keeps that service idle.
func (m *master) boardingPrice(t *service, b int32) float64 {
	if link := t.links[b]; link != nil {
		return -link.dual - t.blocks.dual
	}
	return max(m.reduced[t.column], 0)*0.33 - t.blocks.dual
}

// pricePath adds a block's cheapest path if its reduced cost is negative. Round k finds the ways with k+1 legs.
func (m *master) pricePath(b int32, least []float64) bool {
	type way struct {
		cost   float64
		yard   int32
		leg    Leg
		parent int
	}
	c, goal, best := &m.cargo[b], m.Blocks[b].To, 0
	limit := m.serve[b].dual + c.ideal - m.unit/1000
	for v := range least {
		least[v] = inf
	}
	ways := []way{{yard: m.Blocks[b].From}}
	for k, at := 0, 0; k <= m.MaxSwaps && at < len(ways); k++ {
		round := map[int32]int{}
		for end := len(ways); at < end; at++ {
			from := ways[at]
			for _, leg := range m.boardings[from.yard] {
				t := m.services[leg.Train]
				cost := from.cost + m.Yards[from.yard].Swap*float64(count(k > 0)) + m.boardingPrice(t, b)
				for i := leg.Board; i < len(t.arcs) && t.most[i].holds(c.load); i++ {
					v := t.yards[i+1]
					cost += t.arcPrice(c, i)
					if !(cost+c.rate*c.toGo[v] < limit) {
						break
					}
					if !t.stops[i+1] || cost >= least[v]-tiny {
						continue
					}
					if round[v] == 0 {
						round[v] = len(ways)
						ways = append(ways, way{})
					}
					leg.Alight, least[v] = i+1, cost
					ways[round[v]] = (way{cost, v, leg, at})
					if v == goal {
						best, limit = round[v], cost
					}
				}
			}
		}
	}
	var legs []Leg
	for ; best > 0; best = ways[best].parent {
		legs = append(legs, ways[best].leg)
	}
	slices.Reverse(legs)
	return len(legs) > 0 && m.addPath(b, legs)
}

// piece is a part of a path that a new train could take over, and prize what the path now pays for it. A new train has
// no rows, and so no duals, of its own: it borrows those of the trains that it would relieve.
type piece struct {
	block, to     int32
	prize         float64
	before, after []Leg
}

// bid is a piece on a route.
type bid struct {
	*piece
	Leg
	gain  float64
	taken bool
	// barred is the step until which it stays as it is.
	barred int
}

// trainPricer is a tabu search over routes, with one over the pieces to take on each.
type trainPricer struct {
	*master
	// pieces are listed by the yard where they start.
	pieces [][]piece
	route
	bids, chosen []bid
	room         []load
	touches      []int
}

// priceTrains adds trains of negative reduced cost for the given blocks, with their paths, and reports whether any was new.
func (m *master) priceTrains(blocks []int32, stop func() bool) bool {
	p, free := trainPricer{master: m, pieces: make([][]piece, len(m.Yards))}, map[int32]bool{}
	offer := func(from int32, x piece) {
		at := slices.IndexFunc(p.pieces[from], func(y piece) bool { return y.block == x.block && y.to == x.to })
		if at < 0 {
			p.pieces[from] = append(p.pieces[from], x)
		} else if x.prize > p.pieces[from][at].prize {
			p.pieces[from][at] = x
		}
	}
	var starts []*course
	for _, b := range blocks {
		free[b], starts = true, append(starts, m.towards(b))
		offer(m.Blocks[b].From, piece{block: b, to: m.Blocks[b].To, prize: m.serve[b].dual + m.cargo[b].ideal})
	}
	for j, c := range m.columns[:len(m.x)] {
		if m.x[j] < tiny || !free[c.block] {
			continue
		}
		for k, leg := range c.legs {
			t := m.services[leg.Train]
			prize := m.boardingPrice(t, c.block)
			for i := leg.Board; i < leg.Alight; i++ {
				prize += t.arcPrice(&m.cargo[c.block], i)
			}
			offer(t.yards[leg.Board], piece{c.block, t.yards[leg.Alight], prize, c.legs[:k], c.legs[k+1:]})
			starts = append(starts, pick(m.state, m.over[t.arcs[leg.Board]]).course)
		}
	}
	m.random.Shuffle(len(starts), func(i, j int) { starts[i], starts[j] = starts[j], starts[i] })
	tried, before := map[*course]bool{}, len(m.columns)
	for _, c := range starts {
		if c != nil && !tried[c] && !stop() {
			tried[c] = true
			p.search(c, max(1, 60/len(blocks)))
		}
	}
	return len(m.columns) > before
}

// search adds and drops courses at either end of a route, and keeps the few best trains that it meets. A course that
// was dropped may come back soon only for a new best.
func (p *trainPricer) search(start *course, few int) {
	const tenure, patience, mostRuns = 4, 6, 8
	current, least, dropped := []*course{start}, p.appraise([]*course{start}), map[*course]int{}
	type find struct {
		courses []*course
		cost    float64
	}
	finds := []find{{current, least}}
	for step, gained := 1, 0; step <= gained+patience; step++ {
		var next []*course
		var lost *course
		value, n := inf, len(current)
		consider := func(courses []*course, added, gone *course) {
			if cost := p.appraise(courses); cost < value && (dropped[added] < step || cost < least-tiny) {
				next, lost, value = courses, gone, cost
			}
		}
		if n > 1 {
			consider(current[1:], nil, current[0])
			consider(current[:n-1], nil, current[n-1])
		}
		if n < mostRuns {
			for _, c := range p.leaving[current[n-1].to()] {
				consider(append(current[:n:n], c), c, nil)
			}
			for _, c := range p.arriving[current[0].from()] {
				consider(append([]*course{c}, current...), c, nil)
			}
		}
		current = next
		if next == nil {
			break
		} else if lost != nil {
			dropped[lost] = step + tenure
		}
		finds = append(finds, find{next, value})
		if value < least-tiny {
			least, gained = value, step
		}
	}
	slices.SortFunc(finds, func(a, b find) int { return cmp.Compare(a.cost, b.cost) })
	for _, best := range finds[:min(few, len(finds))] {
		if p.appraise(best.courses) > -p.unit/1000 {
			break
		}
		var legs []Leg
		for _, x := range p.chosen {
			legs = append(legs, x.Leg)
		}
		t := p.addService(best.courses, legs, nil)
		for _, x := range p.chosen {
			p.addPath(x.block, slices.Concat(x.before, []Leg{{t, x.Board, x.Alight}}, x.after))
		}
	}
}

// appraise returns the reduced cost of a train on a route with the pieces that it chooses.
func (p *trainPricer) appraise(courses []*course) float64 {
	p.lay(courses)
	last := len(p.arcs)
	cost := p.TrainStart + p.TrainMile*p.miles[last] - p.surplusRows[p.yards[0]].dual + p.surplusRows[p.yards[last]].dual
	for _, c := range courses {
		cost -= p.crewRows[c.crew/2].dual * float64(c.direction())
	}
	p.bids = p.bids[:0]
	hope := 0.0
	for i, a := range p.arcs {
		cost -= p.gates[p.gate(a)].dual
		for k := range p.pieces[p.yards[i]] {
			x := &p.pieces[p.yards[i]][k]
			if j := i + 1 + slices.Index(p.yards[i+1:], x.to); j > i {
				if gain := x.prize - p.cargo[x.block].rate*(p.miles[j]-p.miles[i]); gain > tiny {
					p.bids = append(p.bids, bid{piece: x, Leg: Leg{Board: i, Alight: j}, gain: gain})
					hope += gain
				}
			}
		}
	}
	slices.SortFunc(p.bids, func(a, b bid) int { return cmp.Compare(b.gain, a.gain) })
	p.bids = p.bids[:min(len(p.bids), 24)]
	return cost - p.choose(hope > cost)
}

// choose takes or drops one bid at a time, and returns the best gain net of work events. Unless the route has a chance,
// it ends at the first step that loses.
func (p *trainPricer) choose(chance bool) (best float64) {
	last := len(p.arcs)
	p.room = append(p.room[:0], p.most...)
	p.touches = append(p.touches[:0], make([]int, last+1)...)
	p.chosen = p.chosen[:0]
	p.touches[0], p.touches[last], p.aboard = 1, 1, p.aboard[:0] // The ends are never work events.
	gain, events := 0.0, 0
	for step := 1; step <= 2*len(p.bids); step++ {
		var flip *bid
		most, more := -inf, 0
		for k := range p.bids {
			x := &p.bids[k]
			sign, alone := 1-2*count(x.taken), count(x.taken)
			added := sign * (count(p.touches[x.Board] == alone) + count(p.touches[x.Alight] == alone))
			change := float64(sign)*x.gain - p.WorkEvent*float64(added)
			if change > most && x.barred < step && (x.taken || events+added <= p.MaxEvents && p.takes(x)) {
				flip, most, more = x, change, added
			}
		}
		if flip == nil || most < 0 && !chance {
			break
		}
		sign := 1 - 2*count(flip.taken)
		for i := flip.Board; i < flip.Alight; i++ {
			p.room[i] = p.room[i].plus(p.cargo[flip.block].load, -sign)
		}
		p.touches[flip.Board] += sign
		p.touches[flip.Alight] += sign
		p.aboard = slices.DeleteFunc(p.aboard, func(b int32) bool { return b == flip.block })
		if !flip.taken {
			p.aboard = append(p.aboard, flip.block)
		}
		flip.taken, flip.barred = !flip.taken, step+(len(p.bids)+2)/3
		gain, events = gain+most, events+more
		if gain > best {
			best, p.chosen = gain, slices.DeleteFunc(append(p.chosen[:0], p.bids...), func(x bid) bool { return !x.taken })
		}
	}
	return best
}

func (p *trainPricer) takes(x *bid) bool {
	return len(p.aboard) < p.MaxBlocks && !slices.Contains(p.aboard, x.block) &&
		!slices.ContainsFunc(p.room[x.Board:x.Alight], func(room load) bool { return !room.holds(p.cargo[x.block].load) })
}

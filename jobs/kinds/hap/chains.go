package hap

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
)

// division puts every vertex in one of a fixed number of connected areas, which may be empty or overloaded.
type division struct {
	*gauge
	*method.Run
	areaOf  []int32
	members [][]int32
	loads   []float64
	// penalty is the price of a unit of load above the limit.
	penalty float64
	// record is the least sum of loads within the limit so far.
	record float64
}

// newDivision starts from areas that may leave vertices out. New areas start at random vertices, as far as the number
// allows, and then the lightest area that can grow does so. It returns nil if a component gets no area.
func (s *solver) newDivision(r *method.Run, areas [][]int32, count int) *division {
	d := &division{gauge: s.gauge, Run: r, penalty: 1, record: inf, areaOf: slices.Repeat([]int32{none}, s.n)}
	d.members, d.loads = make([][]int32, s.areas), make([]float64, s.areas)
	for a, area := range areas {
		for _, v := range area {
			d.move(v, int32(a))
		}
	}
	// Components without an area come first.
	used, reached := len(areas), make([]bool, s.n)
	flood := func(queue []int32) {
		for ; len(queue) > 0; queue = queue[1:] {
			if v := queue[0]; !reached[v] {
				reached[v] = true
				queue = append(queue, s.neighbours[v]...)
			}
		}
	}
	flood(slices.Concat(areas...))
	for _, spare := range []bool{false, true} {
		for _, v := range r.Random.Perm(s.n) {
			if d.areaOf[v] == none && used < s.areas && (!reached[v] || spare && used < count) {
				d.move(int32(v), int32(used))
				flood([]int32{int32(v)})
				used++
			}
		}
	}
	if slices.Contains(reached, false) {
		return nil
	}
	for blocked := slices.Clone(d.loads); !r.Stopped(); {
		a := slices.Index(blocked, slices.Min(blocked))
		if blocked[a] == inf {
			return d
		}
		next := int32(none)
		blocked[a] = inf
		for _, v := range d.members[a] {
			for _, w := range s.neighbours[v] {
				if d.areaOf[w] == none && (next == none || r.Random.IntN(3) == 0) {
					next = w
				}
			}
		}
		if next != none {
			d.move(next, int32(a))
			blocked[a] = d.loads[a]
		}
	}
	return nil
}

func (d *division) move(v, to int32) {
	if from := d.areaOf[v]; from != none {
		d.members[from] = slices.DeleteFunc(d.members[from], func(w int32) bool { return w == v })
		d.loads[from] = d.load(d.members[from], none, none)
	}
	d.areaOf[v] = to
	d.members[to] = append(d.members[to], v)
	d.loads[to] = d.load(d.members[to], none, none)
}

// change is what it costs to give an area another load.
func (d *division) change(a int32, load float64) float64 {
	return load - d.loads[a] + d.penalty*(max(load-d.limit, 0)-max(d.loads[a]-d.limit, 0))
}

// judge offers the division if it is the best so far. It reports whether it is within the limit, and sets a record.
func (d *division) judge() (feasible, record bool, err error) {
	if slices.Max(d.loads) > d.limit {
		return false, false, nil
	}
	sum := 0.0
	for _, load := range d.loads {
		sum += load
	}
	record = sum < d.record
	if record {
		d.record = sum
		if sum-d.total < d.Best() {
			err = offerAreas(d.Run, d.members)
		}
	}
	return true, record, err
}

// tabu moves single vertices, until so many steps have set no record. Ejection chains follow each record, and come
// now and then between them.
func (d *division) tabu(patience int) error {
	const chainEvery = 100
	// A vertex may not go back to the area that it left until a step.
	left, until := make([]int32, d.n), make([]int, d.n)
	common, stamps := make([]float64, d.areas), make([]int64, d.areas)
	for step, last := 0, 0; step-last < patience && (step%8 > 0 || !d.Stopped()); step++ {
		feasible, record, err := d.judge()
		if err != nil {
			return err
		}
		if record {
			last = step
		}
		if feasible {
			d.penalty = max(d.penalty/1.2, 0.05)
		} else {
			d.penalty = min(d.penalty*1.05, 100)
		}
		if (record || step%chainEvery == 0) && d.eject() {
			continue
		}
		empty := int32(slices.IndexFunc(d.members, func(area []int32) bool { return len(area) == 0 }))
		best, to, least := int32(none), int32(none), inf
		for v, from := range d.areaOf {
			v := int32(v)
			d.overlaps(v, common, stamps)
			leaving := d.change(from, d.loads[from]-d.alone[v]+common[from])
			try := func(a int32) {
				if a == from || a == left[v] && step < until[v] {
					return
				}
				if cost := leaving + d.change(a, d.loads[a]+d.alone[v]-common[a]); cost < least && d.connected(d.members[from], v, none) {
					best, to, least = v, a, cost
				}
			}
			for _, w := range d.neighbours[v] {
				try(d.areaOf[w])
			}
			if empty != none && len(d.members[from]) > 1 {
				common[empty] = 0
				try(empty)
			}
		}
		if best != none {
			left[best], until[best] = d.areaOf[best], step+3+d.Random.IntN(5+d.n/4)
			d.move(best, to)
		}
	}
	_, _, err := d.judge()
	return err
}

// overlaps sets, for the area of a vertex and those next to it, the cost of its subsets that others there meet too.
func (d *division) overlaps(v int32, common []float64, stamps []int64) {
	common[d.areaOf[v]] = 0
	for _, w := range d.neighbours[v] {
		common[d.areaOf[w]] = 0
	}
	for _, s := range d.of[v] {
		d.stamp++
		for _, w := range d.shared[s].Vertices {
			if a := d.areaOf[w]; w != v && stamps[a] != d.stamp {
				stamps[a], common[a] = d.stamp, common[a]+d.shared[s].Cost
			}
		}
	}
}

// link is a step of an ejection chain: the vertex has been pushed out of its area by that of the link before.
type link struct {
	vertex int32
	cost   float64
	before *link
}

// through returns the link of a chain that has left an area, or nil.
func (d *division) through(l *link, a int32) *link {
	for l != nil && d.areaOf[l.vertex] != a {
		l = l.before
	}
	return l
}

// eject makes the best chain that it finds, if that gains. A chain touches each area once, so its costs add up; its
// last vertex joins a further area, or fills the gap that the first has left. Only the best chain to a vertex goes on.
func (d *division) eject() bool {
	const longest = 6
	var ends []*link
	for v, a := range d.areaOf {
		if d.connected(d.members[a], int32(v), none) {
			ends = append(ends, &link{vertex: int32(v), cost: d.change(a, d.load(d.members[a], int32(v), none))})
		}
	}
	var best *link
	to, least, cheapest := int32(none), -1e-9*d.total, slices.Repeat([]float64{inf}, d.n)
	for range longest {
		next := make([]*link, d.n)
		for _, l := range ends {
			if d.Stopped() {
				return false
			}
			var tried []int32
			for _, u := range d.neighbours[l.vertex] {
				a := d.areaOf[u]
				if slices.Contains(tried, a) {
					continue
				}
				tried = append(tried, a)
				area, earlier, out, cost := d.members[a], d.through(l, a), int32(none), l.cost
				if earlier != nil {
					if earlier == l || earlier.before != nil {
						continue
					}
					out, cost = earlier.vertex, cost-earlier.cost
				}
				cost += d.change(a, d.load(area, out, l.vertex))
				if cost < least && d.connected(area, out, l.vertex) {
					best, to, least = l, a, cost
				}
				for k := 0; k < len(area) && earlier == nil; k++ {
					w := area[k]
					if cost := l.cost + d.change(a, d.load(area, w, l.vertex)); cost < cheapest[w] && d.connected(area, w, l.vertex) {
						cheapest[w], next[w] = cost, &link{w, cost, l}
					}
				}
			}
		}
		ends = slices.DeleteFunc(next, func(l *link) bool { return l == nil })
	}
	for l := best; l != nil; l = l.before {
		from := d.areaOf[l.vertex]
		d.move(l.vertex, to)
		to = from
	}
	return best != nil
}

// searchLocally starts afresh, or from the incumbent with the areas around a random vertex dissolved.
func (s *solver) searchLocally(r *method.Run) (exhausted bool, err error) {
	for try := 0; try < 2*s.n && err == nil && !r.Stopped(); try++ {
		var kept [][]int32
		count := s.areas
		if best := r.Incumbent(); best.Data != nil && r.Random.IntN(8) > 0 {
			parts, err := s.parts(best.Data)
			if err != nil {
				return false, err
			}
			centre := r.Random.IntN(s.n)
			near := append([]int32{int32(centre)}, s.neighbours[centre]...)
			for _, part := range parts {
				if !slices.ContainsFunc(part.Items, func(v int32) bool { return slices.Contains(near, v) }) {
					kept = append(kept, part.Items)
				}
			}
			count = len(parts) - r.Random.IntN(2)
		}
		if d := s.newDivision(r, kept, count); d != nil {
			err = d.tabu(8 * s.n)
		}
	}
	return !r.Stopped(), err
}

package tsptw

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

// annealer is simulated annealing on a stretch of a path, whose ends stay. A move makes an arc of the space by carrying a
// piece of the path elsewhere, or by turning one round. A path may be late on the way: it then goes back in time to the
// deadline and pays for that warp (Nagata, Bräysy and Dullaert, 2010), so a move is judged by the part that it changes.
type annealer struct {
	*space
	random *rand.Rand
	path   []int32
	// place has each node's place in the path, or -1, and targets the heads of its arcs within the stretch.
	place   []int32
	targets [][]int32
	// ahead has for each place the time there and the warp so far, and back the latest time and the warp from there on.
	ahead, back []timing
	// moved is the new order of the places that a move changes.
	moved []int32
}

type timing struct{ time, warp float64 }

func (s *space) newAnnealer(random *rand.Rand) *annealer {
	return &annealer{space: s, random: random, place: make([]int32, s.nodes), targets: make([][]int32, s.nodes)}
}

// forward goes on from one node to another. The comparisons are quicker than min and max, which have to care for NaN.
func (a *annealer) forward(t timing, u, v int32) timing {
	t.time += a.time[a.pair(u, v)]
	if t.time < a.Earliest[v] {
		t.time = a.Earliest[v]
	} else if t.time > a.Latest[v] {
		t = timing{a.Latest[v], t.warp + t.time - a.Latest[v]}
	}
	return t
}

// load takes a path, with the time at its start and the latest time at its end.
func (a *annealer) load(path []int32, start, end float64) {
	a.path, a.ahead, a.back = append(a.path[:0], path...), make([]timing, len(path)), make([]timing, len(path))
	a.ahead[0].time, a.back[len(path)-1].time = start, end
	for v := range a.place {
		a.place[v] = -1
	}
	a.place[path[0]], a.place[path[len(path)-1]] = 0, int32(len(path)-1)
	a.update(1, len(path)-2)
}

// update follows a change to the places from one to another.
func (a *annealer) update(from, to int) {
	path := a.path
	for k := from; k < len(path); k++ {
		a.place[path[k]], a.ahead[k] = int32(k), a.forward(a.ahead[k-1], path[k-1], path[k])
	}
	for k := to; k >= 0; k-- {
		t, v := a.back[k+1], path[k]
		t.time -= a.time[a.pair(v, path[k+1])]
		if t.time > a.Latest[v] {
			t.time = a.Latest[v]
		} else if t.time < a.Earliest[v] {
			t = timing{a.Earliest[v], t.warp + a.Earliest[v] - t.time}
		}
		a.back[k] = t
	}
}

// warp is that of the path with moved in place from a place on, or +Inf if that is above a limit.
func (a *annealer) warp(from int, limit float64) float64 {
	t, u, after := a.ahead[from-1], a.path[from-1], from+len(a.moved)
	limit -= a.back[after].warp
	for _, v := range a.moved {
		t, u = a.forward(t, u, v), v
		if t.warp > limit {
			return inf
		}
	}
	return t.warp + a.back[after].warp + max(t.time+a.time[a.pair(u, a.path[after])]-a.back[after].time, 0)
}

func (d *data) length(path []int32) (cost float64) {
	for k := 1; k < len(path); k++ {
		cost += d.cost[d.pair(path[k-1], path[k])]
	}
	return cost
}

// propose draws a move. If it costs less than most, it sets moved, and returns the first place that changes and the cost.
// Otherwise that place is zero.
func (a *annealer) propose(most float64) (from int, change float64) {
	path, last, draw := a.path, len(a.path)-1, a.random.Uint64()
	i := int(draw & 0xffffff * uint64(last) >> 24)
	targets := a.targets[path[i]]
	if len(targets) == 0 {
		return 0, 0
	}
	j := int(a.place[targets[draw>>24&0xffffff*uint64(len(targets))>>24]])
	arc := func(k, l int) float64 { return a.cost[a.pair(path[k], path[l])] }
	size := 1 + int(draw>>48&0xff)>>(5+draw>>56&3)
	// The places from, up to middle, change over with those from middle, up to to.
	var middle, to int
	switch sort := draw >> 58; {
	case j == i+1:
		return 0, 0
	case sort < 8 && j > i:
		if j == last {
			return 0, 0
		}
		change = arc(i, j) + arc(i+1, j+1) - arc(i, i+1) - arc(j, j+1)
		a.moved = a.moved[:0]
		for k := j; k > i; k-- {
			a.moved = append(a.moved, path[k])
			if k > i+1 {
				change += arc(k, k-1) - arc(k-1, k)
			}
		}
		if change >= most {
			return 0, 0
		}
		return i + 1, change
	case sort%2 == 0 && j > i:
		from, middle, to = i+1, j, j+size
	case sort%2 == 0:
		from, middle, to = j, j+size, i+1
	case j > i:
		from, middle, to = i+1-size, i+1, j
	default:
		from, middle, to = j, i+1-size, i+1
	}
	if from < 1 || middle <= from || to <= middle || to > last {
		return 0, 0
	}
	change = arc(from-1, middle) + arc(to-1, from) + arc(middle-1, to) - arc(from-1, from) - arc(middle-1, middle) - arc(to-1, to)
	if change >= most {
		return 0, 0
	}
	a.moved = append(append(a.moved[:0], path[middle:to]...), path[from:middle]...)
	return from, change
}

// usual is the median of the values above zero, or 1. A mean would follow the huge numbers that forbid arcs in some files.
func usual(values []float64) float64 {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(value float64) bool { return value < 1e-9 })
	if len(sorted) == 0 {
		return 1
	}
	return sorted[len(sorted)/2]
}

// anneal makes so many moves for each place, cooling from a temperature that is given in units of a usual move's cost. It returns
// the cheapest path in time that it has come upon, or nil.
func (a *annealer) anneal(moves int, temperature float64, stopped func() bool) (best []int32) {
	const stages, cooling = 100, 0.05
	for _, v := range a.path {
		a.targets[v] = a.targets[v][:0]
		for _, arc := range a.Out(v) {
			if a.place[a.Head[arc]] > 0 {
				a.targets[v] = append(a.targets[v], a.Head[arc])
			}
		}
		// Where windows rule out so little, it is the cheap arcs that are worth a try.
		if targets, cost := a.targets[v], a.cost[a.pair(v, 0):]; len(targets) > 48 {
			slices.SortFunc(targets, func(u, w int32) int { return cmp.Compare(cost[u], cost[w]) })
			a.targets[v] = targets[:16]
		}
	}
	var changes, times []float64
	for range 200 {
		if from, change := a.propose(inf); from > 0 {
			changes, times = append(changes, math.Abs(change)), append(times, a.time[a.pair(a.path[from-1], a.moved[0])])
		}
	}
	a.moved = a.moved[:0]
	// penalty is the cost of a unit of warp. It follows whether the path is in time.
	temperature, penalty := temperature*usual(changes), usual(changes)/usual(times)
	cost, warp, least := a.length(a.path), a.warp(1, inf), inf
	for stage := 0; stage < stages && !stopped(); stage++ {
		late, steps := 0, moves*len(a.path)/stages
		for range steps {
			if warp > 0 {
				late++
			} else if cost < least {
				least = cost
				best = append(best[:0], a.path...)
			}
			most := anneal.Threshold(a.random, temperature) + penalty*warp
			from, change := a.propose(most)
			if from == 0 {
				continue
			}
			if after := a.warp(from, (most-change)/penalty); change+penalty*after < most {
				cost, warp = cost+change, after
				a.update(from, from+copy(a.path[from:], a.moved)-1)
			}
		}
		temperature *= math.Pow(cooling, 1.0/stages)
		if float64(late) > 0.7*float64(steps) {
			penalty *= 1.2
		} else {
			penalty /= 1.2
		}
	}
	return best
}

// construct anneals the customers in the order of their windows, for longer each time, until a path is in time.
func (s *solver) construct(r *method.Run) (bool, error) {
	if s.root == nil {
		return true, nil
	}
	a, middle := s.root.newAnnealer(r.Random), make([]float64, s.nodes)
	for moves := 200; !r.Stopped(); moves += moves / 2 {
		weight := r.Random.Float64()
		for v := range middle {
			middle[v] = weight*a.Earliest[v] + (1-weight)*a.Latest[v]
		}
		middle[0], middle[s.end()] = -inf, inf
		a.load(by(middle), a.Earliest[0], a.Latest[s.end()])
		if path := a.anneal(moves, 0.2, r.Stopped); path != nil {
			return true, s.offer(r, path)
		}
	}
	return false, nil
}

// improve anneals one stretch of a tour after another, and keeps each that is no dearer.
func (s *solver) improve(r *method.Run) (bool, error) {
	starts, err := method.Starts[Solution](r)
	if err != nil || s.root == nil {
		return true, err
	}
	path := slices.Concat([]int32{0}, starts[0].Order, []int32{s.end()})
	a := s.root.newAnnealer(r.Random)
	for !r.Stopped() {
		// The wider the windows, the further apart in a tour are the nodes that could be neighbours.
		size := min(12+r.Random.IntN(max(60, 2*a.Arcs()/s.nodes)), s.nodes)
		from := min(max(r.Random.IntN(s.nodes+size/2)-3*size/4, 0), s.nodes-size)
		stretch := path[from : from+size]
		a.load(path, a.Earliest[0], a.Latest[s.end()])
		a.load(stretch, a.ahead[from].time, a.back[from+size-1].time)
		found := a.anneal(30*min(size, 70), 0.15*(0.3+r.Random.Float64()), r.Stopped)
		if found != nil && s.length(found) <= s.length(stretch) {
			copy(stretch, found)
			if s.length(path) < r.Best() {
				if err := s.offer(r, path); err != nil {
					return false, err
				}
			}
		}
	}
	// A tour that is no better is still a new place to start from.
	_, err = r.Offer(&Solution{path[1:s.end()]})
	return false, err
}

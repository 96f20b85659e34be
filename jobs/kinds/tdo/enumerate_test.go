package tdo

import (
	"math"
	"slices"
	"testing"
)

// enumerator tries every set of trains that the tracks allow, and every way to put the blocks on them. It keeps its own
// accounts, and holds each better plan against the checker.
type enumerator struct {
	*Problem
	t *testing.T
	// runs has the yards of every shortest path of every segment, both ways.
	runs     [][]int32
	passages map[[2]int32]int
	trains   [][]int
	routes   [][]int32
	legs     [][]Leg
	best     float64
}

func enumerate(t *testing.T, p *Problem) float64 {
	e := &enumerator{Problem: p, t: t, passages: map[[2]int32]int{}, legs: make([][]Leg, len(p.Blocks)), best: inf}
	for _, ends := range p.Segments {
		var paths [][]int32
		least := inf
		var walk func(path []int32)
		walk = func(path []int32) {
			last := path[len(path)-1]
			if last == ends[1] {
				paths, least = append(paths, slices.Clone(path)), min(least, e.miles(path))
			}
			for v := range int32(len(p.Yards)) {
				if e.track(last, v) != nil && !slices.Contains(path, v) {
					walk(append(path, v))
				}
			}
		}
		walk([]int32{ends[0]})
		for _, path := range paths {
			if back := slices.Clone(path); e.miles(path) == least {
				slices.Reverse(back)
				e.runs = append(e.runs, path, back)
			}
		}
	}
	e.addTrains(0)
	return e.best
}

func (e *enumerator) track(u, v int32) *Track {
	for i, track := range e.Tracks {
		if track.Ends == [2]int32{u, v} || track.Ends == [2]int32{v, u} {
			return &e.Tracks[i]
		}
	}
	return nil
}

func (e *enumerator) miles(path []int32) (miles float64) {
	for i, v := range path[1:] {
		miles += float64(e.track(path[i], v).Miles) / grain
	}
	return miles
}

// addTrains costs the present trains, and then lengthens the last or starts another. cost is that of starts and miles.
func (e *enumerator) addTrains(cost float64) {
	if cost >= e.best {
		return
	}
	e.ship(0, -1, cost+e.imbalance())
	for k, run := range e.runs {
		fits := true
		for i, v := range run[1:] {
			e.passages[[2]int32{run[i], v}]++
			fits = fits && e.passages[[2]int32{run[i], v}]+count(e.TwoWay)*e.passages[[2]int32{v, run[i]}] <= e.track(run[i], v).Trains
		}
		last, further := len(e.trains)-1, cost+e.TrainMile*e.miles(run)
		if fits && last >= 0 && e.routes[last][len(e.routes[last])-1] == run[0] {
			train, route := e.trains[last], e.routes[last]
			e.trains[last], e.routes[last] = append(train, k), slices.Concat(route, run[1:])
			e.addTrains(further)
			e.trains[last], e.routes[last] = train, route
		}
		if fits && (last < 0 || k >= e.trains[last][0]) {
			e.trains = append(e.trains, []int{k})
			e.routes = append(e.routes, run)
			e.addTrains(further + e.TrainStart)
			e.trains, e.routes = e.trains[:last+1], e.routes[:last+1]
		}
		for i, v := range run[1:] {
			e.passages[[2]int32{run[i], v}]--
		}
	}
}

func (e *enumerator) imbalance() (cost float64) {
	var net [8][8]float64
	for _, k := range slices.Concat(e.trains...) {
		from, to := e.runs[k][0], e.runs[k][len(e.runs[k])-1]
		net[from][to]++
		net[to][from]--
	}
	for _, row := range net {
		sum := 0.0
		for _, runs := range row {
			cost, sum = cost+e.CrewImbalance*math.Abs(runs)/2, sum+runs
		}
		cost += e.TrainImbalance * math.Abs(sum)
	}
	return cost
}

// ship takes block b on from a yard, or from its start for -1.
func (e *enumerator) ship(b int, at int32, cost float64) {
	events, sound := e.inspect()
	if total := cost + e.WorkEvent*float64(events); !sound || total >= e.best {
		return
	} else if b == len(e.Blocks) {
		e.record(total)
		return
	}
	block, legs := e.Blocks[b], e.legs[b]
	if at < 0 {
		at = block.From
		if at != block.To {
			defer e.ship(b+1, -1, cost+e.MissedCar*float64(block.Cars))
		}
	}
	if at == block.To {
		e.ship(b+1, -1, cost)
		return
	}
	for t, route := range e.routes {
		for i := range route {
			for j := i + 1; j < len(route) && route[i] == at && len(legs) <= e.MaxSwaps; j++ {
				e.legs[b] = append(legs, Leg{t, i, j})
				e.ship(b, route[j], cost+e.CarMile*float64(block.Cars)*e.miles(route[i:j+1])+e.Yards[at].Swap*float64(min(len(legs), 1)))
			}
		}
	}
	e.legs[b] = legs
}

func (e *enumerator) inspect() (events int, sound bool) {
	for t, route := range e.routes {
		var feet, tons [16]int64
		var stops [16]bool
		blocks, own := 0, 0
		for b, legs := range e.legs {
			rides := false
			for _, leg := range legs {
				for i := leg.Board; i < leg.Alight && leg.Train == t; i++ {
					rides, stops[leg.Board], stops[leg.Alight] = true, true, true
					feet[i], tons[i] = feet[i]+e.Blocks[b].Feet, tons[i]+e.Blocks[b].Tons
					if track := e.track(route[i], route[i+1]); feet[i] > track.Feet || tons[i] > track.Tons {
						return 0, false
					}
				}
			}
			blocks += count(rides)
		}
		for _, stop := range stops[1 : len(route)-1] {
			own += count(stop)
		}
		events += own
		if own > e.MaxEvents || blocks > e.MaxBlocks {
			return 0, false
		}
	}
	return events, true
}

func (e *enumerator) record(cost float64) {
	s := &Solution{Trains: make([]Train, len(e.trains))}
	for t, train := range e.trains {
		for _, k := range train {
			var names []string
			for _, v := range e.runs[k] {
				names = append(names, e.Yards[v].Name)
			}
			s.Trains[t].Runs = append(s.Trains[t].Runs, names)
		}
	}
	for b, legs := range e.legs {
		s.Blocks = append(s.Blocks, Trip{e.Blocks[b].Name, legs})
	}
	if got, err := e.Check(s); err != nil || !near(got, cost) {
		e.t.Fatalf("the checker gives %v, %v for %+v, which costs %v in\n%s", got, err, s, cost, text(e.Problem))
	}
	e.best = cost
}

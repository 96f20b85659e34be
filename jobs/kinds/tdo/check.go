package tdo

import (
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/input"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (float64, error) {
	report, err := p.audit(s)
	if err != nil {
		return 0, err
	}
	c := report.Costs
	return c.TrainStarts + c.TrainTravel + c.WorkEvents + c.CarTravel + c.Swaps + c.CrewImbalance + c.TrainImbalance + c.MissedCars, nil
}

// Annotate adds the report to a checked solution that is about to be written.
func (p *Problem) Annotate(s *Solution) { s.Report, _ = p.audit(s) }

// auditor follows a solution's trains and then its blocks.
type auditor struct {
	*Problem
	Report
	yard       map[string]int32
	neighbours []map[int32]int // the track to each
	// crews has, under both orders of a segment's ends, the number of runs in that direction.
	crews    map[[2]int32]int
	passages map[[2]int32]int
	journeys []journey
}

// journey is a train by the positions of its route. Track i and the load on it lie between positions i and i+1.
type journey struct {
	yards      []int32
	tracks     []Track
	feet, tons []int64
	events     map[int]bool
	blocks     map[string]bool
}

func (p *Problem) audit(s *Solution) (*Report, error) {
	a := auditor{Problem: p, yard: map[string]int32{}, crews: map[[2]int32]int{}, passages: map[[2]int32]int{}}
	for v, yard := range p.Yards {
		a.yard[yard.Name] = int32(v)
		a.neighbours = append(a.neighbours, map[int32]int{})
	}
	for e, track := range p.Tracks {
		a.neighbours[track.Ends[0]][track.Ends[1]], a.neighbours[track.Ends[1]][track.Ends[0]] = e, e
	}
	for _, ends := range p.Segments {
		a.crews[ends], a.crews[[2]int32{ends[1], ends[0]}] = 0, 0
	}
	for t, train := range s.Trains {
		if err := a.drive(train); err != nil {
			return nil, fmt.Errorf("train %d: %w", t, err)
		}
	}
	if err := a.countTrains(); err != nil {
		return nil, err
	}
	if err := a.ship(s.Blocks); err != nil {
		return nil, err
	}
	for t, j := range a.journeys {
		if len(j.blocks) > p.MaxBlocks {
			return nil, fmt.Errorf("train %d carries %d blocks, and the most is %d", t, len(j.blocks), p.MaxBlocks)
		}
		if len(j.events) > p.MaxEvents {
			return nil, fmt.Errorf("train %d has %d work events, and the most is %d", t, len(j.events), p.MaxEvents)
		}
		a.Costs.WorkEvents += p.WorkEvent * float64(len(j.events))
	}
	c := &a.Costs
	c.TrainStarts, c.TrainTravel, c.CarTravel = p.TrainStart*float64(len(s.Trains)), p.TrainMile*c.TrainTravel/grain, p.CarMile*c.CarTravel/grain
	return &a.Report, nil
}

func (a *auditor) name(v int32) string { return input.Quote(a.Yards[v].Name) }

// drive adds a train's journey, and its grains of distance to Costs.TrainTravel.
func (a *auditor) drive(train Train) error {
	if len(train.Runs) == 0 {
		return fmt.Errorf("it has no crew run")
	}
	j := journey{events: map[int]bool{}, blocks: map[string]bool{}}
	for k, names := range train.Runs {
		if len(names) < 2 {
			return fmt.Errorf("run %d has fewer than two yards", k)
		}
		yards, passed := []int32{}, map[int32]bool{}
		for _, name := range names {
			v, known := a.yard[name]
			if !known {
				return fmt.Errorf("there is no yard %s", input.Quote(name))
			}
			if passed[v] {
				return fmt.Errorf("run %d passes %s twice", k, a.name(v))
			}
			yards = append(yards, v)
			passed[v] = true
		}
		from, to, miles := yards[0], yards[len(yards)-1], 0.0
		if k == 0 {
			j.yards = []int32{from}
		} else if last := j.yards[len(j.yards)-1]; last != from {
			return fmt.Errorf("run %d starts at %s, but the run before it ends at %s", k, a.name(from), a.name(last))
		}
		if _, known := a.crews[[2]int32{from, to}]; !known {
			return fmt.Errorf("no crew segment joins %s and %s", a.name(from), a.name(to))
		}
		a.crews[[2]int32{from, to}]++
		for i, v := range yards[1:] {
			e, known := a.neighbours[yards[i]][v]
			if !known {
				return fmt.Errorf("no track joins %s and %s", a.name(yards[i]), a.name(v))
			}
			a.passages[[2]int32{yards[i], v}]++
			j.yards = append(j.yards, v)
			j.tracks = append(j.tracks, a.Tracks[e])
			miles += float64(a.Tracks[e].Miles)
		}
		if least := a.shortest(from, to, miles); least < miles {
			return fmt.Errorf("run %d takes %v miles from %s to %s, and the shortest path takes %v", k, miles/grain, a.name(from), a.name(to), least/grain)
		}
		a.Costs.TrainTravel += miles
	}
	j.feet, j.tons = make([]int64, len(j.tracks)), make([]int64, len(j.tracks))
	a.journeys = append(a.journeys, j)
	return nil
}

// shortest returns the distance between two yards, given that of some path. It corrects labels until none improves.
func (a *auditor) shortest(from, to int32, known float64) float64 {
	distance := map[int32]float64{from: 0, to: known}
	for waiting := []int32{from}; len(waiting) > 0; waiting = waiting[1:] {
		for w, e := range a.neighbours[waiting[0]] {
			further := distance[waiting[0]] + float64(a.Tracks[e].Miles)
			if before, reached := distance[w]; further < distance[to] && (!reached || further < before) {
				distance[w] = further
				if !slices.Contains(waiting[1:], w) {
					waiting = append(waiting, w)
				}
			}
		}
	}
	return distance[to]
}

// countTrains holds the trains against the tracks' limits, and costs their imbalances.
func (a *auditor) countTrains() error {
	for _, track := range a.Tracks {
		u, v := track.Ends[0], track.Ends[1]
		there, back := a.passages[[2]int32{u, v}], a.passages[[2]int32{v, u}]
		a.Traffic = append(a.Traffic, there+back)
		if a.TwoWay && there+back > track.Trains {
			return fmt.Errorf("%d trains pass between %s and %s, and the most is %d", there+back, a.name(u), a.name(v), track.Trains)
		}
		if back > there {
			u, v, there = v, u, back
		}
		if there > track.Trains {
			return fmt.Errorf("%d trains pass from %s to %s, and the most is %d", there, a.name(u), a.name(v), track.Trains)
		}
	}
	for _, ends := range a.Segments {
		a.Costs.CrewImbalance += a.CrewImbalance * math.Abs(float64(a.crews[ends]-a.crews[[2]int32{ends[1], ends[0]}]))
	}
	surplus := make([]float64, len(a.Yards))
	for _, j := range a.journeys {
		surplus[j.yards[0]]++
		surplus[j.yards[len(j.yards)-1]]--
	}
	for _, trains := range surplus {
		a.Costs.TrainImbalance += a.TrainImbalance * math.Abs(trains)
	}
	return nil
}

func (a *auditor) ship(trips []Trip) error {
	legs, exists := map[string][]Leg{}, map[string]bool{}
	for _, b := range a.Blocks {
		exists[b.Name] = true
	}
	for _, trip := range trips {
		if _, twice := legs[trip.Block]; twice {
			return fmt.Errorf("block %s is listed twice", input.Quote(trip.Block))
		} else if !exists[trip.Block] {
			return fmt.Errorf("there is no block %s", input.Quote(trip.Block))
		}
		legs[trip.Block] = trip.Legs
	}
	for _, b := range a.Blocks {
		if len(legs[b.Name]) == 0 && b.From != b.To {
			a.Missed = append(a.Missed, b.Name)
			a.Costs.MissedCars += a.MissedCar * float64(b.Cars)
		} else if err := a.follow(b, legs[b.Name]); err != nil {
			return fmt.Errorf("block %s: %w", input.Quote(b.Name), err)
		}
	}
	return nil
}

// follow loads a block onto its trains, and adds its cars' grains of distance to Costs.CarTravel.
func (a *auditor) follow(b Block, legs []Leg) error {
	if len(legs)-1 > a.MaxSwaps {
		return fmt.Errorf("it has %d swaps, and the most is %d", len(legs)-1, a.MaxSwaps)
	}
	at := b.From
	for k, leg := range legs {
		if leg.Train < 0 || leg.Train >= len(a.journeys) {
			return fmt.Errorf("there is no train %d", leg.Train)
		}
		j := a.journeys[leg.Train]
		if leg.Board < 0 || leg.Board >= leg.Alight || leg.Alight > len(j.tracks) {
			return fmt.Errorf("leg %d must go forward between the positions 0 and %d of train %d", k, len(j.tracks), leg.Train)
		}
		if j.yards[leg.Board] != at {
			return fmt.Errorf("leg %d boards at %s, but the block is at %s", k, a.name(j.yards[leg.Board]), a.name(at))
		}
		if k > 0 {
			a.Costs.Swaps += a.Yards[at].Swap
		}
		for i := leg.Board; i < leg.Alight; i++ {
			j.feet[i], j.tons[i] = j.feet[i]+b.Feet, j.tons[i]+b.Tons
			load, most, unit := j.feet[i], j.tracks[i].Feet, "feet"
			if load <= most {
				load, most, unit = j.tons[i], j.tracks[i].Tons, "tons"
			}
			if load > most {
				return fmt.Errorf("it brings train %d to %v %s from %s to %s, and the most is %v",
					leg.Train, float64(load)/grain, unit, a.name(j.yards[i]), a.name(j.yards[i+1]), float64(most)/grain)
			}
			a.Costs.CarTravel += float64(b.Cars) * float64(j.tracks[i].Miles)
		}
		for _, position := range []int{leg.Board, leg.Alight} {
			if position > 0 && position < len(j.tracks) {
				j.events[position] = true
			}
		}
		j.blocks[b.Name], at = true, j.yards[leg.Alight]
	}
	if at != b.To {
		return fmt.Errorf("it ends at %s, but its destination is %s", a.name(at), a.name(b.To))
	}
	return nil
}

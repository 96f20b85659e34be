package tdo

import (
	"slices"
)

// design is a solution in the solver's terms, apart from any state.
type design struct {
	trains [][]*course
	// legs has those of each block.
	legs [][]Leg
}

// heads returns the first run of every train.
func (s *state) heads() (heads []*run) {
	for _, courses := range s.byCrew {
		for _, c := range courses {
			for _, r := range c.fleet {
				if r.prev == nil {
					heads = append(heads, r)
				}
			}
		}
	}
	return heads
}

func (s *state) design() *design {
	d := &design{legs: make([][]Leg, len(s.cargo))}
	starts := map[*run]Leg{}
	for t, r := range s.heads() {
		var courses []*course
		for at := 0; r != nil; r, at = r.next, at+len(r.arcs) {
			courses = append(courses, r.course)
			starts[r] = Leg{Train: t, Board: at}
		}
		d.trains = append(d.trains, courses)
	}
	for b := range s.cargo {
		d.legs[b] = legsOf(s.cargo[b].rides, starts)
	}
	return d
}

// legsOf turns rides into legs, given the train and the position at which each run starts.
func legsOf(rides []ride, starts map[*run]Leg) (legs []Leg) {
	for _, ride := range rides {
		start := starts[ride.run]
		leg := Leg{start.Train, start.Board + ride.from, start.Board + ride.to}
		if last := len(legs) - 1; last >= 0 && legs[last].Train == leg.Train && legs[last].Alight == leg.Board {
			legs[last].Alight = leg.Alight
		} else {
			legs = append(legs, leg)
		}
	}
	return legs
}

// ridesOf is the reverse of legsOf, given the first run of each train.
func ridesOf(legs []Leg, heads []*run) (rides []ride) {
	for _, leg := range legs {
		for r, at := heads[leg.Train], 0; r != nil; r, at = r.next, at+len(r.arcs) {
			if from, to := max(leg.Board-at, 0), min(leg.Alight-at, len(r.arcs)); from < to {
				rides = append(rides, ride{r, from, to})
			}
		}
	}
	return rides
}

// addTrain returns the first run of a new train, or nil if the tracks do not take it.
func (s *state) addTrain(courses []*course) *run {
	before := s.mark()
	var last *run
	for _, c := range courses {
		r := s.open(c)
		if r == nil {
			s.undo(before)
			return nil
		}
		if last != nil {
			s.couple(last, r)
		}
		last = r
	}
	return last.head()
}

// adopt makes the state that of a sound design.
func (s *state) adopt(d *design) {
	for b := range s.cargo {
		s.unroute(int32(b))
	}
	for _, r := range s.heads() {
		for r != nil {
			next := r.next
			s.close(r)
			r = next
		}
	}
	s.ledger = ledger{}
	var heads []*run
	for _, courses := range d.trains {
		heads = append(heads, s.addTrain(courses))
	}
	for b, legs := range d.legs {
		if len(legs) > 0 {
			s.place(int32(b), ridesOf(legs, heads))
		}
	}
	s.commit()
	s.recount()
}

// recount rids forgone of the rounding that a huge price for missed cars leaves in it.
func (s *state) recount() {
	s.forgone = 0
	for b := range s.cargo {
		if c := &s.cargo[b]; len(c.rides) == 0 {
			s.forgone += c.missed - c.ideal
		}
	}
}

func (n *network) solution(d *design) *Solution {
	s := &Solution{Trains: make([]Train, len(d.trains)), Blocks: []Trip{}}
	for t, courses := range d.trains {
		for _, c := range courses {
			var names []string
			for _, v := range c.yards {
				names = append(names, n.Yards[v].Name)
			}
			s.Trains[t].Runs = append(s.Trains[t].Runs, names)
		}
	}
	for b, legs := range d.legs {
		if len(legs) > 0 {
			s.Blocks = append(s.Blocks, Trip{n.Blocks[b].Name, legs})
		}
	}
	return s
}

// designOf takes a checked solution. A run over a tie that the network has not listed becomes a new course.
func (n *network) designOf(s *Solution) *design {
	d, yards, legs := &design{}, map[string]int32{}, map[string][]Leg{}
	for v, yard := range n.Yards {
		yards[yard.Name] = int32(v)
	}
	crews := map[[2]int32]int32{}
	for k, ends := range n.Segments {
		crews[ends], crews[[2]int32{ends[1], ends[0]}] = int32(2*k), int32(2*k+1)
	}
	for _, train := range s.Trains {
		var courses []*course
		for _, names := range train.Runs {
			var arcs []int32
			for i, name := range names[1:] {
				out := n.graph.Out(yards[names[i]])
				arcs = append(arcs, out[slices.IndexFunc(out, func(a int32) bool { return n.graph.Head[a] == yards[name] })])
			}
			courses = append(courses, n.course(crews[[2]int32{yards[names[0]], yards[names[len(arcs)]]}], arcs))
		}
		d.trains = append(d.trains, courses)
	}
	for _, trip := range s.Blocks {
		legs[trip.Block] = trip.Legs
	}
	for _, b := range n.Blocks {
		d.legs = append(d.legs, legs[b.Name])
	}
	return d
}

package tdo

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/anneal"
)

const (
	// batch is the number of changes between two looks at the clock.
	batch = 32
	// cold is the last temperature. Temperatures are in units of state.unit.
	cold = 0.02
)

// region is where annealing makes its changes, though they may reach further. Without yards it is everywhere.
type region struct {
	yards  []bool
	blocks []int32
}

// annealing is one descent from a temperature. It keeps the best design that beats least.
type annealing struct {
	region
	hot   float64
	best  *design
	least float64
	// copied is the number of tries when best was taken.
	tries, copied int
}

// cool makes a batch of changes at the temperature for a part of the way, from 0 to 1.
func (s *state) cool(a *annealing, part float64) {
	temperature := s.unit * anneal.Geometric(a.hot, cold, min(part, 1))
	s.recount()
	for range batch {
		b := pick(s, a.blocks)
		s.picked = s.picked[:0]
		for _, ride := range s.cargo[b].rides {
			if a.yards == nil || slices.ContainsFunc(ride.run.yards, func(v int32) bool { return a.yards[v] }) {
				s.picked = append(s.picked, ride.run)
			}
		}
		s.try(b, s.draw(), s.cost()+anneal.Threshold(s.random, temperature))
		// Copying a large design at every gain would take longer than the search.
		a.tries++
		if a.tries >= a.copied+len(s.live)/32 {
			a.keep(s)
		}
	}
}

func (a *annealing) keep(s *state) {
	if s.cost() < a.least-tiny {
		a.best, a.least, a.copied = s.design(), s.cost(), a.tries
	}
}

// anneal heats the whole design until it has forgotten its start, cools it, and merges the result with the incumbent.
func (s *solver) anneal(r *method.Run) (bool, error) {
	if err := s.begin(r); err != nil || len(s.live) == 0 {
		return true, err
	}
	start, a := s.design(), annealing{region: region{blocks: s.live}, hot: 1 + 2*s.random.Float64(), least: min(s.cost(), r.Best()-s.floor)}
	// A small problem has nothing to gain from a long budget.
	most, due := max(float64(50*len(s.live)*len(s.live)), 1000), 0.0
	for part := 0.0; part < 1 && !r.Stopped(); {
		// Near the end even a design that is worse than the incumbent is kept, for merging.
		part = max(progress(r)/0.9, float64(a.tries)/most)
		if a.best == nil && part > 0.9 {
			a.best, a.least = s.design(), s.cost()
		}
		s.cool(&a, part)
		if part >= due && a.best != nil && a.least+s.floor < r.Best()-tiny {
			if err := s.offer(r, a.best); err != nil {
				return false, err
			}
			due = part + 0.1
		}
	}
	a.keep(s.state)
	if a.best == nil {
		return false, nil
	}
	designs := []*design{start, a.best}
	if data := r.Incumbent().Data; data != nil {
		if err := s.load(data); err != nil {
			return false, err
		}
		designs = append(designs, s.design())
	}
	if err := s.offer(r, a.best); err != nil || r.Stopped() {
		return false, err
	}
	return s.merge(r, designs)
}

// blocks anneals one region after another, each briefly, and keeps what is better.
func (s *solver) blocks(r *method.Run) (bool, error) {
	if err := s.begin(r); err != nil || len(s.live) == 0 {
		return true, err
	}
	centre, least, known := s.design(), s.cost(), r.Best()
	for range max(len(s.live)/2, 4) {
		if news := r.Incumbent(); news.Objective < known && news.Objective < least+s.floor-tiny && news.Data != nil {
			if err := s.load(news.Data); err != nil {
				return false, err
			}
			centre, least, known = s.design(), s.cost(), news.Objective
		}
		a := annealing{region: s.region(20 + s.random.IntN(40)), hot: 0.2 + s.random.Float64(), least: least}
		for most := 200 * len(a.blocks); a.tries < most && !r.Stopped(); {
			s.cool(&a, float64(a.tries)/float64(most))
		}
		a.keep(s.state)
		if a.best != nil {
			centre, least = a.best, a.least
			if err := s.offer(r, centre); err != nil {
				return false, err
			}
		}
		if r.Stopped() {
			return false, nil
		}
		s.adopt(centre)
	}
	return true, nil
}

// around lists the yards that can be reached from one, the nearest first.
func (n *network) around(v int32) (yards []int32) {
	n.paths.Reset()
	n.paths.Add(v, 0)
	for v = n.paths.Next(n.grains); v >= 0; v = n.paths.Next(n.grains) {
		yards = append(yards, v)
	}
	return yards
}

// region grows around a random block's origin or destination until so many blocks start, end or ride in it.
func (s *state) region(blocks int) region {
	g, passing, taken := region{yards: make([]bool, len(s.Yards))}, make([][]int32, len(s.Yards)), map[int32]bool{}
	for _, b := range s.live {
		yards := []int32{s.Blocks[b].From, s.Blocks[b].To}
		for _, ride := range s.cargo[b].rides {
			yards = append(yards, ride.run.yards[ride.from:ride.to]...)
		}
		for _, v := range yards {
			passing[v] = append(passing[v], b)
		}
	}
	centre := s.Blocks[pick(s, s.live)]
	for _, v := range s.around(pick(s, []int32{centre.From, centre.To})) {
		g.yards[v] = true
		for _, b := range passing[v] {
			if !taken[b] {
				taken[b] = true
				g.blocks = append(g.blocks, b)
			}
		}
		if len(g.blocks) >= blocks {
			break
		}
	}
	return g
}

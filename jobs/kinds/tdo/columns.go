package tdo

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs/method"
)

const (
	// trainRounds limits the rounds of train pricing, and pathRounds those of path pricing after each.
	trainRounds, pathRounds = 15, 3
	// pricingShare is the part of a task's budget after which it prices no more trains.
	pricingShare = 0.3
)

// columns is column-and-row generation for all blocks, from a train of its own for each and from any incumbent.
func (s *solver) columns(r *method.Run) (bool, error) {
	if err := s.begin(r); err != nil {
		return false, err
	}
	return s.generate(r, s.live)
}

// trains is the same for the blocks of a few trains that meet, while all others keep their paths.
func (s *solver) trains(r *method.Run) (bool, error) {
	if err := s.begin(r); err != nil || len(s.live) == 0 {
		return true, err
	}
	want, taken := max(int(r.Task.Size*float64(len(s.live))), 4), map[int32]bool{}
	var blocks []int32
	for _, b := range s.live {
		taken[b] = false
	}
	take := func(b int32) {
		if already, live := taken[b]; live && !already {
			taken[b] = true
			blocks = append(blocks, b)
		}
	}
	for _, v := range s.around(s.Blocks[pick(s.state, s.live)].From) {
		for _, visit := range s.visits[v] {
			for _, run := range visit.fleet {
				if len(blocks) >= want {
					break
				}
				for run = run.head(); run != nil; run = run.next {
					for _, x := range run.riders {
						take(x.block)
					}
				}
			}
		}
		for _, b := range s.live {
			if len(blocks) < want && s.Blocks[b].From == v {
				take(b)
			}
		}
	}
	return s.generate(r, blocks)
}

// newMaster starts from the trains and paths of some designs.
func (s *solver) newMaster(r *method.Run, designs ...*design) (m *master, err error) {
	if s.lp == nil {
		s.lp, err = r.Highs()
		if err != nil {
			return nil, err
		}
	}
	m, err = newMaster(s.state, s.lp)
	for _, d := range designs {
		m.addDesign(d, true)
	}
	return m, err
}

// generate prices paths and trains for some blocks in turn, and then looks for a whole choice among all that it has.
func (s *solver) generate(r *method.Run, blocks []int32) (bool, error) {
	below := s.cost() - tiny
	m, err := s.newMaster(r, s.design())
	if err != nil {
		return false, err
	}
	s.adopt(&design{})
	s.outlook = outlook{running: 1}
	for _, b := range blocks {
		empty := s.mark()
		m.addPath(b, nil)
		if !r.Stopped() && s.insert(b, inf) {
			m.addDesign(s.design(), false)
		}
		s.undo(empty)
		s.commit()
	}
	late := func() bool { return progress(r) > pricingShare }
	for round := 0; ; round++ {
		if solved, err := m.pricePaths(r, blocks, pathRounds); !solved {
			if round == 0 || err != nil {
				return false, err
			}
			break
		}
		if round == trainRounds || !m.priceTrains(blocks, late) {
			break
		}
	}
	return s.settle(r, m, below, blocks)
}

// pricePaths solves the LP, and again after each of some rounds of new paths. It reports whether all were solved.
func (m *master) pricePaths(r *method.Run, blocks []int32, rounds int) (bool, error) {
	scratch := make([]float64, len(m.Yards))
	for ; ; rounds-- {
		solved, err := m.solve(r)
		if !solved || rounds == 0 {
			return solved, err
		}
		added := false
		for _, b := range blocks {
			added = !r.Stopped() && m.pricePath(b, scratch) || added
		}
		if !added {
			return true, nil
		}
	}
}

// settle rounds the LP's solution, dives, and then solves the master in whole numbers.
func (s *solver) settle(r *method.Run, m *master, below float64, blocks []int32) (bool, error) {
	var refused error
	found := func(x []float64) {
		m.realise(x)
		if s.cost() < below && refused == nil {
			below, refused = s.cost()-tiny, s.offer(r, s.design())
		}
	}
	root := m.point
	root.x, root.reduced = slices.Clone(m.x), slices.Clone(m.reduced)
	found(m.x)
	if err := m.dive(r, blocks, below); err != nil {
		return false, err
	}
	found(m.x)
	if r.Stopped() || root.value >= below {
		return !r.Stopped(), refused
	}
	exhausted, err := m.integer(r, root, below, found)
	return exhausted, errors.Join(err, refused)
}

// dive fixes the trains that the LP uses most, a share of the fractional ones at a time, and prices paths in between.
func (m *master) dive(r *method.Run, blocks []int32, below float64) error {
	for m.value < below {
		var open []int32
		for _, t := range m.services {
			if x := m.x[t.column]; x > 0.01 && x < 0.99 {
				open = append(open, t.column)
			}
		}
		if len(open) == 0 {
			break
		}
		slices.SortFunc(open, func(i, j int32) int { return cmp.Compare(m.x[j], m.x[i]) })
		for k, j := range open[:1+len(open)/10] {
			if k == 0 || m.x[j] > 0.5 {
				if err := m.lp.SetBounds(int(j), 1, 1); err != nil {
					return err
				}
			}
		}
		if solved, err := m.pricePaths(r, blocks, 1); !solved {
			return err
		}
	}
	return nil
}

// merge looks for the best mixture of some designs, which can take the best one region by region.
func (s *solver) merge(r *method.Run, designs []*design) (bool, error) {
	m, err := s.newMaster(r, designs...)
	if err != nil {
		return false, err
	}
	if solved, err := m.pricePaths(r, s.live, pathRounds); !solved {
		return false, err
	}
	return s.settle(r, m, r.Best()-s.floor-tiny, nil)
}

// progress is the part of its budget that a task has spent.
func progress(r *method.Run) float64 {
	if r.Task.Budget == 0 {
		return r.Elapsed().Seconds() / time.Minute.Seconds()
	}
	return r.Elapsed().Seconds() / r.Task.Budget.Seconds()
}

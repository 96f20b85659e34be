package cconfl

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

const nowhere = -1

// design is a solution being worked on. A facility is open while it has customers. One that must be served and is not
// costs the ceiling, so that every search serves it first.
type design struct {
	*solver
	at []int32
	// room is each facility's spare capacity, and count its number of customers.
	room  []int64
	count []int
	// tree and cost hold from one call of join until the next change.
	tree arbor.Tree
	cost float64
}

func (s *solver) newDesign() *design {
	d := &design{solver: s, at: slices.Repeat([]int32{nowhere}, len(s.Customers)), count: make([]int, len(s.Facilities))}
	for _, f := range s.Facilities {
		d.room = append(d.room, f.Capacity)
	}
	return d
}

func (d *design) clone() *design {
	c := *d
	c.at, c.room, c.count = slices.Clone(d.at), slices.Clone(d.room), slices.Clone(d.count)
	return &c
}

// move sends a customer to a facility, or nowhere.
func (d *design) move(k, to int32) {
	if from := d.at[k]; from != nowhere {
		d.room[from], d.count[from] = d.room[from]+d.Customers[k].Demand, d.count[from]-1
	}
	d.at[k] = to
	if to != nowhere {
		d.room[to], d.count[to] = d.room[to]-d.Customers[k].Demand, d.count[to]+1
	}
}

// pays is what a customer costs now.
func (d *design) pays(k int32) float64 {
	if d.at[k] == nowhere {
		return d.prize[k]
	}
	return d.solver.cost[k][d.at[k]]
}

// join finds a tree for the open facilities, and the whole cost. It grows one under the given lengths, unless the
// nodes of the last tree do better.
func (d *design) join(length []float64) {
	prize := d.treeBuilder.Prize
	clear(prize)
	prize[d.Root], d.cost = inf, 0
	for i, f := range d.Facilities {
		if d.count[i] > 0 {
			prize[f.Node], d.cost = inf, d.cost+f.Cost
		}
	}
	for k := range d.at {
		d.cost += d.pays(int32(k))
	}
	if len(d.tree.Nodes) > 0 {
		d.tree = d.treeBuilder.Over(d.tree.Nodes)
	}
	if len(d.tree.Nodes) == 0 || d.tree.Cost == inf {
		// The new tree should keep close to what is left of the last.
		length = slices.Clone(length)
		for _, e := range d.tree.Edges {
			length[2*e], length[2*e+1] = length[2*e]/2, length[2*e+1]/2
		}
		d.tree = d.treeBuilder.Grow(d.Root, length, func(v int32) bool { return prize[v] > 0 })
	}
	d.cost += d.tree.Cost
}

// polish improves the tree by its key paths.
func (d *design) polish(r *method.Run) {
	d.join(d.network.Length)
	tree := d.treeBuilder.Improve(d.tree, r.Stopped)
	d.tree, d.cost = tree, d.cost+tree.Cost-d.tree.Cost
}

// openings returns what opening each facility would add: its cost, and that of a path from the tree.
func (d *design) openings() []float64 {
	d.paths.From(d.network.Length, -1, append(slices.Clip(d.tree.Nodes), d.Root)...)
	costs := make([]float64, len(d.Facilities))
	for i, f := range d.Facilities {
		if d.count[i] == 0 {
			costs[i] = f.Cost + d.paths.Distance[f.Node]
		}
	}
	return costs
}

// fill lets facilities take the customers that gain most from moving there, the one with the best rate first, while that
// pays. It opens none that is barred.
func (d *design) fill(barred func(i int) bool) {
	for {
		openings, best, highest := d.openings(), nowhere, 0.0
		var chosen []int32
		for i := range d.Facilities {
			if d.count[i] == 0 && barred(i) {
				continue
			}
			gain, taken := d.pack(i, d.room[i], func(k int) float64 { return d.pays(int32(k)) - d.solver.cost[k][i] })
			if rate := (gain - openings[i]) / float64(len(taken)); len(taken) > 0 && rate > highest+1e-9 {
				best = i
				highest = rate
				chosen = append(chosen[:0], taken...)
			}
		}
		if best == nowhere {
			return
		}
		for _, k := range chosen {
			d.move(k, int32(best))
		}
		d.join(d.network.Length)
	}
}

// offer submits a design that join has priced, if it is a solution that beats the incumbent.
func (d *design) offer(r *method.Run) error {
	if d.cost >= min(r.Best(), d.ceiling) {
		return nil
	}
	s := Solution{Facilities: make([]*int32, len(d.at))}
	for _, e := range d.tree.Edges {
		s.Edges = append(s.Edges, d.origin[e])
	}
	slices.Sort(s.Edges)
	for i, count := range d.count {
		if count > 0 {
			s.Open = append(s.Open, int32(i))
		}
	}
	for k, i := range d.at {
		if i != nowhere {
			s.Facilities[k] = &i
		}
	}
	_, err := r.Offer(&s)
	return err
}

// load makes a design of a checked solution.
func (s *solver) load(solution *Solution) *design {
	d := s.newDesign()
	for k, i := range solution.Facilities {
		if i != nil && s.cost[k][*i] < inf {
			d.move(int32(k), *i)
		}
	}
	d.tree.Nodes = []int32{s.Root}
	for _, e := range solution.Edges {
		d.tree.Nodes = append(d.tree.Nodes, s.Edges[e].From, s.Edges[e].To)
	}
	slices.Sort(d.tree.Nodes)
	d.tree.Nodes = slices.Compact(d.tree.Nodes)
	d.join(s.network.Length)
	return d
}

package ndpr

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// master has a variable for each item, then the number of relays, and then those of its trees.
// It branches on which groups share a tree, then on the number of relays, on the relays, and last on the edges.
type master struct {
	*solver
	bcp.Problem
	trees  *trees
	covers *covers
}

func (s *solver) newMaster() *master {
	m, count := &master{solver: s, covers: newCovers(s.network)}, bcp.Row{}
	m.Ceiling = 1
	for item, cost := range s.cost {
		term := bcp.Term{Cost: cost, Upper: 1, Priority: 1}
		if cost == 0 {
			term.Lower = 1
		} else if int32(item) >= s.edges {
			term.Priority = 2
			count.Add(int32(item), 1)
		}
		m.Terms = append(m.Terms, term)
		m.Ceiling += cost
	}
	count.Add(int32(len(m.Terms)), -1)
	m.Terms = append(m.Terms, bcp.Term{Upper: float64(s.Nodes), Priority: 3})
	m.Rows = append(m.Rows, count)
	m.trees = newTrees(s.network, &m.Problem)
	m.Variables, m.Round = len(m.Terms), m.round
	m.Separate = func(p *bcp.Point) []bcp.Row { return append(m.trees.separate(p), m.covers.separate(p)...) }
	return m
}

// round keeps some of what the point uses most, and completes that under weights that favour the rest of it.
func (m *master) round(p *bcp.Point) error {
	weight, threshold := slices.Clone(m.cost), 0.4+0.59*p.Random.Float64()
	m.reset()
	for item, value := range p.X[:len(weight)] {
		weight[item] *= max(1.05-value, 0)
		m.on[item] = value > threshold
	}
	return m.offer(p.Run, m.complete(p.Run, weight))
}

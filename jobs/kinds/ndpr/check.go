package ndpr

import (
	"errors"
	"fmt"
	"math"

	"github.com/coppice-solver/coppice/jobs/kinds/native/rules"
)

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (objective float64, err error) {
	bought, wrongEdge := rules.Chosen("edge", s.Edges, len(p.Edges))
	relay, wrongNode := rules.Chosen("node", s.Relays, len(p.Nodes))
	if err := errors.Join(wrongEdge, wrongNode); err != nil {
		return 0, err
	}
	usable := make(rules.Steps, len(p.Nodes))
	for e, edge := range p.Edges {
		if bought[e] || edge.Cost == 0 {
			usable.Join(edge.From, edge.To, edge.Length)
			objective += edge.Cost
		}
	}
	for _, v := range s.Relays {
		objective += p.Nodes[v].Cost
	}
	// heard marks, for each source, the nodes within range of it or of a relay that hears it.
	heard := map[int32][]bool{}
	for k, pair := range p.Pairs {
		if heard[pair.From] == nil {
			hears := make([]bool, len(p.Nodes))
			for senders := []int32{pair.From}; len(senders) > 0; {
				distances := usable.Distances(p.Range, senders...)
				senders = nil
				for v, distance := range distances {
					if !hears[v] && !math.IsInf(distance, 1) {
						hears[v] = true
						if relay[v] {
							senders = append(senders, int32(v))
						}
					}
				}
			}
			heard[pair.From] = hears
		}
		if heard[pair.From][pair.To] {
			continue
		}
		if math.IsInf(usable.Distances(math.Inf(1), pair.From)[pair.To], 1) {
			return 0, fmt.Errorf("pair %d has no walk from node %d to node %d", k, pair.From, pair.To)
		}
		return 0, fmt.Errorf("pair %d goes further than the range of %g without a relay, on every walk from node %d to node %d", k, p.Range, pair.From, pair.To)
	}
	return objective, nil
}

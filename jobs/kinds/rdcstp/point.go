package rdcstp

import (
	"slices"
	"sort"

	"github.com/coppice-solver/coppice/jobs/method/layered"
)

// point is where the solving of an LP stands, in a form that can be stored and fits any graph of the same network.
type point struct {
	Worth []float64 `cbor:"1,keyasint,omitempty"`
	// Copies has each node's, by rising level.
	Copies [][]copyPoint `cbor:"2,keyasint,omitempty"`
	// Scale is the greatest that the point has been moved at.
	Scale float64 `cbor:"3,keyasint,omitempty"`
}

type copyPoint struct {
	_         struct{} `cbor:",toarray"`
	Level     float64
	Potential []entry
	Out       []arcPoint
}

type arcPoint struct {
	_     struct{} `cbor:",toarray"`
	Arc   int32
	Z     float32
	Flows []entry
}

// entry is a value above zero for one node's flow.
type entry struct {
	_     struct{} `cbor:",toarray"`
	Node  int32
	Value float32
}

func withEntry(entries []entry, node int32, value float64) []entry {
	if value <= 0 {
		return entries
	}
	return append(entries, entry{Node: node, Value: float32(value)})
}

func (f *flows) save() point {
	g, n := f.graph, int32(f.Nodes)
	copies := make([]copyPoint, g.Nodes)
	for c, level := range g.Level {
		copies[c].Level = level
		for k, potential := range f.potential[c*f.Nodes:][:n] {
			copies[c].Potential = withEntry(copies[c].Potential, int32(k), potential)
		}
	}
	from := int32(0)
	for _, c := range f.chosen {
		if arc := (arcPoint{Arc: g.Arc[c.arc], Z: float32(c.z)}); arc.Z > 0 {
			for _, s := range f.shares[from:c.end] {
				arc.Flows = withEntry(arc.Flows, s.head%n, s.flow)
			}
			copies[g.Tail[c.arc]].Out = append(copies[g.Tail[c.arc]].Out, arc)
		}
		from = c.end
	}
	p := point{Worth: slices.Clone(f.worth), Scale: f.coarsest}
	for v := range n {
		first, end := g.Copies(v)
		p.Copies = append(p.Copies, copies[first:end])
	}
	return p
}

// newFlows starts from a point, which may be empty. A copy takes the potentials of the old one that it is split off from,
// so a finer graph starts at about the same bound. The flows stay with the lowest of those copies.
func (s *solver) newFlows(g *layered.Graph, from point, scale float64) *flows {
	n, size := s.Nodes, g.Nodes*s.Nodes
	f := &flows{
		solver: s, graph: g, scale: scale, coarsest: scale,
		potential: make([]float64, size), excess: make([]float64, size), stride: make([]float64, size),
		value: make([]float64, g.Arcs()), worth: make([]float64, n), least: make([]float64, n),
		entered: make([]float64, n), pace: make([]float64, n), wish: make([]float64, n),
	}
	// Potentials from the time of a far dearer tree would take too long to come down in fine steps.
	if len(from.Copies) == 0 || from.Scale > 10*scale {
		f.price()
		copy(f.worth, f.least)
		f.worth[s.root] = 0
		return f
	}
	f.coarsest = max(scale, from.Scale)
	copy(f.worth, from.Worth)
	var last *copyPoint
	for c, v := range g.Node {
		old := from.Copies[v]
		at := sort.Search(len(old), func(i int) bool { return old[i].Level > g.Level[c] })
		origin := &old[max(at-1, 0)]
		for _, p := range origin.Potential {
			f.potential[c*n+int(p.Node)] = float64(p.Value)
		}
		if origin == last {
			continue
		}
		last = origin
		for _, arc := range origin.Out {
			out := g.Out(int32(c))
			if i := slices.IndexFunc(out, func(e int32) bool { return g.Arc[e] == arc.Arc }); i >= 0 {
				for _, p := range arc.Flows {
					f.shares = append(f.shares, share{head: p.Node, flow: float64(p.Value)})
				}
				f.chosen = append(f.chosen, choice{arc: out[i], end: int32(len(f.shares)), z: float64(arc.Z)})
			}
		}
	}
	return f
}

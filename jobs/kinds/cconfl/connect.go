package cconfl

import (
	"cmp"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// violation is the least for which a cut of the tree is added.
const violation = 1e-4

// connect separates the directed cuts. It has no term or standing row for a node, unlike package arbor, as the tree
// touches few nodes of a large graph and the LP would mostly be spent on the others.
func (f *formulation) connect(p *bcp.Point) []bcp.Row {
	if len(f.network.Edges) == 0 {
		return nil
	}
	f.flow.Load(append(slices.Clone(p.X[:f.open]), make([]float64, len(f.Facilities))...))
	cuts := f.reachFacilities(p)
	if p.Whole && len(cuts) == 0 {
		return nil
	}
	if len(cuts) == 0 {
		cuts = f.reachCustomers(p)
	}
	return append(cuts, f.balance(p)...)
}

// atLeast returns the cut that some terms sum to at least some others.
func atLeast(terms []int32, others ...int32) bcp.Row {
	cut := bcp.AtLeast(0)
	cut.Terms = slices.Clone(terms)
	for _, t := range others {
		cut.Add(t, -1)
	}
	return cut
}

// balance returns the broken rows that hold at single nodes: an arc leaves only a node that another edge enters, and a
// tree ends only at facilities.
func (f *formulation) balance(p *bcp.Point) (cuts []bcp.Row) {
	g := f.network
	for v := range f.Nodes {
		in, out := bcp.Sum{Terms: g.In(v)}, bcp.Sum{Terms: g.Out(v)}
		entering := in.At(p.X)
		if v == f.Root {
			continue
		}
		if !f.hosts[v] && entering > out.At(p.X)+violation {
			cuts = append(cuts, atLeast(out.Terms, in.Terms...))
		}
		for _, a := range out.Terms {
			if p.X[a] > entering-p.X[a^1]+violation {
				cuts = append(cuts, atLeast(slices.DeleteFunc(slices.Clone(in.Terms), func(b int32) bool { return b == a^1 }), a))
			}
		}
	}
	return cuts
}

// reachFacilities gives each open facility that the tree misses a cut on its own side, and one on the root's.
func (f *formulation) reachFacilities(p *bcp.Point) (cuts []bcp.Row) {
	for i, facility := range f.Facilities {
		open := f.open + int32(i)
		if p.X[open] <= violation || facility.Node == f.Root {
			continue
		}
		f.flow.Clear()
		if f.flow.Push(f.Root, facility.Node, p.X[open]) < p.X[open]-violation {
			back := slices.DeleteFunc(f.flow.SourceCut(nil, f.Root), func(a int32) bool { return a >= f.open })
			cuts = append(cuts, atLeast(back, open), atLeast(f.flow.SinkCut(nil, facility.Node), open))
		}
	}
	return cuts
}

// reachCustomers returns the cuts that a served customer's facility lies outside a set of nodes without the root, or
// else the tree enters that set. They are long and much alike, so only the deepest are returned.
func (f *formulation) reachCustomers(p *bcp.Point) (cuts []bcp.Row) {
	for k := range int32(len(f.Customers)) {
		f.flow.Clear()
		for i := range f.Facilities {
			if share := p.X[f.assignment(i, k)]; share > bcp.Tolerance {
				f.flow.Widen(f.open+int32(i), share)
			}
		}
		if served := p.X[f.served+k]; f.flow.Push(f.Root, f.Nodes, served) < served-10*violation {
			terms := f.flow.SinkCut(nil, f.Nodes)
			for at, a := range terms {
				if a >= f.open {
					terms[at] = f.assignment(int(a-f.open), k)
				}
			}
			cuts = append(cuts, atLeast(terms, f.served+k))
		}
	}
	depth := func(cut bcp.Row) float64 { return cut.Violation(p.X) / math.Sqrt(float64(len(cut.Terms))) }
	slices.SortStableFunc(cuts, func(a, b bcp.Row) int { return cmp.Compare(depth(b), depth(a)) })
	return cuts[:min(len(cuts), 20)]
}

package sndp

import (
	"bufio"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/kinds/native/stp"
	"github.com/coppice-solver/coppice/shared/input"
)

var read = native.JSONOr(name, readSteiner)

// readSteiner reads the case without redundant customers. The terminal with the lowest number is the root.
func readSteiner(file string, text *bufio.Reader) (*Problem, error) {
	g, err := stp.Read(file, text)
	if err != nil {
		return nil, err
	}
	if g.Fixed != 0 {
		return nil, input.Errorf(file, g.FixedLine, "the graph was presolved as a Steiner tree, and has a fixed cost; use the kind steiner")
	}
	root := slices.Index(g.Prizes, inf)
	if root < 0 {
		return nil, input.Errorf(file, 1, "the file has no terminal or root to build from; the kind steiner needs none")
	}
	p := &Problem{Nodes: int32(len(g.Numbers)), Infrastructure: []int32{int32(root)}}
	for _, e := range g.Edges {
		p.Edges = append(p.Edges, Edge{From: e.From, To: e.To, Cost: e.Cost})
	}
	for v, prize := range g.Prizes {
		if prize == inf && v != root {
			p.Customers = append(p.Customers, Customer{Node: int32(v)})
		} else if prize > 0 && v != root {
			p.Customers = append(p.Customers, Customer{Node: int32(v), Prize: &prize})
		}
	}
	for _, at := range g.Places {
		p.Places = append(p.Places, [2]float64{at.X, at.Y})
	}
	return p, nil
}

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	nodes := native.Nodes(p.Nodes)
	if err := nodes.Validate(2*len(p.Edges)+len(p.Customers)+len(p.Infrastructure), p.Places); err != nil {
		return err
	}
	if len(p.Infrastructure) == 0 {
		return native.In("infrastructure", "at least one node is needed as the root")
	}
	for i, v := range p.Infrastructure {
		if err := nodes.Have("infrastructure", i, v); err != nil {
			return err
		}
	}
	for i, e := range p.Edges {
		if err := nodes.Have("edges", i, e.From, e.To); err != nil {
			return err
		}
		if e.Cost < 0 || e.Length < 0 {
			return native.At("edges", i, "the cost and the length must be at least 0")
		}
	}
	for k, c := range p.Customers {
		if err := nodes.Have("customers", k, c.Node); err != nil {
			return err
		}
		if c.Prize != nil && *c.Prize < 0 || c.Bmax != nil && *c.Bmax < 0 {
			return native.At("customers", k, "the prize and bmax must be at least 0")
		}
	}
	return nil
}

package netdesign

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/input"
)

// tolerance is the share by which a load may exceed its capacity, and by which a demand's shares may miss 1.
const tolerance = 1e-6

// audit is what a solution asks of one link.
type audit struct {
	modules  int64
	capacity float64
	// shares has, for each direction with capacity of its own, the share of each demand that it carries.
	shares [2]map[int32]float64
}

// Check implements native.Problem.
func (p *Problem) Check(s *Solution) (float64, error) {
	audits, cost, err := p.audit(s)
	if err != nil {
		return 0, err
	}
	for e, l := range p.Links {
		a := &audits[e]
		cost += l.ExistingCost
		if a.modules > 0 || a.shares[0] != nil || a.shares[1] != nil {
			cost += l.SetupCost
		}
		if p.Capacity == fixed && a.modules > 1 {
			return 0, fmt.Errorf("%s has %d modules, and may have one", label("link", e, l.Name), a.modules)
		}
		for _, shares := range a.shares {
			usual, worst := p.carried(shares)
			cost += l.UnitCost * usual
			if worst > a.capacity*(1+tolerance) {
				when := ""
				if worst > usual {
					when = " when demands rise"
				}
				return 0, fmt.Errorf("%s carries %g%s, more than its capacity of %g", label("link", e, l.Name), worst, when, a.capacity)
			}
		}
	}
	return cost, nil
}

// audit checks the purchases and the routes one by one, and returns what they come to on each link and the modules' cost.
func (p *Problem) audit(s *Solution) (audits []audit, cost float64, err error) {
	for _, l := range p.Links {
		audits = append(audits, audit{capacity: l.Existing})
	}
	for _, b := range s.Modules {
		if b.Link < 0 || int(b.Link) >= len(p.Links) || b.Module < 0 || int(b.Module) >= len(p.Links[b.Link].Modules) {
			return nil, 0, fmt.Errorf("there is no module %d of link %d", b.Module, b.Link)
		}
		a, m := &audits[b.Link], p.Links[b.Link].Modules[b.Module]
		if b.Count < 0 || b.Count > math.MaxInt64-a.modules {
			return nil, 0, fmt.Errorf("link %d cannot have %d modules", b.Link, b.Count)
		}
		a.modules, a.capacity, cost = a.modules+b.Count, a.capacity+float64(b.Count)*m.Capacity, cost+float64(b.Count)*m.Cost
	}
	routed, err := p.routed(s.Routes)
	if err != nil {
		return nil, 0, err
	}
	for i, r := range s.Routes {
		d := &p.Demands[r.Demand]
		backwards, err := p.follow(d, r.Links)
		if err != nil {
			return nil, 0, fmt.Errorf("route %d, of %s, %w", i, label("demand", int(r.Demand), d.Name), err)
		}
		for at, e := range r.Links {
			shares := &audits[e].shares[0]
			if backwards[at] && p.Direction == bidirected {
				shares = &audits[e].shares[1]
			}
			if *shares == nil {
				*shares = map[int32]float64{}
			}
			// Shares that fall short within the tolerance must not save anything.
			(*shares)[r.Demand] += r.Share / routed[r.Demand]
		}
	}
	return audits, cost, nil
}

// routed returns the sum of each demand's shares. A demand for nothing, or from a node to itself, needs none.
func (p *Problem) routed(routes []Route) ([]float64, error) {
	sums := make([]float64, len(p.Demands))
	for i, r := range routes {
		switch {
		case r.Demand < 0 || int(r.Demand) >= len(p.Demands):
			return nil, fmt.Errorf("there is no demand %d", r.Demand)
		case !(r.Share > 0):
			return nil, fmt.Errorf("route %d has the share %g, which must be above 0", i, r.Share)
		case p.Routing == single && sums[r.Demand] > 0:
			return nil, fmt.Errorf("%s has several routes, and may have one", label("demand", int(r.Demand), p.Demands[r.Demand].Name))
		}
		sums[r.Demand] += r.Share
	}
	for k, d := range p.Demands {
		if needed := d.From != d.To && d.Amount+p.rise(&d) > 0; (needed || sums[k] > 0) && math.Abs(sums[k]-1) > tolerance {
			return nil, fmt.Errorf("the shares of %s sum to %g, not to 1", label("demand", k, d.Name), sums[k])
		}
	}
	return sums, nil
}

// follow checks a route, and tells for each of its links whether it is taken from its second end.
func (p *Problem) follow(d *Demand, links []int32) (backwards []bool, err error) {
	at, seen := d.From, map[int32]bool{d.From: true}
	for _, e := range links {
		if e < 0 || int(e) >= len(p.Links) {
			return nil, fmt.Errorf("takes link %d, which does not exist", e)
		}
		l := &p.Links[e]
		backwards = append(backwards, at != l.From)
		switch {
		case at == l.From:
			at = l.To
		case at == l.To && p.Direction != directed:
			at = l.From
		default:
			return nil, fmt.Errorf("takes %s, which does not leave %s", label("link", int(e), l.Name), label("node", int(at), p.Nodes[at].Name))
		}
		if seen[at] {
			return nil, fmt.Errorf("comes to %s twice", label("node", int(at), p.Nodes[at].Name))
		}
		seen[at] = true
	}
	switch {
	case at != d.To:
		return nil, errors.New("does not end at its target")
	case d.Hops > 0 && len(links) > d.Hops:
		return nil, fmt.Errorf("has %d links, above the hop limit of %d", len(links), d.Hops)
	case len(d.Paths) > 0 && !slices.ContainsFunc(d.Paths, func(path []int32) bool { return slices.Equal(path, links) }):
		return nil, errors.New("is not an admissible path")
	}
	return backwards, nil
}

// carried returns the load of some shares of demands, as it is usually and when the worst Gamma of them rise.
func (p *Problem) carried(shares map[int32]float64) (usual, worst float64) {
	var rises []float64
	for _, k := range slices.Sorted(maps.Keys(shares)) {
		usual, rises = usual+shares[k]*p.Demands[k].Amount, append(rises, shares[k]*p.rise(&p.Demands[k]))
	}
	slices.Sort(rises)
	worst = usual
	for _, rise := range rises[max(len(rises)-p.Gamma, 0):] {
		worst += rise
	}
	return usual, worst
}

func label(sort string, place int, name string) string {
	if name == "" {
		return fmt.Sprint(sort, " ", place)
	}
	return fmt.Sprintf("%s %d (%s)", sort, place, input.Quote(name))
}

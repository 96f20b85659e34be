package cconfl

import (
	"bufio"
	"math"
	"regexp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

// location is how a single-source facility location file starts: two counts, and then a capacity and a cost.
var location = regexp.MustCompile(`^\s*\d+[ \t]+\d+[ \t]*\n\s*[\d.]+[ \t]+[\d.]+[ \t]*\n`)

func recognises(_ string, head []byte) bool { return location.Match(head) }

var read = native.JSONOr(name, readLocation)

// readLocation reads the case in which the tree is free, and every customer must be served.
func readLocation(file string, text *bufio.Reader) (*Problem, error) {
	w := native.NewWords(file, text)
	next := func() *native.Words {
		w.More()
		return w
	}
	facilities, customers := next().Whole("the number of facilities", 1, math.MaxInt32), next().Whole("the number of customers", 1, math.MaxInt32)
	p := &Problem{Nodes: 1}
	for i := 0; i < facilities && !w.Failed(); i++ {
		p.Facilities = append(p.Facilities, Facility{Capacity: int64(next().Whole("a capacity", 0, native.Largest)), Cost: next().Number("an opening cost", 0)})
	}
	for k := 0; k < customers && !w.Failed(); k++ {
		p.Customers = append(p.Customers, Customer{Demand: int64(next().Whole("a demand", 0, native.Largest))})
	}
	for range p.Facilities {
		for k := 0; k < customers && !w.Failed(); k++ {
			p.Customers[k].Costs = append(p.Customers[k].Costs, new(next().Number("a serving cost", 0)))
		}
	}
	if w.More() {
		w.Fail("there are more numbers than %d facilities and %d customers need", facilities, customers)
	}
	return p, w.Finish()
}

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	// Memory must go with the file's length, and not with a count that it states.
	if most := 1000 + 2*len(p.Edges) + len(p.Facilities); int(p.Nodes) > most {
		return native.In("nodes", "%d edges cannot reach most of %d nodes; number them without gaps", len(p.Edges), p.Nodes)
	}
	if p.Root < 0 || p.Root >= p.Nodes {
		return native.In("root", "there is no node %d; the %d nodes count from 0", p.Root, p.Nodes)
	}
	for i, f := range p.Facilities {
		if f.Node < 0 || f.Node >= p.Nodes {
			return native.At("facilities", i, "there is no node %d; the %d nodes count from 0", f.Node, p.Nodes)
		}
		if f.Cost < 0 || f.Capacity < 0 {
			return native.At("facilities", i, "the cost and the capacity must be at least 0")
		}
	}
	negative := func(cost *float64) bool { return cost != nil && *cost < 0 }
	for k, c := range p.Customers {
		if len(c.Costs) != len(p.Facilities) {
			return native.At("customers", k, "there are %d costs for %d facilities; null forbids one", len(c.Costs), len(p.Facilities))
		}
		if c.Demand < 0 || negative(c.Prize) || slices.ContainsFunc(c.Costs, negative) {
			return native.At("customers", k, "the demand, the prize and the costs must be at least 0")
		}
	}
	return arbor.Validate(int(p.Nodes), p.Edges)
}

package netdesign

import (
	"math"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/input"
)

// sndlib reads a network in the native format of SNDlib (Orlowski, Pióro, Tomaszewski and Wessäly, 2010).
type sndlib struct {
	*native.Words
	Problem
	// places has the place of each node, link and demand in its list, by its sort and its name.
	places map[[2]string]int32
	sizes  spread
}

func readSNDlib(w *native.Words) (*Problem, error) {
	w.Comment, w.Apart = '#', "()"
	r := &sndlib{Words: w, Problem: Problem{Direction: undirected, Capacity: modular, Routing: split}, places: map[[2]string]int32{}}
	r.header()
	records := map[string]func(){"META": r.remark, "NODES": r.node, "LINKS": r.link, "DEMANDS": r.demand, "ADMISSIBLE_PATHS": r.paths}
	seen := map[string]bool{}
	for r.More() {
		section := strings.ToUpper(r.Word("a section"))
		if records[section] == nil {
			r.Fail("there is no section %s in a network file", input.Quote(section))
		} else if seen[section] {
			r.Fail("section %s comes twice", section)
		}
		seen[section] = true
		r.More()
		r.list("section "+section, records[section])
	}
	for _, section := range []string{"NODES", "LINKS", "DEMANDS"} {
		if !seen[section] {
			r.Fail("section %s is missing", section)
		}
	}
	return &r.Problem, r.Finish()
}

func (r *sndlib) header() {
	r.NextLine()
	if strings.HasPrefix(r.Peek(), "<") {
		r.Fail("this is SNDlib's XML format; take the same network in its native format")
	}
	if !strings.HasPrefix(r.Peek(), "?") {
		return
	}
	line := ""
	for r.Left() > 0 {
		line += strings.ToLower(r.Word(""))
	}
	if !strings.Contains(line, "type:network") {
		r.Fail("this SNDlib file is not of type network; give a model's choices with --set")
	} else if !strings.Contains(line, "version:1") {
		r.Fail("only version 1 of SNDlib's format is known")
	}
}

func (r *sndlib) expect(bracket, what string) {
	if !r.Is(bracket) {
		r.Fail("%s lacks a %q", what, bracket)
	}
}

// list reads items between brackets, over any number of lines.
func (r *sndlib) list(what string, item func()) {
	for r.expect("(", what); r.More(); item() {
		if r.Is(")") {
			return
		}
	}
	r.Fail("%s is not closed", what)
}

// declare reads the name of a new node, link or demand.
func (r *sndlib) declare(sort string, place int) string {
	id := r.Word("a name")
	if _, known := r.places[[2]string{sort, id}]; known {
		r.Fail("%s %s is listed twice", sort, input.Quote(id))
	} else if id == "(" {
		r.Fail("a %s has no name, or the section before is not closed", sort)
	}
	r.places[[2]string{sort, id}] = int32(place)
	return id
}

func (r *sndlib) refer(sort string) int32 {
	id := r.Word("a " + sort)
	place, known := r.places[[2]string{sort, id}]
	if !known {
		r.Fail("there is no %s %s", sort, input.Quote(id))
	}
	return place
}

func (r *sndlib) ends() (from, to int32) {
	r.expect("(", "the pair of nodes")
	from, to = r.refer("node"), r.refer("node")
	r.expect(")", "the pair of nodes")
	return from, to
}

// remark passes over a line of free text.
func (r *sndlib) remark() { r.NextLine() }

func (r *sndlib) node() {
	node := Node{Name: r.declare("node", len(r.Nodes))}
	if r.Is("(") && !r.Is(")") {
		node.X, node.Y = r.Number("a longitude", -native.Largest), r.Number("a latitude", -native.Largest)
		r.expect(")", "a node's place")
	}
	for r.Is("(") {
		if !r.Is(")") {
			r.Fail("a node's hardware and options must be empty")
		}
	}
	r.Nodes = append(r.Nodes, node)
	if r.Peek() != ")" {
		r.EndLine()
	}
}

func (r *sndlib) link() {
	l := Link{Name: r.declare("link", len(r.Links))}
	l.From, l.To = r.ends()
	l.Existing, l.ExistingCost = r.Number("the pre-installed capacity", 0), r.Number("the cost of the pre-installed capacity", 0)
	l.UnitCost, l.SetupCost = r.Number("the routing cost", 0), r.Number("the setup cost", 0)
	r.list("the list of modules", func() {
		l.Modules = append(l.Modules, Module{Capacity: r.Number("a module's capacity", 0), Cost: r.Number("a module's cost", 0)})
	})
	failOn(r.Words, r.sizes.link(l))
	r.Links = append(r.Links, l)
}

func (r *sndlib) demand() {
	d := Demand{Name: r.declare("demand", len(r.Demands))}
	d.From, d.To = r.ends()
	// The value counts routing units, each of which takes that much capacity.
	d.Amount = float64(r.Whole("the routing unit", 1, math.MaxInt32)) * r.Number("the demand's value", 0)
	if d.Amount > native.Largest {
		r.Fail("the demand comes to %g; rescale the numbers to at most %g", d.Amount, native.Largest)
	}
	if !r.Is("UNLIMITED") {
		d.Hops = r.Whole("the hop limit", 1, math.MaxInt32)
	}
	failOn(r.Words, r.sizes.demand(d.Amount))
	r.Demands = append(r.Demands, d)
}

func (r *sndlib) paths() {
	k := r.refer("demand")
	r.list("the list of paths", func() {
		id, path := r.Word("a path's name"), []int32(nil)
		r.list("a path", func() { path = append(path, r.refer("link")) })
		if r.Failed() {
			return
		}
		d := &r.Demands[k]
		if r.joins(path, d.To, d.From) {
			slices.Reverse(path)
		}
		d.Paths = append(d.Paths, path)
		if !r.joins(path, d.From, d.To) {
			r.Fail("path %s does not join the ends of demand %s without a loop", input.Quote(id), input.Quote(d.Name))
		}
	})
}

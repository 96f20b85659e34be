// Package stp reads the .stp files of SteinLib and of the DIMACS challenge, for undirected graphs.
package stp

import (
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/plot"
)

// Graph numbers the nodes that its file mentions from zero, in rising order.
type Graph struct {
	// Numbers has the number that each node has in the file.
	Numbers []int32
	Edges   []Edge
	// Prizes has +Inf for a terminal.
	Prizes []float64
	// Places is empty unless the file gives coordinates.
	Places []plot.Point
	// Fixed is the cost of the edges that an earlier presolve put into every tree, and FixedLine the line that gives it.
	Fixed     float64
	FixedLine int
}

// Edge joins two nodes at a cost of at least zero.
type Edge struct {
	From, To int32
	Cost     float64
}

var signature = regexp.MustCompile(`(?im)^\s*(33D32945\b|section\s+graph\s*$)`)

// Recognises reports whether a file starts like one of this format.
func Recognises(_ string, head []byte) bool { return signature.Match(head) }

// reader keeps nodes by their numbers, so that its memory goes with the file's length and not with what it claims.
type reader struct {
	*native.Words
	nodes  int
	edges  []Edge
	prizes map[int32]float64
	places map[int32]plot.Point

	fixed     float64
	fixedLine int
}

// Read parses decoded text. Its errors give the name and the line.
func Read(name string, text io.Reader) (*Graph, error) {
	r := &reader{Words: native.NewWords(name, text), prizes: map[int32]float64{}, places: map[int32]plot.Point{}}
	r.Comment = '#'
	seen := map[string]bool{}
	for r.NextLine() && !r.Is("EOF") {
		if r.Is("33D32945") {
			continue
		}
		if !r.Is("SECTION") {
			r.Fail("expected SECTION, but found %s", input.Quote(r.Peek()))
		}
		section := strings.ToLower(r.Word("the name of the section"))
		if seen[section] && (section == "graph" || section == "terminals") {
			r.Fail("there is a second section %s", section)
		}
		seen[section] = true
		r.section(section)
	}
	for _, section := range []string{"graph", "terminals"} {
		if !seen[section] {
			r.Fail("the file has no section %s", section)
		}
	}
	if err := r.Finish(); err != nil {
		return nil, err
	}
	return r.graph(), nil
}

func (r *reader) section(name string) {
	var line func() (counted bool)
	stated, count := -1, 0
	switch name {
	case "graph":
		line = func() bool { return r.graphLine(&stated) }
	case "terminals":
		line = func() bool { return r.terminalLine(&stated) }
	case "coordinates":
		line = r.placeLine
	case "presolve":
		line = r.presolveLine
	case "comment", "comments", "tree", "solution":
		// The last two hold a tree decomposition and a known solution, which do not change the problem.
		line = func() bool { return false }
	default:
		r.Fail("section %s states a variant of the problem that this kind does not solve", input.Quote(name))
	}
	for r.NextLine() {
		if r.Is("END") {
			if stated >= 0 && stated != count {
				r.Fail("section %s announces %d entries, but has %d", name, stated, count)
			}
			return
		}
		if line() {
			count++
		}
	}
	r.Fail("the file ends inside section %s", name)
}

func (r *reader) node() int32 {
	if r.nodes == 0 {
		r.Fail("a node is named before the line Nodes")
	}
	return int32(r.Whole("the node", 1, r.nodes))
}

func (r *reader) graphLine(stated *int) (counted bool) {
	defer r.EndLine()
	switch {
	case r.Is("Nodes"):
		r.nodes = r.Whole("the number of nodes", r.nodes, math.MaxInt32)
	case r.Is("Edges"):
		*stated = r.Whole("the number of edges", 0, math.MaxInt32)
	case r.Is("E"):
		r.edges = append(r.edges, Edge{From: r.node(), To: r.node(), Cost: r.Number("the cost", 0)})
		return true
	case r.Is("A"), r.Is("AA"), r.Is("Arcs"):
		r.Fail("the graph is directed, and this kind solves undirected ones")
	}
	return false
}

func (r *reader) terminalLine(stated *int) (counted bool) {
	defer r.EndLine()
	switch {
	case r.Is("Terminals"):
		*stated = r.Whole("the number of terminals", 0, math.MaxInt32)
	case r.Is("T"), r.Is("TF"):
		r.prizes[r.node()] = math.Inf(1)
		return true
	case r.Is("TP"):
		v, prize := r.node(), r.Number("the prize", 0)
		if old := r.prizes[v]; old > 0 && !math.IsInf(old, 1) {
			r.Fail("node %d has a second prize", v)
		}
		r.prizes[v] += prize
		return true
	case r.Is("Root"), r.Is("RootP"):
		r.prizes[r.node()] = math.Inf(1)
		*stated = -1 // Files differ in whether they count the root.
	}
	return false
}

// presolveLine passes over all but the fixed cost. The other lines give known bounds, and the way back to the first graph.
func (r *reader) presolveLine() bool {
	if r.Is("Fixed") {
		if r.fixedLine != 0 {
			r.Fail("there is a second fixed cost; the first is in line %d", r.fixedLine)
		}
		r.fixed, r.fixedLine = r.Number("the fixed cost", 0), r.Line()
		r.EndLine()
	}
	return false
}

func (r *reader) placeLine() bool {
	if word := strings.ToUpper(r.Word("a keyword")); len(word) >= 2 && strings.Trim(word, "D") == "" {
		v := r.node()
		r.places[v] = plot.Point{X: r.Number("a coordinate", math.Inf(-1)), Y: r.Number("a coordinate", math.Inf(-1))}
	}
	return false
}

func (r *reader) graph() *Graph {
	g := &Graph{Numbers: slices.Collect(maps.Keys(r.prizes)), Edges: r.edges, Fixed: r.fixed, FixedLine: r.fixedLine}
	for _, e := range r.edges {
		g.Numbers = append(g.Numbers, e.From, e.To)
	}
	slices.Sort(g.Numbers)
	g.Numbers = slices.Clone(slices.Compact(g.Numbers))
	for e := range g.Edges {
		from, _ := slices.BinarySearch(g.Numbers, g.Edges[e].From)
		to, _ := slices.BinarySearch(g.Numbers, g.Edges[e].To)
		g.Edges[e].From, g.Edges[e].To = int32(from), int32(to)
	}
	for _, number := range g.Numbers {
		g.Prizes = append(g.Prizes, r.prizes[number])
		if len(r.places) > 0 {
			g.Places = append(g.Places, r.places[number])
		}
	}
	return g
}

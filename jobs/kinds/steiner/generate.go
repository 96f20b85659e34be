package steiner

import (
	"bytes"
	"fmt"
	"io"
	"math/bits"
	"math/rand/v2"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

var families = []native.Family{
	{Name: "tiny", Summary: "30 nodes, 60 edges and 8 terminals", Write: sparse(30, 60, 8, 0)},
	{Name: "sparse", Summary: "1,000 nodes, 5,000 edges of cost 1 to 10, and 167 terminals", Write: sparse(1000, 5000, 167, 0)},
	{Name: "prizes", Summary: "500 nodes, 2,500 edges, and 125 prizes of 1 to 10", Write: sparse(500, 2500, 125, 10)},
	{Name: "hypercube", Summary: "a cube of 7 dimensions whose even corners are terminals, which no reduction helps", Write: hypercube},
}

// file collects the lines of an STP file.
type file struct {
	nodes            int
	edges, terminals []string
}

func (f *file) write(w io.Writer) error {
	b := bytes.NewBufferString("33D32945 STP File, STP Format Version 1.0\n")
	section := func(heading string, lines []string) {
		fmt.Fprintf(b, "\nSECTION %s %d\n", heading, len(lines))
		for _, line := range append(lines, "END") {
			fmt.Fprintln(b, line)
		}
	}
	section(fmt.Sprintf("Graph\nNodes %d\nEdges", f.nodes), f.edges)
	section("Terminals\nTerminals", f.terminals)
	b.WriteString("\nEOF\n")
	_, err := b.WriteTo(w)
	return err
}

// sparse graphs are a random tree and further random edges, as Beasley (1989) made them.
func sparse(nodes, edges, terminals, prize int) func(*rand.Rand, io.Writer) error {
	return func(random *rand.Rand, w io.Writer) error {
		f := file{nodes: nodes}
		for _, ends := range native.ConnectedGraph(random, nodes, edges) {
			f.edges = append(f.edges, fmt.Sprint("E ", ends[0]+1, ends[1]+1, 1+random.IntN(10)))
		}
		for _, v := range random.Perm(nodes)[:terminals] {
			line := fmt.Sprint("T ", v+1)
			if prize > 0 {
				line = fmt.Sprint("TP ", v+1, 1+random.IntN(prize))
			}
			f.terminals = append(f.terminals, line)
		}
		return f.write(w)
	}
}

// hypercube follows Rosseti, Poggi de Aragão, Ribeiro, Uchoa and Werneck (2003).
func hypercube(random *rand.Rand, w io.Writer) error {
	const dimensions = 7
	f := file{nodes: 1 << dimensions}
	for v := range f.nodes {
		if bits.OnesCount(uint(v))%2 == 0 {
			f.terminals = append(f.terminals, fmt.Sprint("T ", v+1))
			for d := range dimensions {
				f.edges = append(f.edges, fmt.Sprint("E ", v+1, (v^(1<<d))+1, 100+random.IntN(11)))
			}
		}
	}
	return f.write(w)
}

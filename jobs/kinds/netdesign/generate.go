package netdesign

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "6 nodes, 9 links and 8 demands, as an SNDlib file", Write: backbone(6, 9, 8)}}
	for _, n := range [][3]int{{12, 20, 66}, {25, 45, 150}, {50, 90, 600}} {
		list = append(list, native.Family{
			Name: fmt.Sprint("modular-", n[0]), Write: backbone(n[0], n[1], n[2]),
			Summary: fmt.Sprintf("%d nodes in the plane, %d links with two module sizes and %d demands, as an SNDlib file", n[0], n[1], n[2]),
		})
	}
	for _, n := range [][3]int{{20, 230, 40}, {20, 230, 200}, {30, 520, 100}, {30, 700, 400}} {
		list = append(list, native.Family{
			Name: fmt.Sprintf("fixed-%dx%d", n[0], n[2]), Write: freight(n[0], n[1], n[2]),
			Summary: fmt.Sprintf("%d nodes, %d arcs with a fixed charge and %d demands, as a Canad file", n[0], n[1], n[2]),
		})
	}
	return list
}

// pairs returns all pairs of different nodes in random order, each one way or both.
func pairs(random *rand.Rand, nodes int, bothWays bool) (list [][2]int) {
	for _, at := range random.Perm(nodes * nodes) {
		if u, v := at/nodes, at%nodes; u < v || bothWays && u > v {
			list = append(list, [2]int{u, v})
		}
	}
	return list
}

// backbone joins each node to its nearest earlier one, and adds the shortest other links. Costs go with distance.
func backbone(nodes, links, demands int) func(*rand.Rand, io.Writer) error {
	return func(random *rand.Rand, w io.Writer) error {
		b, at := bytes.NewBufferString("?SNDlib native format; type: network; version: 1.0\nNODES (\n"), make([][2]int, nodes)
		for v := range at {
			at[v] = [2]int{random.IntN(1000), random.IntN(1000)}
			fmt.Fprintf(b, "  N%d ( %d %d )\n", v, at[v][0], at[v][1])
		}
		length := func(ends [2]int) int {
			dx, dy := at[ends[0]][0]-at[ends[1]][0], at[ends[0]][1]-at[ends[1]][1]
			return int(math.Sqrt(float64(dx*dx + dy*dy)))
		}
		all := pairs(random, nodes, false)
		slices.SortStableFunc(all, func(a, b [2]int) int { return cmp.Compare(length(a), length(b)) })
		b.WriteString(")\nLINKS (\n")
		joined, spare := make([]bool, nodes), links-nodes+1
		for _, ends := range all {
			if joined[ends[1]] {
				spare--
				if spare < 0 {
					continue
				}
			}
			joined[ends[1]] = true
			cost := 50 + length(ends)
			fmt.Fprintf(b, "  L%d_%d ( N%[1]d N%[2]d ) 0 0 0 %d ( 155 %[3]d 620 %d )\n", ends[0], ends[1], cost, 3*cost)
		}
		b.WriteString(")\nDEMANDS (\n")
		for _, ends := range pairs(random, nodes, false)[:demands] {
			fmt.Fprintf(b, "  D%d_%d ( N%[1]d N%[2]d ) 1 %d UNLIMITED\n", ends[0], ends[1], 10+random.IntN(110))
		}
		b.WriteString(")\n")
		_, err := b.WriteTo(w)
		return err
	}
}

// freight makes random arcs, and a dear ring that could carry everything, so that there is always a solution.
func freight(nodes, arcs, demands int) func(*rand.Rand, io.Writer) error {
	return func(random *rand.Rand, w io.Writer) error {
		b := new(bytes.Buffer)
		fmt.Fprintf(b, "MULTIGEN.DAT:\n%d %d %d\n", nodes, arcs, demands)
		for v := range nodes {
			fmt.Fprintf(b, "%d %d 20 %d 3000 1 %[1]d\n", v+1, (v+1)%nodes+1, 80*demands)
		}
		for a, ends := range pairs(random, nodes, true)[:arcs-nodes] {
			fmt.Fprintf(b, "%d %d %d %d %d 1 %d\n", ends[0]+1, ends[1]+1, 1+random.IntN(10), 100+random.IntN(100+demands), 200+random.IntN(1800), nodes+a+1)
		}
		for _, ends := range pairs(random, nodes, true)[:demands] {
			fmt.Fprintf(b, "%d %d %d\n", ends[0]+1, ends[1]+1, 10+random.IntN(70))
		}
		_, err := b.WriteTo(w)
		return err
	}
}

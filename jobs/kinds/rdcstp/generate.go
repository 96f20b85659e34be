package rdcstp

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// families are modelled on the classes TE and TC of Gouveia, Paias and Sharma. A seed
// gives the same points and distances under every limit.
func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "10 nodes, distances up to 10, limit 12", Write: writer(10, 0, 10, 12)}}
	for class, where := range []string{"on the border", "in the centre"} {
		for _, longest := range []int{10, 100, 1000} {
			for halves := 2; halves <= 5; halves++ {
				list = append(list, native.Family{
					Name:    fmt.Sprintf("t%c-%d-%d", "ec"[class], longest, halves*longest/2),
					Summary: fmt.Sprintf("40 nodes and a root %s, distances up to %d, limit %d", where, longest, halves*longest/2),
					Write:   writer(40, float64(50*class), longest, halves*longest/2),
				})
			}
		}
	}
	return append(list, native.Family{Name: "large", Summary: "as te-100-200, with 80 nodes", Write: writer(80, 0, 100, 200)})
}

// writer makes complete graphs on random points in a square of side 100, with the root at (corner, corner).
func writer(n int, corner float64, longest, limit int) func(*rand.Rand, io.Writer) error {
	return native.JSONWriter(name, func(random *rand.Rand) *Problem {
		p := &Problem{Nodes: native.Nodes(n + 1), Limit: float64(limit), Places: [][2]float64{{corner, corner}}}
		for len(p.Places) <= n {
			b := [2]float64{float64(random.IntN(101)), float64(random.IntN(101))}
			if slices.Contains(p.Places, b) {
				continue
			}
			for u, a := range p.Places {
				cost := math.Floor(math.Sqrt((a[0]-b[0])*(a[0]-b[0]) + (a[1]-b[1])*(a[1]-b[1])))
				p.Edges = append(p.Edges, Edge{int32(u), int32(len(p.Places)), cost, float64(1 + random.IntN(longest))})
			}
			p.Places = append(p.Places, b)
		}
		return p
	})
}

package darp

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// families follow Riedler's recipe.
func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "7 requests and a vehicle in a short day", Write: writer(7, 1, 110)}}
	for _, n := range []int{30, 40, 44, 50, 60} {
		for _, vehicles := range []int{4, 5} {
			list = append(list, native.Family{
				Name: fmt.Sprintf("%dn-%dk", n, vehicles), Summary: fmt.Sprintf("%d requests and %d vehicles", n, vehicles),
				Write: writer(n, vehicles, 240),
			})
		}
	}
	return list
}

func writer(n, vehicles, horizon int) func(*rand.Rand, io.Writer) error {
	const service, width = 3, 15
	return func(random *rand.Rand, w io.Writer) error {
		b := new(bytes.Buffer)
		fmt.Fprintf(b, "|N|: %d\n|K|: %d\nL: 30\nDepot: 0 0 0 %d\nVehicles\n", n, vehicles, horizon)
		for range vehicles {
			fmt.Fprintf(b, "3 %d\n", horizon)
		}
		b.WriteString("Requests\n")
		place := func() Stop {
			return Stop{X: float64(random.IntN(20001)-10000) / 1000, Y: float64(random.IntN(20001)-10000) / 1000, Latest: horizon}
		}
		for r := range n {
			from, to := place(), place()
			gap := (&Problem{Stops: []Stop{{}, from, to}}).gaps()
			out, ride, back := gap[0][1], gap[1][2]+service*ticks, gap[2][0]+service*ticks
			// The first half must arrive within a window, and the rest be fetched within one.
			narrow, first, last := &to, out+ride, (horizon-width)*ticks-back
			if r >= n/2 {
				narrow, first, last = &from, out, last-ride
			}
			first, last = (first+ticks-1)/ticks, last/ticks
			narrow.Earliest = first + random.IntN(last-first+1)
			narrow.Latest = narrow.Earliest + width
			for _, s := range []Stop{from, to} {
				fmt.Fprintf(b, "%.3f %.3f %d %d ", s.X, s.Y, s.Earliest, s.Latest)
			}
			fmt.Fprintf(b, "1 %d\n", service)
		}
		_, err := b.WriteTo(w)
		return err
	}
}

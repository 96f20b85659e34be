package tsptw

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

var families = []native.Family{
	{Name: "tiny", Summary: "12 customers in a square, with windows up to 100 wide", Write: plane(12, 100)},
	{Name: "narrow", Summary: "200 customers in a square, with windows up to 80 wide", Write: plane(200, 80)},
	{Name: "wide", Summary: "150 customers in a square, with windows up to 140 wide", Write: plane(150, 140)},
	{Name: "crane", Summary: "100 moves of a stacker crane, asymmetric and with service times, with windows 900 wide", Write: crane(100, 900)},
}

// plane is after Dumas, Desrosiers, Gélinas and Solomon (1995): distances in a square of side 50 are cut to whole numbers,
// and the windows lie around the times of a tour that always goes to the second nearest customer.
func plane(customers, width int) func(*rand.Rand, io.Writer) error {
	return func(random *rand.Rand, w io.Writer) error {
		places := make([][2]int, customers+1)
		for v := range places {
			places[v] = [2]int{random.IntN(51), random.IntN(51)}
		}
		distance := func(u, v int) int {
			x, y := places[u][0]-places[v][0], places[u][1]-places[v][1]
			return int(math.Sqrt(float64(x*x + y*y)))
		}
		windows, visited, at, now := make([][2]int, len(places)), make([]bool, len(places)), 0, 0
		for range customers {
			nearest, second := 0, 0
			for v := 1; v <= customers; v++ {
				switch {
				case visited[v]:
				case nearest == 0 || distance(at, v) < distance(at, nearest):
					nearest, second = v, nearest
				case second == 0 || distance(at, v) < distance(at, second):
					second = v
				}
			}
			if second == 0 {
				second = nearest
			}
			at, now, visited[second] = second, now+distance(at, second), true
			windows[at] = [2]int{max(now-random.IntN(width/2+1), 0), now + random.IntN(width/2+1)}
		}
		windows[0][1] = now + distance(at, 0) + width
		return write(w, distance, windows)
	}
}

// crane resembles the instances of Ascheuer (1995). A move carries a load between two places in a rack, and an arc is one
// move and the empty run to the next. The windows lie around the times of the moves in their own order, with some pauses.
func crane(moves, width int) func(*rand.Rand, io.Writer) error {
	return func(random *rand.Rand, w io.Writer) error {
		from, to := make([][2]int, moves+1), make([][2]int, moves+1)
		for v := 1; v <= moves; v++ {
			ends := [2][2]int{{random.IntN(45), random.IntN(25)}, {5 * random.IntN(4), 0}}
			side := random.IntN(2)
			from[v], to[v] = ends[side], ends[1-side]
		}
		run := func(a, b [2]int) int { return max(a[0]-b[0], b[0]-a[0], a[1]-b[1], b[1]-a[1]) }
		duration := func(u, v int) int {
			if u == 0 || u == v {
				return 0
			}
			return 30 + run(from[u], to[u]) + run(to[u], from[v])
		}
		windows, now := make([][2]int, moves+1), 0
		for v := 1; v <= moves; v++ {
			now += duration(v-1, v) + random.IntN(15)
			opens := max(now-random.IntN(width), 0)
			windows[v] = [2]int{opens, opens + width}
		}
		windows[0][1] = now + duration(moves, 0) + width
		return write(w, duration, windows)
	}
}

func write(w io.Writer, duration func(u, v int) int, windows [][2]int) error {
	b, row := bytes.NewBufferString(fmt.Sprintln(len(windows))), make([]int, len(windows))
	for u := range windows {
		for v := range windows {
			row[v] = duration(u, v)
		}
		fmt.Fprintln(b, strings.Trim(fmt.Sprint(row), "[]"))
	}
	for _, window := range windows {
		fmt.Fprintln(b, window[0], window[1])
	}
	_, err := b.WriteTo(w)
	return err
}

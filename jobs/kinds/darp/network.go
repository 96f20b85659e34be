package darp

import (
	"cmp"
	"math"
	"slices"
)

// never is later than any time, and may be added to itself.
const never = 1 << 60

// class is the vehicles of one capacity and longest route.
type class struct {
	capacity, duration int
	// vehicles has their numbers, but no more than there are requests.
	vehicles []int
	// serves says of each request whether such a vehicle can serve it alone.
	serves []bool
}

// network is the problem as the methods see it. Its scratch space makes it fit for one goroutine.
type network struct {
	n, end int
	// gap is the least time from the start of service at one stop to that at another. No detour is shorter.
	gap [][]int
	// early and late are the windows, as narrow as each request alone makes them.
	early, late, load []int
	// ride is the most time from the start of service at a pick-up to that at its drop-off.
	ride    []int
	classes []*class
	// servable has the requests that some vehicle can serve, by the middles of their windows.
	servable []int

	place, drive, times []int
}

func (p *Problem) gaps() [][]int {
	gap := make([][]int, len(p.Stops))
	for i, from := range p.Stops {
		gap[i] = make([]int, len(p.Stops))
		for j, to := range p.Stops {
			// The conversions forbid fused arithmetic, which some machines would round otherwise.
			dx, dy := to.X-from.X, to.Y-from.Y
			exact := float64(ticks * math.Sqrt(float64(dx*dx)+float64(dy*dy)))
			gap[i][j] = from.Service + int(math.Round(exact))
			if p.RoundUp {
				gap[i][j] = from.Service + int(math.Ceil(exact-1e-9))
			}
		}
	}
	return gap
}

func (p *Problem) newNetwork() *network {
	n, size := p.requests(), len(p.Stops)
	g := &network{n: n, end: size - 1, gap: p.gaps(), place: make([]int, size), drive: make([]int, size), times: make([]int, size)}
	for _, s := range p.Stops {
		g.early = append(g.early, s.Earliest)
		g.late = append(g.late, s.Latest)
		g.load = append(g.load, s.Load)
		g.ride = append(g.ride, p.RideLimit+s.Service)
	}
	for r := 1; r <= n; r++ {
		direct := g.gap[r][n+r]
		g.early[r] = max(g.early[r], g.early[0]+g.gap[0][r], g.early[n+r]-g.ride[r])
		g.late[n+r] = min(g.late[n+r], g.late[g.end]-g.gap[n+r][g.end], g.late[r]+g.ride[r])
		g.early[n+r], g.late[r] = max(g.early[n+r], g.early[r]+direct), min(g.late[r], g.late[n+r]-direct)
	}
	first, usable, classOf := 0, p.vehicles(), map[[2]int]*class{}
	for _, run := range p.Fleet {
		key := [2]int{run.Capacity, run.Duration}
		if classOf[key] == nil {
			classOf[key] = &class{capacity: run.Capacity, duration: run.Duration, serves: make([]bool, n+1)}
			g.classes = append(g.classes, classOf[key])
		}
		for c, k := classOf[key], first; k < min(first+run.Count, usable) && len(c.vehicles) < n; k++ {
			c.vehicles = append(c.vehicles, k)
		}
		first += run.Count
	}
	g.classes = slices.DeleteFunc(g.classes, func(c *class) bool { return len(c.vehicles) == 0 })
	for r := 1; r <= n; r++ {
		for _, c := range g.classes {
			c.serves[r] = g.feasible(c, []int{0, r, n + r, g.end})
		}
		if slices.ContainsFunc(g.classes, func(c *class) bool { return c.serves[r] }) {
			g.servable = append(g.servable, r)
		}
	}
	slices.SortFunc(g.servable, g.byTime)
	return g
}

func (g *network) byTime(a, b int) int {
	return cmp.Or(cmp.Compare(g.early[a]+g.late[g.n+a], g.early[b]+g.late[g.n+b]), cmp.Compare(a, b))
}

// pickUps returns the requests of a route, in time order.
func (g *network) pickUps(stops []int) []int {
	requests := slices.DeleteFunc(slices.Clone(stops), func(i int) bool { return i < 1 || i > g.n })
	slices.SortFunc(requests, g.byTime)
	return requests
}

// feasible decides a route whose requests are whole and in order, and leaves its earliest times in g.times.
// A ride or a route that would be too long delays its own start, until nothing moves any more.
func (g *network) feasible(c *class, stops []int) bool {
	times, load := g.times, 0
	for k, i := range stops {
		g.place[i], times[k], load = k, g.early[i], load+g.load[i]
		if k > 0 {
			gap := g.gap[stops[k-1]][i]
			g.drive[k], times[k] = g.drive[k-1]+gap, max(times[k], times[k-1]+gap)
		}
		if times[k] > g.late[i] || load > c.capacity {
			return false
		}
	}
	for {
		moved := len(stops)
		for k := len(stops) - 1; k > 0; k-- {
			if stops[k] <= g.n {
				continue
			}
			from, limit := 0, c.duration
			if r := stops[k] - g.n; r <= g.n {
				from, limit = g.place[r], g.ride[r]
			}
			if times[k]-times[from] > limit {
				// If the driving alone is too long, delays would chase each other for ever.
				if g.drive[k]-g.drive[from] > limit {
					return false
				}
				times[from], moved = times[k]-limit, min(moved, from)
			}
		}
		if moved == len(stops) {
			return true
		}
		for k := moved; k < len(stops); k++ {
			if k > 0 {
				times[k] = max(times[k], times[k-1]+g.drive[k]-g.drive[k-1])
			}
			if times[k] > g.late[stops[k]] {
				return false
			}
		}
	}
}

// orders returns the orders of their four stops in which one vehicle can serve two requests.
func (g *network) orders(c *class, a, b int) (possible [][4]int) {
	n := g.n
	for _, o := range [...][4]int{
		{a, n + a, b, n + b}, {a, b, n + a, n + b}, {a, b, n + b, n + a}, {b, n + b, a, n + a}, {b, a, n + b, n + a}, {b, a, n + a, n + b},
	} {
		if g.feasible(c, []int{0, o[0], o[1], o[2], o[3], g.end}) {
			possible = append(possible, o)
		}
	}
	return possible
}

// work returns for each request the time of its service and of the quickest ways on from its two stops.
func (g *network) work() []int {
	onward := func(from int) int {
		least := never
		for to := 1; to <= g.end; to++ {
			if to != from && to != from-g.n && (to < g.end || from > g.n) && g.early[from]+g.gap[from][to] <= g.late[to] {
				least = min(least, g.gap[from][to])
			}
		}
		return least
	}
	work := make([]int, g.n+1)
	for _, r := range g.servable {
		work[r] = onward(r) + onward(g.n+r)
	}
	return work
}

// shift is the most time that a vehicle has.
func (g *network) shift(c *class) int { return max(min(c.duration, g.late[g.end]-g.early[0]), 0) }

// mostServed is the number of requests whose work fits into the time of all vehicles together.
func (g *network) mostServed() (count int) {
	work, time := g.work(), 0
	for _, c := range g.classes {
		time += len(c.vehicles) * g.shift(c)
	}
	for _, r := range slices.SortedFunc(slices.Values(g.servable), func(a, b int) int { return cmp.Compare(work[a], work[b]) }) {
		time -= work[r]
		if time >= 0 {
			count++
		}
	}
	return count
}

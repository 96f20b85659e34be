package ptpsp

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// families follow Riedler's recipe. It leaves out how releases and deadlines come from the draft schedule, so that is our
// own: a treatment's window reaches a share of the way from its place in the draft to each end of the day.
func families() []native.Family {
	list := []native.Family{{Name: "tiny", Summary: "15 activities with wide windows", Write: writer(15, 80)}}
	for _, class := range []struct {
		name, windows string
		percent       int
	}{{"easy", "narrow", 40}, {"hard", "wide", 80}, {"open", "whole-day", 100}} {
		for n := 20; n <= 100; n += 10 {
			list = append(list, native.Family{
				Name: fmt.Sprint(class.name, "-", n), Summary: fmt.Sprintf("%d activities with %s windows", n, class.windows), Write: writer(n, class.percent),
			})
		}
	}
	return list
}

// The first resources. The oncologists follow them.
const (
	beam = iota
	firstRoom
	anaesthetist = firstRoom + 3
)

func writer(n, percent int) func(*rand.Rand, io.Writer) error {
	return native.JSONWriter(name, func(random *rand.Rand) *Problem {
		// The day is about as long as in the published instances. One in which the draft gets stuck is made longer.
		for day := 55_000 + 2700*n; ; day += 1000 {
			if p := draft(random, n, day, percent); p != nil {
				return p
			}
		}
	})
}

func draft(random *rand.Rand, n, day, percent int) *Problem {
	between := func(least, most int) int { return least + random.IntN(most-least+1) }
	p, names := new(Problem), []string{"beam", "room 1", "room 2", "room 3", "anaesthetist"}
	for k := range (n + 9) / 10 {
		names = append(names, fmt.Sprint("oncologist ", k+1))
	}
	// taken has the outages of each resource, and later the draft's activities too.
	taken := make([][][2]int, len(names))
	for r, name := range names {
		for range between(5, 7) {
			from := between(1, day-1502)
			taken[r] = append(taken[r], [2]int{from, from + between(700, 1500) - 1})
		}
		resource, from := Resource{Name: name}, 0
		for _, outage := range append(union(taken[r]), span{from: day}) {
			resource.Windows = append(resource.Windows, [2]int{from, outage.from - 1})
			from = outage.to + 1
		}
		p.Resources = append(p.Resources, resource)
	}
	for treatment := range n / 5 {
		room, oncologist, asleep := firstRoom+random.IntN(3), between(anaesthetist+1, len(names)-1), random.IntN(4) == 0
		var chain []Activity
		for k, resources := range [][]int{{oncologist}, {room}, {beam, room}, {room}, {oncologist}} {
			if asleep {
				resources = append(resources, anaesthetist)
			}
			chain = append(chain, Activity{Name: fmt.Sprintf("%d.%d", treatment+1, k+1), Duration: between(100, 10_000), Resources: resources})
			if a := len(p.Activities) + k; k > 0 {
				p.Precedences = append(p.Precedences, Precedence{From: a - 1, To: a, MinLag: 100, MaxLag: new(10_000)})
			}
		}
		var slots [][2]int
		for try := 0; len(slots) < len(chain); try++ {
			if try == 5000 {
				return nil
			}
			slots = nil
			for from := random.IntN(day); len(slots) < len(chain); from = slots[len(slots)-1][1] + 1 + between(100, 10_000) {
				activity := chain[len(slots)]
				to := from + activity.Duration - 1
				clashes := func(r int) bool {
					return slices.ContainsFunc(taken[r], func(t [2]int) bool { return t[0] <= to && from <= t[1] })
				}
				if to >= day || slices.ContainsFunc(activity.Resources, clashes) {
					break
				}
				slots = append(slots, [2]int{from, to})
			}
		}
		for k, activity := range chain {
			for _, r := range activity.Resources {
				taken[r] = append(taken[r], slots[k])
			}
			activity.Release, activity.Deadline = slots[0][0]*(100-percent)/100, day-(day-slots[4][1]-1)*(100-percent)/100
			p.Activities = append(p.Activities, activity)
		}
	}
	return p
}

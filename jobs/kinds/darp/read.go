package darp

import (
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// mostRequests bounds the table of travel times.
const mostRequests = 1000

// start matches Cordeau's five numbers and the seven of the depot, or Riedler's first label.
var start = regexp.MustCompile(`^(\s*#.*\n)*\s*(\d+([ \t]+[\d.eE+]+){4}[ \t]*\n\s*0([ \t]+[-+\d.eE]+){6}[ \t]*\n|\|[Nn]\|\s*:)`)

func recognises(_ string, head []byte) bool { return start.Match(head) }

type reader struct{ *native.Words }

func read(file string, text io.Reader) (*Problem, error) {
	w, p := reader{native.NewWords(file, text)}, new(Problem)
	w.Comment, w.Apart = '#', ":"
	w.NextLine()
	if strings.EqualFold(w.Peek(), "|N|") {
		w.riedler(p)
	} else {
		w.cordeau(p)
	}
	if err := w.Finish(); err != nil {
		return nil, err
	}
	p.RoundUp = p.hasShortCut()
	return p, nil
}

func (w reader) time(what string) int {
	value := w.Number(what, 0)
	count, whole := toTicks(value)
	if !whole || value > mostTime {
		w.Fail("%s is %v; rescale the times to at most two decimals and at most %g", what, value, mostTime)
	}
	return count
}

func (w reader) place(s *Stop) {
	s.X, s.Y = w.Number("x", -native.Largest), w.Number("y", -native.Largest)
}

func (w reader) window(s *Stop) {
	s.Earliest, s.Latest = w.time("the earliest time"), w.time("the latest time")
	if s.Earliest > s.Latest {
		w.Fail("the window closes before it opens")
	}
}

// cordeau reads a file whose header counts either the requests or their stops, and which may leave out the end depot.
func (w reader) cordeau(p *Problem) {
	fleet := Vehicles{Count: w.Whole("the number of vehicles", 0, math.MaxInt32)}
	count := w.Whole("the number of requests", 0, 2*mostRequests)
	fleet.Duration, fleet.Capacity = w.time("the longest route"), w.Whole("the capacity", 0, math.MaxInt32)
	p.Fleet, p.RideLimit = []Vehicles{fleet}, w.time("the longest ride")
	// n is known from the first drop-off with a load. From there on a fault in the loads has a line.
	n := 0
	for w.EndLine(); w.NextLine(); w.EndLine() {
		var s Stop
		at := len(p.Stops)
		if id := w.Whole("the stop's number", 0, math.MaxInt32); id != at {
			w.Fail("this is stop %d, but stop %d comes next", id, at)
		}
		w.place(&s)
		s.Service, s.Load = w.time("the service time"), w.Whole("the load", -math.MaxInt32, math.MaxInt32)
		w.window(&s)
		p.Stops = append(p.Stops, s)
		if n == 0 && s.Load < 0 {
			n = at - slices.IndexFunc(p.Stops, func(s Stop) bool { return s.Load != 0 })
		}
		switch {
		case at > 2*count+1:
			w.Fail("there are more stops than %d requests have", count)
		case at == 0 && s.Load != 0:
			w.Fail("the depot has a load")
		case s.Load < 0 && n != count && 2*n != count:
			w.Fail("stop %d is a drop-off, which does not fit the count of %d in the first line", at, count)
		case n > 0 && at <= 2*n && s.Load != -p.Stops[at-n].Load:
			w.Fail("stop %d has the load %d, but its pick-up %d has %d", at, s.Load, at-n, p.Stops[at-n].Load)
		case n > 0 && at > 2*n && (s.Load != 0 || at > 2*n+1):
			w.Fail("only the end depot, without a load, may follow the %d drop-offs", n)
		}
	}
	if n == 0 {
		n = count
		if len(p.Stops) <= 2*n && count%2 == 0 && !slices.ContainsFunc(p.Stops, func(s Stop) bool { return s.Load > 0 }) {
			n /= 2
		}
	}
	switch {
	case len(p.Stops) <= 2*n || len(p.Stops) > 2*n+2:
		w.Fail("the file has %d stops, but the depot and %d requests need %d", len(p.Stops), n, 2*n+1)
	case n > mostRequests:
		w.Fail("there are %d requests, and at most %d can be solved", n, mostRequests)
	case len(p.Stops) == 2*n+1:
		p.Stops = append(p.Stops, p.Stops[0])
	case p.Stops[2*n+1].Load != 0:
		w.Fail("the end depot has a load")
	}
	for r := 1; r <= n && !w.Failed(); r++ {
		if load := p.Stops[r].Load; load < 0 || load != -p.Stops[n+r].Load {
			w.Fail("request %d picks up %d and drops off %d", r, load, -p.Stops[n+r].Load)
		}
	}
}

// label takes the word that must start the current line.
func (w reader) label(text string) reader {
	if !w.Is(text) {
		w.Fail("expected a line that starts with %q", text)
	}
	w.Is(":")
	return w
}

func (w reader) next() reader {
	w.EndLine()
	w.NextLine()
	return w
}

func (w reader) riedler(p *Problem) {
	n := w.label("|N|").Whole("the number of requests", 0, mostRequests)
	vehicles := w.next().label("|K|").Whole("the number of vehicles", 0, math.MaxInt32)
	p.RideLimit = w.next().label("L").time("the longest ride")
	var depot Stop
	w.next().label("Depot").place(&depot)
	w.window(&depot)
	w.next().label("Vehicles")
	for k := 0; k < vehicles && !w.Failed(); k++ {
		p.Fleet = append(p.Fleet, Vehicles{1, w.next().Whole("a vehicle's capacity", 0, math.MaxInt32), w.time("its longest route")})
	}
	w.next().label("Requests")
	p.Stops = slices.Repeat([]Stop{depot}, 2*n+2)
	for r := 1; r <= n; r++ {
		from, to := &p.Stops[r], &p.Stops[n+r]
		if w.next().Left() == 0 {
			w.Fail("the file ends after %d of %d requests", r-1, n)
		}
		for _, s := range []*Stop{from, to} {
			w.place(s)
			w.window(s)
		}
		from.Load, from.Service = w.Whole("the load", 0, math.MaxInt32), w.time("the service time")
		to.Load, to.Service = -from.Load, from.Service
	}
	if w.next().Left() > 0 {
		w.Fail("there are more than %d requests", n)
	}
}

// hasShortCut reports whether a way through some stop is quicker than the direct one. Every method counts on there being
// none, so that a route stays feasible when it loses a request. Rounding gains at most a tick, which any service makes up.
func (p *Problem) hasShortCut() bool {
	var gap [][]int
	for via := 1; via < len(p.Stops)-1; via++ {
		if p.Stops[via].Service > 0 {
			continue
		}
		if gap == nil {
			gap = p.gaps()
		}
		for _, from := range gap {
			for to, rest := range gap[via] {
				if from[via]+rest < from[to] {
					return true
				}
			}
		}
	}
	return false
}

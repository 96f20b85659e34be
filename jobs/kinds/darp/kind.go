// Package darp is the job kind for the selective dial-a-ride problem: serve as many requests as possible.
// Its Benders methods are those of Riedler's thesis (2018).
package darp

import (
	"fmt"
	"math"
	"strconv"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const (
	name = "darp"
	// ticks is the number of steps in a file's unit of time. Everything but a Solution counts time in them.
	ticks = 100
	// mostTime keeps every time exact in a float64, in a file's unit.
	mostTime = 1e10
)

// Kind is the kind "darp".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "selective dial-a-ride: serve the most requests, from a file in Cordeau's or Riedler's format", Maximize: true,
	Options: []jobs.Option{
		methods.Option(),
		{Key: "fleet_percent", Type: jobs.Int, Min: 0, Max: 100, Help: "use only the first so many percent of the vehicles, rounded down"},
		{Key: "ride_limit", Type: jobs.Float, Min: 0, Max: mostTime, Help: "the longest ride, in place of the file's"},
	},
	Recognises: recognises, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file.
type Problem struct {
	// Stops are the start depot, the pick-ups 1 to n, their drop-offs n+1 to 2n, and the end depot.
	// A request has the number of its pick-up.
	Stops []Stop `json:"stops"`
	// Fleet lists the vehicles in runs of equal ones, and Withheld counts those at its end that may not be used.
	Fleet     []Vehicles `json:"fleet"`
	Withheld  int        `json:"withheld"`
	RideLimit int        `json:"ride_limit"`
	// RoundUp says that distances are rounded up to a tick, as the nearest would make some detour a short cut.
	RoundUp bool `json:"round_up"`
}

// Stop is a place where service must start within a window.
type Stop struct {
	X        float64 `json:"x"`
	Y        float64 `json:"y"`
	Service  int     `json:"service"`
	Load     int     `json:"load"`
	Earliest int     `json:"earliest"`
	Latest   int     `json:"latest"`
}

// Vehicles is a number of equal vehicles.
type Vehicles struct {
	Count    int `json:"count"`
	Capacity int `json:"capacity"`
	Duration int `json:"duration"`
}

// Solution has a route for each vehicle that leaves the depot.
type Solution struct {
	Routes []Route `json:"routes"`
}

// Route has the stops from depot to depot, and the time at which service starts at each, in the file's unit.
type Route struct {
	Vehicle int       `json:"vehicle"`
	Stops   []int     `json:"stops"`
	Times   []float64 `json:"times"`
}

func (p *Problem) requests() int { return len(p.Stops)/2 - 1 }

// vehicles counts those that may be used.
func (p *Problem) vehicles() int {
	count := -p.Withheld
	for _, run := range p.Fleet {
		count += run.Count
	}
	return count
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	text := fmt.Sprintf("%d requests, %d vehicles, rides of up to %g", p.requests(), p.vehicles(), float64(p.RideLimit)/ticks)
	if p.RoundUp {
		text += ", distances rounded up"
	}
	return text
}

// Vary applies the options fleet_percent and ride_limit.
func (p *Problem) Vary(options jobs.Options) (*Problem, error) {
	varied := *p
	if percent, err := strconv.Atoi(options["fleet_percent"]); err == nil {
		all := p.vehicles() + p.Withheld
		varied.Withheld = all - all*percent/100
	}
	if limit, err := strconv.ParseFloat(options["ride_limit"], 64); err == nil {
		var whole bool
		varied.RideLimit, whole = toTicks(limit)
		if !whole {
			return nil, fmt.Errorf("option ride_limit takes at most two decimals, not %v", limit)
		}
	}
	return &varied, nil
}

func toTicks(time float64) (count int, whole bool) {
	rounded := math.Round(time * ticks)
	return int(rounded), math.Abs(time*ticks-rounded) < 1e-3
}

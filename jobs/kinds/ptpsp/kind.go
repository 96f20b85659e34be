// Package ptpsp is the job kind for particle therapy patient scheduling: project scheduling with time lags and calendars
// on a fine time grid. Its time buckets and heuristics are those of Riedler's thesis (2018).
package ptpsp

import (
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const (
	name = "ptpsp"
	// mostActivities bounds the pairs whose order must be chosen.
	mostActivities = 2000
)

// Kind is the kind "ptpsp".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "particle therapy scheduling: the least makespan under time lags and resource calendars, from JSON",
	Options: []jobs.Option{methods.Option()}, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file. All times are whole slots.
type Problem struct {
	Resources   []Resource   `json:"resources"`
	Activities  []Activity   `json:"activities"`
	Precedences []Precedence `json:"precedences,omitempty"`
}

// Resource serves one activity at a time.
type Resource struct {
	Name string `json:"name,omitempty"`
	// Windows have the first and the last slot of each stretch in which it is available. They may touch or overlap.
	Windows [][2]int `json:"windows"`
}

// Activity holds its resources without a break. It starts at its release or later, and has ended by its deadline.
type Activity struct {
	Name      string `json:"name,omitempty"`
	Duration  int    `json:"duration"`
	Release   int    `json:"release,omitempty"`
	Deadline  int    `json:"deadline"`
	Resources []int  `json:"resources,omitempty"`
}

// Precedence limits the time from the end of one activity to the start of another.
type Precedence struct {
	From   int `json:"from"`
	To     int `json:"to"`
	MinLag int `json:"min_lag,omitempty"`
	// MaxLag is nil for no limit.
	MaxLag *int `json:"max_lag,omitempty"`
}

// Solution has the first slot of each activity.
type Solution struct {
	Starts []int `json:"starts"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d activities, %d resources, %d precedences", len(p.Activities), len(p.Resources), len(p.Precedences))
}

var read = native.JSONReader[Problem](name)

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	for r, resource := range p.Resources {
		if at := slices.IndexFunc(resource.Windows, func(w [2]int) bool { return w[0] > w[1] }); at >= 0 {
			return native.At("resources", r, "the window %v ends before it begins", resource.Windows[at])
		}
	}
	if len(p.Activities) > mostActivities {
		return native.In("activities", "there are %d, and at most %d can be solved", len(p.Activities), mostActivities)
	}
	for a, activity := range p.Activities {
		if activity.Duration < 1 || activity.Release < 0 {
			return native.At("activities", a, "the duration must be at least 1, and the release at least 0")
		}
		for k, r := range activity.Resources {
			if r < 0 || r >= len(p.Resources) {
				return native.At("activities", a, "there is no resource %d; the %d resources count from 0", r, len(p.Resources))
			}
			if slices.Contains(activity.Resources[:k], r) {
				return native.At("activities", a, "resource %d is listed twice", r)
			}
		}
	}
	for k, arc := range p.Precedences {
		if min(arc.From, arc.To) < 0 || max(arc.From, arc.To) >= len(p.Activities) {
			return native.At("precedences", k, "there is no such activity; the %d activities count from 0", len(p.Activities))
		}
		if arc.MinLag < 0 || arc.MaxLag != nil && *arc.MaxLag < arc.MinLag {
			return native.At("precedences", k, "min_lag must be at least 0, and max_lag at least min_lag")
		}
	}
	if _, cycle := p.sorted(); cycle >= 0 {
		return native.At("precedences", cycle, "this precedence is part of a cycle")
	}
	return nil
}

// sorted returns the activities with each before its successors, or else a precedence on a cycle in place of -1.
func (p *Problem) sorted() (order []int, cycle int) {
	into := make([][]int, len(p.Activities))
	for k, arc := range p.Precedences {
		into[arc.To] = append(into[arc.To], k)
	}
	begun, ended := make([]bool, len(into)), make([]bool, len(into))
	var visit func(a int)
	visit = func(a int) {
		begun[a] = true
		for _, k := range into[a] {
			if from := p.Precedences[k].From; !begun[from] {
				visit(from)
			} else if !ended[from] {
				cycle = k
			}
		}
		ended[a] = true
		order = append(order, a)
	}
	cycle = -1
	for a := range into {
		if !begun[a] {
			visit(a)
		}
	}
	return order, cycle
}

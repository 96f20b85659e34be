package netdesign

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/coppice-solver/coppice/jobs"
)

var (
	directions = []string{directed, undirected, bidirected}
	capacities = []string{fixed, modular}
	routings   = []string{split, single}
)

// variants lists the options that change the problem.
func variants() []jobs.Option {
	return []jobs.Option{
		{Key: "direction", Type: jobs.Choice, Choices: directions, Help: "links are one-way, share their capacity between both ways, or have it each way (default: Canad directed, SNDlib undirected)"},
		{Key: "capacity", Type: jobs.Choice, Choices: capacities, Help: "at most one module on a link, or any number (default: Canad fixed, SNDlib modular)"},
		{Key: "routing", Type: jobs.Choice, Choices: routings, Help: "a demand may take several paths, or only one (default split)"},
		{Key: "gamma", Type: jobs.Int, Max: math.MaxInt32, Help: "how many demands may rise at once (default 0)"},
		{Key: "deviation", Type: jobs.Float, Max: maxDeviation, Help: "by what share of its amount a demand may rise (default 0.2)"},
		{Key: "setup_costs", Type: jobs.Bool, Help: "charge the file's setup costs (default true)"},
		{Key: "hop_limits", Type: jobs.Bool, Help: "keep to the file's hop limits (default true)"},
		{Key: "admissible_paths", Type: jobs.Bool, Help: "keep to the file's admissible paths (default true)"},
	}
}

// Vary returns the problem that checked options make of this one.
func (p *Problem) Vary(options jobs.Options) (*Problem, error) {
	q := *p
	q.Direction, q.Capacity, q.Routing = cmp.Or(options["direction"], p.Direction), cmp.Or(options["capacity"], p.Capacity), cmp.Or(options["routing"], p.Routing)
	if gamma, err := strconv.Atoi(options["gamma"]); err == nil {
		q.Gamma = gamma
	}
	if deviation, err := strconv.ParseFloat(options["deviation"], 64); err == nil {
		q.Deviation = &deviation
		if q.Gamma == 0 && options["gamma"] == "" {
			return nil, fmt.Errorf("deviation=%g has no effect until gamma says how many demands may rise", deviation)
		}
	}
	q.Links, q.Demands = slices.Clone(p.Links), slices.Clone(p.Demands)
	if !options.Bool("setup_costs", true) {
		for e := range q.Links {
			q.Links[e].SetupCost = 0
		}
	}
	for k := range q.Demands {
		if !options.Bool("hop_limits", true) {
			q.Demands[k].Hops = 0
		}
		if !options.Bool("admissible_paths", true) {
			q.Demands[k].Paths = nil
		}
	}
	return &q, nil
}

package mip

import (
	"maps"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The settings that the code refers to by name.
const (
	baseline = "baseline"
	leaf     = "leaf"
)

var (
	mipRacers = []string{"highs", "lean", "root-cuts", "no-restart"}
	lpRacers  = []string{"simplex", "barrier"}
)

// noHeuristics leaves the search for solutions to the tree itself and to our own neighbourhoods.
var noHeuristics = highs.Options{
	"mip_heuristic_effort": "0", "mip_heuristic_run_rins": "false", "mip_heuristic_run_rens": "false",
	"mip_heuristic_run_root_reduced_cost": "false", "mip_heuristic_run_feasibility_jump": "false",
}

// lean also keeps few cuts in store, since HiGHS propagates every one of them at every node.
var lean = with(noHeuristics, highs.Options{"mip_pool_soft_limit": "50"})

// settings are by name. A name that is not here, as from a newer coordinator, means HiGHS' defaults.
var settings = map[string]highs.Options{
	"lean":       lean,
	"root-cuts":  with(lean, highs.Options{"mip_allow_cut_separation_at_nodes": "false"}),
	"no-restart": {"mip_allow_restart": "false", "mip_pscost_minreliable": "2"},
	leaf:         {"mip_heuristic_run_root_reduced_cost": "false"},
	"barrier":    {"solver": "ipm"},
}

// subMIP is for neighbourhoods, which are small and need no proof.
var subMIP = highs.Options{
	"mip_heuristic_run_root_reduced_cost": "false", "mip_heuristic_run_feasibility_jump": "false",
	"mip_heuristic_run_rens": "false", "mip_heuristic_run_rins": "false",
	"mip_allow_restart": "false", "mip_detect_symmetry": "false", "mip_pscost_minreliable": "1",
	"mip_allow_cut_separation_at_nodes": "false", "mip_rel_gap": "0",
}

// strict is for models whose solutions leak through HiGHS' usual tolerances.
var strict = highs.Options{"mip_feasibility_tolerance": "1e-9", "primal_feasibility_tolerance": "1e-9"}

// care has the changes for each further attempt at a node: the parts of HiGHS that most often go wrong are turned off
// in turn. Presolve is not off for good, as HiGHS also fails in ways of its own without it.
var care = []highs.Options{
	nil,
	{"mip_allow_restart": "false", "mip_detect_symmetry": "false", "mip_root_presolve_only": "true", "primal_feasibility_tolerance": "1e-8"},
	{"mip_detect_symmetry": "false", "presolve": "off"},
	with(strict, highs.Options{"mip_allow_restart": "false", "mip_detect_symmetry": "false", "simplex_scale_strategy": "4"}),
	with(strict, highs.Options{"presolve": "off", "mip_allow_cut_separation_at_nodes": "false", "simplex_scale_strategy": "0"}),
}

func careFor(attempt int) highs.Options {
	if attempt == 0 {
		return nil
	}
	return care[1+(attempt-1)%(len(care)-1)]
}

func seedOf(task *wire.Task) highs.Options {
	return highs.Options{"random_seed": strconv.FormatUint(task.Seed%(1<<31), 10)}
}

func with(base, changes highs.Options) highs.Options {
	merged := maps.Clone(base)
	maps.Copy(merged, changes)
	return merged
}

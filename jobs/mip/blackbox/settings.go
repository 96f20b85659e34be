package blackbox

import (
	"maps"
	"strconv"

	"github.com/coppice-solver/coppice/shared/highs"
)

// The settings that others ask for by name. Tasks carry these names.
const (
	// Defaults is HiGHS as it comes.
	Defaults = "highs"
	// Lean puts all effort into the proof.
	Lean = "lean"
	// Plain does without presolve, so that its proof shares none with that of another setting.
	Plain = "plain"
)

// The settings that race on an undivided model, the most trusted first.
var (
	MIPRacers = []string{Defaults, Lean, "root-cuts", "no-restart"}
	LPRacers  = []string{"simplex", "barrier"}
)

// noHeuristics leaves the search for solutions to the tree itself and to our own neighbourhoods.
var noHeuristics = highs.Options{
	"mip_heuristic_effort": "0", "mip_heuristic_run_rins": "false", "mip_heuristic_run_rens": "false",
	"mip_heuristic_run_root_reduced_cost": "false", "mip_heuristic_run_feasibility_jump": "false",
}

// lean also keeps few cuts in the cut pool, since HiGHS propagates every one of them at every node.
var lean = with(noHeuristics, highs.Options{"mip_pool_soft_limit": "50"})

// settings are by name. A name that is not here, as from a newer coordinator, means HiGHS' defaults.
var settings = map[string]highs.Options{
	Lean:         lean,
	Plain:        {"presolve": "off"},
	"root-cuts":  with(lean, highs.Options{"mip_allow_cut_separation_at_nodes": "false"}),
	"no-restart": {"mip_allow_restart": "false", "mip_pscost_minreliable": "2"},
	"barrier":    {"solver": "ipm"},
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

// Seed returns the option that seeds HiGHS, which takes 31 bits.
func Seed(seed uint64) highs.Options {
	return highs.Options{"random_seed": strconv.FormatUint(seed%(1<<31), 10)}
}

func with(base, changes highs.Options) highs.Options {
	merged := maps.Clone(base)
	maps.Copy(merged, changes)
	return merged
}

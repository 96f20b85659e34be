package mip

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/highs"
)

// Options implements jobs.Kind.
func (Kind) Options() []jobs.Option { return slices.Concat(ownOptions, highsOptions) }

var ownOptions = []jobs.Option{
	flag("undivided", "solve the whole model in one HiGHS run beside the tree (default true)"),
	flag("tree", "search the tree with Coppice's own branch-and-cut engine (default true; always on without undivided)"),
	flag("dense", "let the engine search neighbourhoods too (default true)"),
	flag("cuts", "let the engine add cutting planes (default true)"),
	flag("heuristics", "let the engine round, dive and solve sub-MIPs (default true)"),
	flag("exact", "give a small model a moment of rational arithmetic first, and an LP last (default true)"),
	flag("lns", "search neighbourhoods for solutions (default true)"),
	flag("baseline", "run plain HiGHS in one slot and nothing else, for comparison (default false)"),
	{Key: "threads", Help: "the threads of a baseline's MIP solve; give the job as many slots (default 1)", Type: jobs.Int, Min: 1, Max: 64},
}

// highsOptions are the options of HiGHS that users may set. They apply to undivided solves, over our own
// settings, and presolve=off also to the engine. Left out are those that touch files, threads, logs or limits, or that change
// what a proof means.
var highsOptions = []jobs.Option{
	{Key: "presolve", Help: highsHelp + "; off also holds for the engine", Type: jobs.Choice, Choices: []string{"off", "choose", "on"}},
	choice("solver", "choose", "simplex", "ipm"),
	choice("mip_lp_solver", "choose", "simplex", "ipm"),
	number("mip_feasibility_tolerance", jobs.Float, leastTolerance, form.Tolerance),
	number("primal_feasibility_tolerance", jobs.Float, leastTolerance, form.Tolerance),
	number("dual_feasibility_tolerance", jobs.Float, leastTolerance, form.Tolerance),
	number("mip_heuristic_effort", jobs.Float, 0, 1),
	flag("mip_heuristic_run_feasibility_jump", highsHelp),
	flag("mip_heuristic_run_rins", highsHelp),
	flag("mip_heuristic_run_rens", highsHelp),
	flag("mip_heuristic_run_root_reduced_cost", highsHelp),
	flag("mip_heuristic_run_zi_round", highsHelp),
	flag("mip_heuristic_run_shifting", highsHelp),
	flag("mip_allow_cut_separation_at_nodes", highsHelp),
	flag("mip_allow_restart", highsHelp),
	flag("mip_detect_symmetry", highsHelp),
	flag("mip_root_presolve_only", highsHelp),
	number("mip_lifting_for_probing", jobs.Int, -1, math.MaxInt32),
	number("mip_lp_age_limit", jobs.Int, 0, math.MaxInt16),
	number("mip_pool_age_limit", jobs.Int, 0, 1000),
	number("mip_pool_soft_limit", jobs.Int, 1, math.MaxInt32),
	number("mip_pscost_minreliable", jobs.Int, 0, math.MaxInt32),
	number("presolve_rule_off", jobs.Int, 0, math.MaxInt32),
	number("presolve_reduction_limit", jobs.Int, -1, math.MaxInt32),
	number("random_seed", jobs.Int, 0, math.MaxInt32),
	number("simplex_strategy", jobs.Int, 0, 4),
	number("simplex_scale_strategy", jobs.Int, 0, 4),
	number("simplex_dual_edge_weight_strategy", jobs.Int, -1, 2),
	number("simplex_primal_edge_weight_strategy", jobs.Int, -1, 2),
}

const (
	highsHelp = "the HiGHS option of this name"
	// leastTolerance is the tightest that HiGHS takes.
	leastTolerance = 1e-10
)

func flag(key, help string) jobs.Option { return jobs.Option{Key: key, Help: help, Type: jobs.Bool} }

func choice(key string, choices ...string) jobs.Option {
	return jobs.Option{Key: key, Help: highsHelp, Type: jobs.Choice, Choices: choices}
}

func number(key string, t jobs.OptionType, least, most float64) jobs.Option {
	return jobs.Option{Key: key, Help: highsHelp, Type: t, Min: least, Max: most}
}

// forHighs picks out the user's options of HiGHS, spelled as it wants them.
func forHighs(options jobs.Options) highs.Options {
	picked := highs.Options{}
	for _, option := range highsOptions {
		if value, set := options[option.Key]; set {
			picked[option.Key] = option.Canonical(value)
		}
	}
	return picked
}

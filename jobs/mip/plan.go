package mip

import (
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/lns"
)

// baseline names the one solve of a job that is plain HiGHS.
const baseline = "baseline"

// Plan implements jobs.Instance.
func (in *Instance) Plan(options jobs.Options) jobs.Plan {
	f := in.form()
	plan := jobs.Plan{
		Root: f.Codec().Encode(nil), Bound: -inf, Contains: in.contains, Repair: lns.Repair,
		Effort: blackbox.SubMIPEffort(f), Silence: blackbox.Silence(f),
	}
	switch {
	case options.Bool("baseline", false):
		plan.Racers, plan.Silence = opaque(baseline), 0
	case len(f.Integers) == 0:
		plan.Racers = opaque(blackbox.LPRacers...)
	default:
		undivided, dense := options.Bool("undivided", true), options.Bool("dense", true)
		if undivided {
			plan.Racers = opaque(blackbox.MIPRacers...)
		}
		if in.usesEngine(options) {
			plan.Leaf = jobs.Setting{Name: engineSetting, SoftBudget: true}
		}
		if options.Bool("lns", true) {
			plan.Neighbourhoods = neighbourhoods(f, dense)
		}
	}
	if !options.Bool("baseline", false) {
		plan.Confirmation = in.confirmation(options)
		if options.Bool("exact", true) && in.openingWork() > 0 {
			plan.Opening = exactSetting
		}
	}
	return plan
}

// opaque returns the settings of whole solves by HiGHS.
func opaque(names ...string) (settings []jobs.Setting) {
	for _, name := range names {
		settings = append(settings, jobs.Setting{Name: name, Opaque: true})
	}
	return settings
}

func neighbourhoods(f *form.Standard, dense bool) (list []jobs.Neighbourhood) {
	for _, n := range lns.Suited(f) {
		if dense || n.Name != lns.Dense {
			list = append(list, jobs.Neighbourhood{Name: n.Name, Needs: n.Needs, FirstOnly: n.FirstOnly, Size: n.Size, Alike: n.Alike, Extra: n.Extra})
		}
	}
	return list
}

// contains reports whether a node holds a solution.
func (in *Instance) contains(node, solution []byte) bool {
	changes, err := in.form().Codec().Decode(node)
	if err != nil {
		return false
	}
	x, err := decodePoint(in.form(), solution)
	return err == nil && form.Satisfies(x, changes)
}

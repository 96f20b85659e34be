package mip

import (
	"time"

	"github.com/coppice-solver/coppice/internal/jobs"
)

// Plan implements jobs.Instance.
func (in *Instance) Plan(options jobs.Options) jobs.Plan {
	f := in.form()
	plan := jobs.Plan{
		Root: encodeNode(nil), Bound: -inf, Opaque: true, Contains: f.contains, Repair: repairName,
		Effort: f.effort(),
		// HiGHS does not call back from presolve, LP solves and its own sub-MIPs, which can take hours on a huge model.
		Silence: 15*time.Second + f.size()*20*time.Millisecond,
	}
	switch {
	case options.Bool("baseline", false):
		plan.Racers, plan.Silence = []string{baseline}, 0
	case len(f.integers) == 0:
		plan.Racers = lpRacers
	default:
		undivided, dense := options.Bool("undivided", true), options.Bool("dense", true)
		if undivided {
			plan.Racers = mipRacers
		}
		if options.Bool("tree", true) || !undivided {
			plan.Leaf, plan.MayYield = leaf, dense && f.fitsDense()
		}
		if options.Bool("lns", true) {
			plan.Neighbourhoods = f.suitedNeighbourhoods(dense)
		}
	}
	return plan
}

func (f *form) size() time.Duration { return time.Duration(len(f.Value) + f.NumCols()) }

// integerSize is the part of the size that lies in integer columns.
func (f *form) integerSize() (size time.Duration) {
	for _, j := range f.integers {
		size += time.Duration(1 + f.Start[j+1] - f.Start[j])
	}
	return size
}

// effort is the time for one sub-MIP, which must at least get through presolve and its root LP. Fixing integers leaves the
// continuous part whole, and the time for its LP grows about with the square of its size.
func (f *form) effort() time.Duration {
	const solvedInASecond = 200_000
	scale := min(float64(f.size()-f.integerSize())/solvedInASecond, 10)
	return min(250*time.Millisecond+f.size()*6*time.Microsecond+time.Duration(scale*scale*float64(time.Second)), time.Minute)
}

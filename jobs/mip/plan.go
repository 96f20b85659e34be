package mip

import (
	"time"

	"github.com/coppice-solver/coppice/jobs"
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

// integerSize is the part of the size that lies in integer columns, and continuousSize the rest.
func (f *form) integerSize() (size time.Duration) {
	for _, j := range f.integers {
		size += time.Duration(1 + f.Start[j+1] - f.Start[j])
	}
	return size
}

func (f *form) continuousSize() time.Duration { return f.size() - f.integerSize() }

// solvedInASecond is about the size of an LP that takes so long.
const solvedInASecond = 200_000

// effort is the time for one sub-MIP, which must at least get through presolve and its root LP. Fixing integers leaves the
// continuous part whole, and the time for its LP grows about with the square of its size.
func (f *form) effort() time.Duration {
	scale := min(float64(f.continuousSize())/solvedInASecond, 10)
	return min(f.leastEffort()+time.Duration(scale*scale*float64(time.Second)), time.Minute)
}

// leastEffort is the effort without the time for that LP.
func (f *form) leastEffort() time.Duration {
	return min(250*time.Millisecond+f.size()*6*time.Microsecond, time.Minute)
}

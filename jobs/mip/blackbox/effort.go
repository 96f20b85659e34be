package blackbox

import (
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// These are rough figures for the time that HiGHS takes.
const (
	// SolvedInASecond is about the size of an LP that takes so long.
	SolvedInASecond = 200_000
	// A sub-MIP needs startUp, and presolvePerEntry for each unit of size, before it gets anywhere.
	startUp          = 250 * time.Millisecond
	presolvePerEntry = 6 * time.Microsecond
	// longestEffort keeps a first budget from outlasting a short job.
	longestEffort = time.Minute
	// HiGHS does not call back from presolve, LP solves and its own sub-MIPs, which can take hours on a huge model.
	leastSilence    = 15 * time.Second
	silencePerEntry = 20 * time.Millisecond
)

// Size counts the nonzeros and the columns of a model.
func Size(f *form.Standard) int { return len(f.Value) + f.NumCols() }

// IntegerSize is the part of a model's size that lies in integer columns.
func IntegerSize(f *form.Standard) (size int) {
	for _, j := range f.Integers {
		size += int(1 + f.Start[j+1] - f.Start[j])
	}
	return size
}

// ContinuousSize is the rest.
func ContinuousSize(f *form.Standard) int { return Size(f) - IntegerSize(f) }

// SubMIPEffort is the time for one sub-MIP, which must at least get through presolve and its root LP. Fixing integers
// leaves the continuous part whole, and the time for its LP grows about with the square of its size.
func SubMIPEffort(f *form.Standard) time.Duration {
	scale := float64(ContinuousSize(f)) / SolvedInASecond
	lpSeconds := min(scale*scale, longestEffort.Seconds())
	return min(LeastEffort(f)+time.Duration(lpSeconds*float64(time.Second)), longestEffort)
}

// LeastEffort is SubMIPEffort without the time for that LP.
func LeastEffort(f *form.Standard) time.Duration {
	return min(startUp+time.Duration(Size(f))*presolvePerEntry, longestEffort)
}

// Silence is how long a solve may go without a callback before it counts as hung.
func Silence(f *form.Standard) time.Duration {
	return leastSilence + time.Duration(Size(f))*silencePerEntry
}

package mip

import (
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// confirmSetting names the task that solves a proven model again, by the route that the proof did not take.
const confirmSetting = "confirm"

// By default an unconfirmed proof waits for the second route for a least time, or a share of the job's time if that is more.
const (
	leastConfirmation = 100 * time.Millisecond
	confirmationShare = 0.03
	// These are for a model with risky numbers.
	leastRiskyConfirmation = time.Second
	riskyConfirmationShare = 0.2
)

func (in *Instance) confirmation(options jobs.Options) jobs.Confirmation {
	worst, risky := in.risk()
	c := jobs.Confirmation{Name: confirmSetting, Risk: worst}
	switch {
	case in.usesEngine(options) && !options.Bool("undivided", true):
		// The user wants no whole solve by HiGHS, so only a job that must confirm has one.
	case risky:
		c.Least, c.Share = leastRiskyConfirmation, riskyConfirmationShare
	default:
		c.Least, c.Share = leastConfirmation, confirmationShare
	}
	return c
}

// usesEngine reports whether the job's tree is the engine's. Otherwise its first route is HiGHS.
func (in *Instance) usesEngine(options jobs.Options) bool {
	return len(in.form().Integers) > 0 && (options.Bool("tree", true) || !options.Bool("undivided", true))
}

func (r *run) confirm() (wire.Outcome, error) {
	if r.instance.usesEngine(r.options) {
		return r.confirmByHighs()
	}
	return r.confirmByEngine()
}

// confirmByHighs solves the model under the cutoff. A node whose proof rests on a leaking integer is divided, depth first.
func (r *run) confirmByHighs() (wire.Outcome, error) {
	total := form.NoSolution()
	for open := []form.Node{{}}; len(open) > 0; {
		request := r.wholeSolve(open[len(open)-1].Changes)
		request.Setting = blackbox.Lean
		result, err := r.blackbox.Solve(request, wholeHost{r})
		if err != nil || result == nil || result.Unbounded {
			return r.outcomeOf(result), err
		}
		open = append(open[:len(open)-1], result.Open...)
		total.Cutoff, total.Nodes = min(total.Cutoff, result.Cutoff), total.Nodes+result.Nodes
		if len(result.Open) == 0 {
			total.Bound = min(total.Bound, result.Bound)
		}
		if len(open) > 0 && r.Stopped() {
			return wire.Outcome{Nodes: total.Nodes}, nil
		}
	}
	return r.outcomeOf(total), nil
}

// wholeHost is a confirming task as its solver sees it. It reports no progress, as that may speak of a part of the root only.
type wholeHost struct{ *run }

func (wholeHost) ReportBound(_, _ float64, _ int64) {}

// Yield implements branchcut.Host. The open nodes would be of no use.
func (wholeHost) Yield() bool { return false }

// confirmByEngine searches the engine's whole tree in this task.
func (r *run) confirmByEngine() (wire.Outcome, error) {
	options := r.engineOptions()
	options.LastResort = nil // That would be HiGHS again.
	r.warm = nil
	_, result := branchcut.Prepare(r.form.Within(r.form.Box(nil)), wholeHost{r}, options, r.limits())
	if result.Unbounded || result.Stuck > 0 {
		outcome, _ := r.solveExactly(r.rescueWork())
		return outcome, nil
	}
	result.Open = nil
	return r.handBack(result, 0), nil
}

// Package verdict judges runs against published values, against the checker and against each other.
//
// A verdict is never stored. It follows from the records, so a corrected .solu file changes it without a new run.
package verdict

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/jobs"
)

// relative is the precision of a value that some solver computed. Below 1 it is absolute.
const relative = 1e-6

// Tolerance is how far a published value may lie from the true one.
func Tolerance(value float64) float64 {
	tolerance := relative * max(1, math.Abs(value))
	// A fraction of six digits has been rounded by printf's %g, which loses more than that.
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(math.Abs(value), 'e', -1, 64), "e")
	if len(mantissa) == len("1.23456") && value != math.Trunc(value) {
		tolerance = max(tolerance, 5e-6*math.Pow(10, math.Floor(math.Log10(math.Abs(value)))))
	}
	return tolerance
}

// Sign is the factor that turns a sense's values into those for minimising.
func Sign(sense client.Sense) float64 {
	if sense == client.Maximize {
		return -1
	}
	return 1
}

// Check reads a job's solution file as a user would, and says why it does not bear out the job's objective.
func Check(instance jobs.Instance, job client.Job, file []byte) error {
	claim, err := instance.ReadSolution("the solution file", bytes.NewReader(file))
	if err != nil {
		return err
	}
	objective, err := instance.Check(claim.Solution)
	if err != nil {
		return err
	}
	if objective *= Sign(job.Sense); math.Abs(objective-*job.Objective) > relative*max(1, math.Abs(objective)) {
		return fmt.Errorf("the solution's objective is %v, not %v", objective, *job.Objective)
	}
	return nil
}

// claim is what a run or a reference says, for minimising: the optimum lies from lower to upper.
// An infeasible problem's optimum is +Inf, and an unbounded one's is -Inf.
type claim struct{ lower, upper float64 }

func claimOf(status client.Status, objective, bound *float64, sign float64) claim {
	c := claim{lower: math.Inf(-1), upper: math.Inf(1)}
	if objective != nil {
		c.upper = sign * *objective
	}
	if bound != nil {
		c.lower = sign * *bound
	}
	switch status {
	case client.StatusInfeasible:
		c.lower = math.Inf(1)
	case client.StatusUnbounded:
		c.upper = math.Inf(-1)
	}
	return c
}

// exceeds reports that a lies above b by more than the precision of either, plus a margin.
func exceeds(a, b, margin float64) bool {
	if math.IsInf(a, 0) || math.IsInf(b, 0) {
		return a > b
	}
	return a-b > margin+max(Tolerance(a), Tolerance(b))
}

func proved(status client.Status) bool {
	return status == client.StatusOptimal || status == client.StatusInfeasible || status == client.StatusUnbounded
}

// Solved reports whether a judged run ended with a proof that nothing refutes.
func Solved(run client.Run) bool {
	return run.Ended() && proved(run.Result.Status) && !run.Verdict.Wrong()
}

// Judge gives one run's verdict and the reason for it.
func Judge(run client.Run, instance client.CampaignInstance) (client.Verdict, string) {
	if !run.Ended() {
		return client.VerdictPending, ""
	}
	job, reference, sign := run.Result, instance.Reference, Sign(instance.Sense)
	own, published := claimOf(job.Status, job.Objective, job.Bound, sign), claimOf(reference.Status, reference.Objective, reference.Bound, sign)
	if reference.Status == client.StatusOptimal {
		published.lower = published.upper
	}
	gap := job.Settings.Gap * math.Abs(own.upper)
	// A checked solution may gain a little on a published optimum, by using the tolerances or that solver's own gap.
	gain := min(job.Settings.Gap, client.DefaultGap) * math.Abs(own.upper)
	says := func(value float64) string { return describe(value, sign) }

	switch {
	case run.Fault != "":
		return client.VerdictInvalidSolution, run.Fault
	case job.Status == client.StatusOptimal && job.Objective == nil:
		return client.VerdictWrongObjective, "optimal without a solution"
	case job.Status == client.StatusInfeasible && reference.Status != "" && reference.Status != client.StatusInfeasible:
		return client.VerdictWrongObjective, "called infeasible, but a solution is published"
	case exceeds(published.lower, own.upper, gain):
		return client.VerdictWrongObjective, fmt.Sprintf("%s is better than the published %s allows", says(own.upper), says(published.lower))
	case job.Status == client.StatusOptimal && exceeds(own.upper, published.upper, gap):
		return client.VerdictWrongObjective, fmt.Sprintf("%s is called optimal, but %s is published", says(own.upper), says(published.upper))
	case exceeds(own.lower, published.upper, 0):
		return client.VerdictInvalidBound, fmt.Sprintf("the bound %s cuts off the published %s", says(own.lower), says(published.upper))
	case exceeds(own.lower, own.upper, 0):
		return client.VerdictInvalidBound, fmt.Sprintf("the bound %s cuts off the run's own %s", says(own.lower), says(own.upper))
	case job.Status == client.StatusFailed:
		return client.VerdictFailed, job.Reason
	case job.Status == client.StatusCancelled:
		return client.VerdictFailed, "its job was cancelled"
	case reference.Status == client.StatusFeasible && reference.Objective != nil && exceeds(published.upper, own.upper, 0):
		return client.VerdictNewBest, fmt.Sprintf("%s beats the published %s", says(own.upper), says(published.upper))
	case !proved(job.Status):
		return client.VerdictLimit, ""
	case job.Status == reference.Status || reference.Objective != nil,
		reference.Bound != nil && !exceeds(own.upper, published.lower, gap):
		return client.VerdictOK, ""
	}
	return client.VerdictUnverified, ""
}

func describe(value, sign float64) string {
	switch {
	case math.IsInf(value, 1):
		return `"infeasible"`
	case math.IsInf(value, -1):
		return `"unbounded"`
	}
	return strconv.FormatFloat(sign*value+0, 'g', 12, 64)
}

// JudgeAll fills in the verdicts of a campaign's runs, and its counts.
func JudgeAll(c *client.Campaign) {
	byInstance := map[string][]*client.Run{}
	for i := range c.Runs {
		byInstance[c.Runs[i].Instance] = append(byInstance[c.Runs[i].Instance], &c.Runs[i])
	}
	for _, instance := range c.Instances {
		for _, run := range byInstance[instance.Name] {
			run.Verdict, run.Note = Judge(*run, instance)
		}
		// A published optimum has had the last word on every claim.
		if instance.Reference.Status != client.StatusOptimal {
			crossCheck(byInstance[instance.Name], Sign(instance.Sense))
		}
	}
	c.Total, c.Done, c.Running, c.Solved, c.Wrong, c.Verdicts = len(c.Runs), 0, 0, 0, 0, map[client.Verdict]int{}
	for _, run := range c.Runs {
		c.Verdicts[run.Verdict]++
		switch {
		case Solved(run):
			c.Solved++
		case run.Verdict.Wrong():
			c.Wrong++
		case run.Result != nil && run.Result.Status == client.StatusRunning:
			c.Running++
		}
	}
	c.Done = c.Total - c.Verdicts[client.VerdictPending]
}

// crossCheck marks the proofs that another run of the instance refutes. A checked solution is beyond doubt, so its
// run keeps its verdict. A claim of "unbounded" is not, so it is marked along with the bounds that it contradicts.
func crossCheck(runs []*client.Run, sign float64) {
	var (
		standing []*client.Run
		witness  *client.Run
		least    = math.Inf(1)
	)
	says := func(run *client.Run) claim {
		return claimOf(run.Result.Status, run.Result.Objective, run.Result.Bound, sign)
	}
	for _, run := range runs {
		if !run.Ended() || run.Verdict.Wrong() {
			continue
		}
		standing = append(standing, run)
		if upper := says(run).upper; upper < least && (run.Checked || run.Result.Status == client.StatusUnbounded) {
			witness, least = run, upper
		}
	}
	mark := func(run, other *client.Run, value float64) {
		run.Verdict = client.VerdictContradiction
		run.Note = fmt.Sprintf("configuration %s with seed %d has %s", other.Config, other.Seed, describe(value, sign))
	}
	for _, run := range standing {
		if lower := says(run).lower; exceeds(lower, least, 0) {
			mark(run, witness, least)
			for _, other := range standing {
				if other.Result.Status == client.StatusUnbounded {
					mark(other, run, lower)
				}
			}
		}
	}
}

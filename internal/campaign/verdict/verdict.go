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

const (
	// relative is the precision of a value that some solver computed. Below 1 it is absolute.
	relative = 1e-6
	// noise is what summing an objective in another order may change, likewise.
	noise = 1e-9
	// largestWhole is the size up to which a whole number is taken to be exact. Beyond it, noise reaches the units.
	largestWhole = 1 / noise
)

func isWhole(value float64) bool { return value == math.Trunc(value) && math.Abs(value) < largestWhole }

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

// exceedsPublished is exceeds where one of the two is a published value, with its client.Reference's tolerance.
func exceedsPublished(a, b, margin, tolerance float64) bool {
	switch {
	case math.IsInf(a, 0) || math.IsInf(b, 0):
		return a > b
	case tolerance > 0:
		return a-b > margin+tolerance
	case isWhole(a) && isWhole(b):
		return a-b > margin
	}
	return exceeds(a, b, margin)
}

// Agrees reports whether an objective is the published one, as far as that is known.
func Agrees(objective float64, reference client.Reference) bool {
	published, tolerance := reference.Objective, reference.ObjectiveTolerance
	return published != nil && !exceedsPublished(objective, *published, 0, tolerance) && !exceedsPublished(*published, objective, 0, tolerance)
}

// Solved reports whether a judged run ended with a proof that nothing refutes.
func Solved(run client.Run) bool {
	return run.Ended() && run.Result.Status.Proven() && !run.Verdict.Wrong()
}

// Judge gives one run's verdict and the reason for it.
func Judge(run client.Run, instance client.CampaignInstance) (client.Verdict, string) {
	if !run.Ended() {
		return client.VerdictPending, ""
	}
	job, reference, sign := run.Result, instance.Reference, Sign(instance.Sense)
	own, published := claimOf(job.Status, job.Objective, job.Bound, sign), claimOf(reference.Status, reference.Objective, reference.Bound, sign)
	lowerTolerance, upperTolerance := reference.BoundTolerance, reference.ObjectiveTolerance
	if reference.Status == client.StatusOptimal {
		published.lower, lowerTolerance = published.upper, upperTolerance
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
	case exceedsPublished(published.lower, own.upper, gain, lowerTolerance):
		return client.VerdictWrongObjective, fmt.Sprintf("%s is better than the published %s allows", says(own.upper), says(published.lower))
	case job.Status == client.StatusOptimal && exceedsPublished(own.upper, published.upper, gap, upperTolerance):
		return client.VerdictWrongObjective, fmt.Sprintf("%s is called optimal, but %s is published", says(own.upper), says(published.upper))
	case exceedsPublished(own.lower, published.upper, 0, upperTolerance):
		return client.VerdictInvalidBound, fmt.Sprintf("the bound %s cuts off the published %s", says(own.lower), says(published.upper))
	case exceeds(own.lower, own.upper, 0):
		return client.VerdictInvalidBound, fmt.Sprintf("the bound %s cuts off the run's own %s", says(own.lower), says(own.upper))
	case job.Status == client.StatusFailed:
		return client.VerdictFailed, job.Reason
	case job.Status == client.StatusCancelled:
		return client.VerdictFailed, "its job was cancelled"
	case reference.Status == client.StatusFeasible && reference.Objective != nil && exceedsPublished(published.upper, own.upper, 0, upperTolerance):
		return client.VerdictNewBest, fmt.Sprintf("%s beats the published %s", says(own.upper), says(published.upper))
	case job.Status == client.StatusFeasible:
		return client.VerdictFeasible, ""
	case !job.Status.Proven():
		return client.VerdictLimit, ""
	case job.Status == reference.Status || reference.Objective != nil,
		reference.Bound != nil && !exceedsPublished(own.upper, published.lower, gap, lowerTolerance):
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

// Problems returns a function that gives an instance with the hash and the reference of the problem that a configuration
// makes of it. The instance's own reference is for its file as it stands, or for the one problem that all configurations solve.
func Problems(instance client.CampaignInstance, configs []client.CampaignConfig) func(config string) client.CampaignInstance {
	hashes, references := map[string]bool{}, map[string]client.Reference{}
	for _, config := range configs {
		variant := instance.Variants[config.Name]
		hashes[variant.Hash] = true
		if variant.Reference != (client.Reference{}) {
			references[variant.Hash] = variant.Reference
		}
	}
	return func(config string) client.CampaignInstance {
		problem := instance
		if variant, varied := instance.Variants[config]; varied {
			problem.Hash = variant.Hash
			if reference, listed := references[variant.Hash]; listed || len(hashes) > 1 {
				problem.Reference = reference
			}
		}
		return problem
	}
}

// JudgeAll fills in the verdicts of a campaign's runs, and its counts.
func JudgeAll(c *client.Campaign) {
	byInstance := map[string][]*client.Run{}
	for i := range c.Runs {
		byInstance[c.Runs[i].Instance] = append(byInstance[c.Runs[i].Instance], &c.Runs[i])
	}
	for _, instance := range c.Instances {
		problemOf, byProblem := Problems(instance, c.Configs), map[string][]*client.Run{}
		for _, run := range byInstance[instance.Name] {
			problem := problemOf(run.Config)
			run.Verdict, run.Note = Judge(*run, problem)
			byProblem[problem.Hash] = append(byProblem[problem.Hash], run)
		}
		for _, runs := range byProblem {
			// A published optimum has had the last word on every claim, unless it is too coarse to tell them apart.
			switch reference := problemOf(runs[0].Config).Reference; {
			case reference.Status != client.StatusOptimal:
				crossCheck(runs, Sign(instance.Sense), 0)
			case reference.ObjectiveTolerance > 0:
				crossCheck(runs, Sign(instance.Sense), client.DefaultGap)
			}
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
// A solution may pass a bound by the run's gap, up to mostGain.
func crossCheck(runs []*client.Run, sign, mostGain float64) {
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
		gain := min(run.Result.Settings.Gap, mostGain) * math.Abs(least)
		if lower := says(run).lower; exceeds(lower, least, gain) {
			mark(run, witness, least)
			for _, other := range standing {
				if other.Result.Status == client.StatusUnbounded {
					mark(other, run, lower)
				}
			}
		}
	}
}

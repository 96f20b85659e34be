package local

import (
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/intake"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
)

// statedTolerance is how far a file's stated objective may lie from the true one: relative, and absolute below 1.
const statedTolerance = 1e-6

// Verdict is the result of Check.
type Verdict struct {
	Valid bool         `json:"valid"`
	Kind  string       `json:"kind"`
	Sense client.Sense `json:"sense"`
	// Objective is recomputed, in the user's sense. It is nil unless the solution is feasible.
	Objective *float64 `json:"objective"`
	// Reason names the rule that is broken.
	Reason   string   `json:"reason,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
}

// Check judges a solution file against a problem file. An error means that one of them cannot be read.
func Check(kinds jobs.Catalog, spec client.Spec, path, solutionPath string) (Verdict, error) {
	if err := intake.Screen(kinds, spec); err != nil {
		return Verdict{}, err
	}
	problem, err := Read(kinds, Request{Spec: spec, Path: path})
	if err != nil {
		return Verdict{}, err
	}
	text, err := input.Open(solutionPath)
	if err != nil {
		return Verdict{}, err
	}
	defer text.Close()
	claim, err := intake.Claim(problem.Instance, solutionPath, text)
	if err != nil {
		return Verdict{}, err
	}
	verdict := judge(problem.Instance, claim)
	verdict.Kind, verdict.Warnings = problem.Kind.Name(), slices.Concat(problem.Warnings, claim.Warnings, verdict.Warnings)
	return verdict, nil
}

func judge(instance jobs.Instance, claim jobs.Claim) Verdict {
	verdict, sign := Verdict{Sense: client.Minimize}, 1.0
	if instance.Maximize() {
		verdict.Sense, sign = client.Maximize, -1
	}
	if claim.Infeasible {
		verdict.Reason = "the file says that the problem is infeasible, which only solving it can verify"
		return verdict
	}
	objective, err := instance.Check(claim.Solution)
	if err != nil {
		verdict.Reason = err.Error()
		return verdict
	}
	if strict, ok := instance.(jobs.StrictChecker); ok {
		if verdict.Warnings, err = strict.CheckStrictly(claim.Solution); err != nil {
			verdict.Reason = err.Error()
			return verdict
		}
	}
	// Adding zero turns -0 into 0.
	verdict.Objective = new(sign*objective + 0)
	verdict.Valid = claim.Objective == nil || math.Abs(*claim.Objective-objective) <= statedTolerance*max(1, math.Abs(objective))
	if !verdict.Valid {
		verdict.Reason = fmt.Sprintf("the file states the objective %v, but the solution's objective is %v",
			sign**claim.Objective+0, *verdict.Objective)
	}
	return verdict
}

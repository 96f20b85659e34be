package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/shared/output"
)

// solutionFlag is the path to write the solution to, or empty.
type solutionFlag string

const toStdout solutionFlag = "-"

func (f *solutionFlag) add(flags *pflag.FlagSet) {
	flags.StringVar((*string)(f), "solution", "", "write the best solution to this `file`, or to standard output for -")
}

// check refuses a path before any work is done.
func (f *solutionFlag) check(a *app, inputs ...string) error {
	switch {
	case *f == toStdout && a.json:
		return usagef("--solution - and --json cannot share standard output")
	case *f == "" || *f == toStdout:
		return nil
	}
	if err := output.Check(string(*f), inputs...); err != nil {
		return usagef("--solution: %w", err)
	}
	return nil
}

// write takes nil for a job without a solution.
func (f *solutionFlag) write(content []byte) error {
	switch {
	case *f == "":
		return nil
	case content == nil:
		notef("There is no solution, so nothing was written to %s.", *f)
		if info, err := os.Stat(string(*f)); err == nil && *f != toStdout && output.Replaceable(string(*f)) && info.Size() > 0 {
			notef("warning: %s is stale: it is an older file, from %s", *f, info.ModTime().Format(time.DateTime))
		}
		return nil
	case *f == toStdout:
		_, err := os.Stdout.Write(content)
		return err
	}
	err := output.Write(string(*f), content)
	if err == nil {
		return nil
	}
	// The solution may have taken all night, and exist nowhere else.
	if spare, spareErr := os.CreateTemp("", "coppice-*.sol"); spareErr == nil {
		if _, spareErr = spare.Write(content); errors.Join(spareErr, spare.Close()) == nil {
			return fmt.Errorf("%w; the solution is in %s instead", err, spare.Name())
		}
		_ = os.Remove(spare.Name())
	}
	return err
}

// markUnbounded adds a comment after the line of the objective, which scripts expect to come first.
func markUnbounded(solution []byte) []byte {
	objective, values, found := bytes.Cut(solution, []byte("\n"))
	if !found {
		return solution
	}
	return slices.Concat(objective, []byte("\n# The model is unbounded: this solution is feasible, and there is no best one.\n"), values)
}

// conclude writes a job's solution file and prints its result. A job that failed is an error.
func (a *app) conclude(job client.Job, target solutionFlag, solution []byte) error {
	return a.concludeWith(job, target, solution, func() error { return a.printJob(job) })
}

// concludeWith is conclude for a result that is printed in a way of its own.
func (a *app) concludeWith(job client.Job, target solutionFlag, solution []byte, printResult func() error) error {
	if job.Status == client.StatusUnbounded && job.Kind == (mip.Kind{}).Name() {
		solution = markUnbounded(solution)
	}
	err := target.write(solution)
	if a.json || target == toStdout {
		_ = console.Summary(os.Stderr, job)
	}
	if target != toStdout {
		err = errors.Join(err, printResult())
	}
	if job.Status == client.StatusFailed {
		err = errors.Join(err, fmt.Errorf("the job failed: %s", job.Reason))
	}
	return err
}

func (a *app) printJob(job client.Job) error {
	return a.print(job, func() error { return console.Summary(os.Stdout, job) })
}

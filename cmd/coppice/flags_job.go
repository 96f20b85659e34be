package main

import (
	"errors"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/coordinator/intake"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/input"
)

// jobFlags say how to solve a file, wherever that happens.
type jobFlags struct {
	problemFlags
	timeLimit duration
	gap       float64
	seed      uint64
	confirm   bool
	start     string
	keepsakes
}

func addKindFlag(flags *pflag.FlagSet, kind *string) {
	flags.StringVar(kind, "kind", "", "the `kind` of problem, where the file leaves it open")
}

func addGapFlag(flags *pflag.FlagSet, gap *float64, action string) {
	*gap = client.DefaultGap
	flags.Var((*fraction)(gap), "gap", action+" at this relative gap, a `fraction` from 0 to 1 or a percentage such as 1%")
}

// fraction is a flag that also takes a percentage.
type fraction float64

func (f *fraction) Type() string { return "float64" }

func (f *fraction) String() string { return strconv.FormatFloat(float64(*f), 'g', -1, 64) }

func (f *fraction) Set(text string) error {
	number, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	value, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if err != nil {
		return errors.New("give a fraction such as 0.01, or a percentage such as 1%")
	}
	if percent {
		value /= 100
	}
	*f = fraction(value)
	return nil
}

// problemFlags say which problem a file stands for. Some options change it, such as the size of a fleet.
type problemFlags struct {
	kind string
	set  []string
}

func (f *problemFlags) add(flags *pflag.FlagSet) {
	addKindFlag(flags, &f.kind)
	flags.StringArrayVar(&f.set, "set", nil, "set an option as `key=value`; \"coppice kinds KIND\" lists them")
}

func (f *problemFlags) problem() (client.Spec, error) {
	spec := client.Spec{Kind: f.kind, Options: map[string]string{}}
	return spec, setOptions(spec.Options, f.set)
}

// read reads a problem for a command that does not solve it, and shows the reader's warnings.
func (f *problemFlags) read(path string) (coordinator.Submission, error) {
	spec, err := f.problem()
	if err == nil {
		err = intake.Screen(kinds.All, spec)
	}
	if err != nil {
		return coordinator.Submission{}, err
	}
	problem, err := local.Read(kinds.All, local.Request{Spec: spec, Path: path})
	if err == nil {
		warn(problem.Warnings)
	}
	return problem, err
}

func (f *jobFlags) add(flags *pflag.FlagSet) {
	flags.SortFlags = false
	f.problemFlags.add(flags)
	flags.Var(&f.timeLimit, "time-limit", "stop after this long, such as 90, 90s or 2h")
	addGapFlag(flags, &f.gap, "stop")
	flags.Uint64Var(&f.seed, "seed", 0, "the `seed` of every random choice")
	flags.BoolVar(&f.confirm, "confirm", false, "do not end on a proof that rests on one floating-point solver alone")
	flags.StringVar(&f.start, "start", "", "begin from the solution in this `file`")
	f.keepsakes.add(flags)
}

// spec checks all that can be checked without reading the file.
func (f *jobFlags) spec(a *app, path string) (client.Spec, error) {
	spec, err := f.problem()
	if err != nil {
		return spec, err
	}
	spec.Name, spec.TimeLimit, spec.Gap, spec.Seed = filepath.Base(path), time.Duration(f.timeLimit).Seconds(), &f.gap, f.seed
	spec.Confirm = f.confirm
	if err := spec.Validate(); err != nil {
		return spec, usage(err)
	}
	if path == input.Stdin && f.start == input.Stdin {
		return spec, usagef("the file and --start cannot both be standard input")
	}
	return spec, f.check(a, path)
}

func setOptions(options map[string]string, pairs []string) error {
	for _, pair := range pairs {
		key, value, found := strings.Cut(pair, "=")
		if !found {
			return usagef("--set takes key=value, not %q", pair)
		}
		options[strings.TrimSpace(key)] = strings.TrimSpace(value)
	}
	return nil
}

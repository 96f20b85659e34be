package main

import (
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/shared/input"
)

// jobFlags say how to solve a file, wherever that happens.
type jobFlags struct {
	kind      string
	timeLimit duration
	gap       float64
	seed      uint64
	start     string
	set       []string
	solution  solutionFlag
}

func addKindFlag(flags *pflag.FlagSet, kind *string) {
	flags.StringVar(kind, "kind", "", "the `kind` of problem, where the file leaves it open")
}

func (f *jobFlags) add(flags *pflag.FlagSet) {
	flags.SortFlags = false
	addKindFlag(flags, &f.kind)
	flags.Var(&f.timeLimit, "time-limit", "stop after this long, such as 90, 90s or 2h")
	flags.Float64Var(&f.gap, "gap", client.DefaultGap, "stop at this relative gap, a `fraction` from 0 to 1")
	flags.Uint64Var(&f.seed, "seed", 0, "the `seed` of every random choice")
	flags.StringVar(&f.start, "start", "", "begin from the solution in this `file`")
	f.solution.add(flags)
	flags.StringArrayVar(&f.set, "set", nil, "set an option as `key=value`; \"coppice kinds KIND\" lists them")
}

// spec checks all that can be checked without reading the file.
func (f *jobFlags) spec(a *app, path string) (client.Spec, error) {
	spec := client.Spec{
		Name: filepath.Base(path), Kind: f.kind, TimeLimit: time.Duration(f.timeLimit).Seconds(), Gap: &f.gap, Seed: f.seed,
		Options: map[string]string{},
	}
	if err := setOptions(spec.Options, f.set); err != nil {
		return spec, err
	}
	if err := spec.Validate(); err != nil {
		return spec, usage(err)
	}
	if path == input.Stdin && f.start == input.Stdin {
		return spec, usagef("the file and --start cannot both be standard input")
	}
	return spec, f.solution.check(a, path)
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

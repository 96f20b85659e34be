package main

import (
	"os"

	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/shared/output"
)

// outputFlag is where a command that makes one file writes it.
type outputFlag string

func (f *outputFlag) add(flags *pflag.FlagSet) {
	flags.StringVar((*string)(f), "output", "-", "write to this `file`, or to standard output for -")
}

func (f *outputFlag) check(a *app, inputs ...string) error {
	if *f == "-" {
		if a.json {
			return usagef("with --json, --output must name a file")
		}
		return nil
	}
	if err := output.Check(string(*f), inputs...); err != nil {
		return usage(err)
	}
	return nil
}

// write also says that it did, with the given fields for --json.
func (f *outputFlag) write(a *app, content []byte, fields map[string]any) error {
	if *f == "-" {
		_, err := os.Stdout.Write(content)
		return err
	}
	if err := output.Write(string(*f), content); err != nil {
		return err
	}
	fields["file"] = *f
	return a.printLine(fields, "Wrote "+string(*f))
}

// plotFlag is the path to draw the solution to, or empty.
type plotFlag string

// keepsakes are the files that a command makes of a job's best solution.
type keepsakes struct {
	solution solutionFlag
	plot     plotFlag
}

func (k *keepsakes) add(flags *pflag.FlagSet) {
	k.solution.add(flags)
	flags.StringVar((*string)(&k.plot), "plot", "", "draw the best solution to this SVG `file`; a plain MIP has no picture")
}

// check refuses a path before any work is done.
func (k *keepsakes) check(a *app, inputs ...string) error {
	if k.plot != "" {
		if string(k.plot) == string(k.solution) || k.plot == "-" {
			return usagef("--plot needs a file of its own")
		}
		if err := output.Check(string(k.plot), inputs...); err != nil {
			return usagef("--plot: %w", err)
		}
	}
	return k.solution.check(a, inputs...)
}

// write calls draw if a picture is wanted. It returns nil where there is nothing to draw.
func (f plotFlag) write(draw func() ([]byte, error)) error {
	if f == "" {
		return nil
	}
	picture, err := draw()
	if err == nil && picture == nil {
		notef("There is no solution, or its kind has no picture, so nothing was drawn to %s.", f)
	}
	if err != nil || picture == nil {
		return err
	}
	return output.Write(string(f), picture)
}

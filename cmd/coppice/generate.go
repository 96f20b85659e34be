package main

import (
	"bytes"
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/jobs"
	"github.com/coppice-solver/coppice/internal/jobs/kinds"
	"github.com/coppice-solver/coppice/internal/shared/output"
)

func (a *app) generate() *cobra.Command {
	var (
		family, path string
		seed         uint64
	)
	command := &cobra.Command{
		Use:     "generate KIND",
		Short:   "Write a random instance, the same for the same family and seed",
		Long:    "Write a random instance, the same for the same family and seed.\n" + familyHelp(),
		Example: "  coppice generate mip --family knapsack --seed 7 --output knapsack.mps",
		Args:    takes("KIND"),
		RunE: func(_ *cobra.Command, args []string) error {
			if path == "-" && a.json {
				return usagef("with --json, --output must name a file")
			}
			var text bytes.Buffer
			kind, err := kinds.All.Find(args[0])
			if err == nil {
				err = jobs.Generate(kind, family, seed, &text)
			}
			if err != nil {
				return usage(err)
			}
			if path == "-" {
				_, err = text.WriteTo(os.Stdout)
				return err
			}
			if err := output.Check(path); err != nil {
				return usage(err)
			}
			if err := output.Write(path, text.Bytes()); err != nil {
				return err
			}
			return a.printLine(map[string]any{"kind": kind.Name(), "family": family, "seed": seed, "file": path}, "Wrote "+path)
		},
	}
	command.Flags().StringVar(&family, "family", "tiny", "the `name` of the family")
	command.Flags().Uint64Var(&seed, "seed", 0, "the `seed` of every random choice")
	command.Flags().StringVar(&path, "output", "-", "write to this `file`, or to standard output for -")
	return command
}

func familyHelp() (help string) {
	for _, kind := range kinds.All {
		if generator, ok := kind.(jobs.Generator); ok {
			for _, family := range generator.Families() {
				help += "\n  " + kind.Name() + " --family " + family.Name + ": " + family.Summary
			}
		}
	}
	return help
}

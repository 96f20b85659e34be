package main

import (
	"bytes"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

func (a *app) generate() *cobra.Command {
	var (
		family string
		path   outputFlag
		seed   uint64
	)
	command := &cobra.Command{
		Use:     "generate KIND",
		Short:   "Write a random instance, the same for the same family and seed",
		Long:    "Write a random instance, the same for the same family and seed. `coppice kinds KIND` lists the families.",
		Example: "  coppice generate mip --family knapsack --seed 7 --output knapsack.mps",
		Args:    takes("KIND"),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := path.check(a); err != nil {
				return err
			}
			var text bytes.Buffer
			kind, err := kinds.All.Find(args[0])
			if err == nil {
				err = jobs.Generate(kind, family, seed, &text)
			}
			if err != nil {
				return usage(err)
			}
			return path.write(a, text.Bytes(), map[string]any{"kind": kind.Name(), "family": family, "seed": seed})
		},
	}
	command.Flags().StringVar(&family, "family", "tiny", "the `name` of the family")
	command.Flags().Uint64Var(&seed, "seed", 0, "the `seed` of every random choice")
	path.add(command.Flags())
	return command
}

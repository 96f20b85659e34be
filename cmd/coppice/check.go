package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/input"
)

func (a *app) check() *cobra.Command {
	var flags problemFlags
	command := &cobra.Command{
		Use:   "check FILE SOLUTION",
		Short: "Verify a solution file, and print its objective or the rule that it breaks",
		Long: `Verify a solution file against a problem, without a solver. It does not judge whether the solution is optimal.
A solution of a MIP that meets a row only through a nearly whole integer, or only because the row's coefficients are tiny,
gets a warning, and is invalid if the miss is large.

Exit 0: the solution is valid. Exit 1: it breaks a rule, or states a wrong objective. Exit 2: a file cannot be read.`,
		Example: "  coppice check model.mps model.sol",
		Args:    takes("FILE", "SOLUTION"),
		RunE: func(_ *cobra.Command, args []string) error {
			if args[0] == input.Stdin && args[1] == input.Stdin {
				return usagef("FILE and SOLUTION cannot both be standard input")
			}
			spec, err := flags.problem()
			if err != nil {
				return err
			}
			verdict, err := local.Check(kinds.All, spec, args[0], args[1])
			if err != nil {
				return err
			}
			warn(verdict.Warnings)
			if !verdict.Valid {
				return errors.Join(errReported, a.printLine(verdict, "invalid: "+verdict.Reason))
			}
			return a.printLine(verdict, "valid: objective "+console.Number(verdict.Objective))
		},
	}
	flags.add(command.Flags())
	return command
}

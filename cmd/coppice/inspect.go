package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/jobs/mip/risk"
)

// inspection is the output of inspect. A native kind has no Report.
type inspection struct {
	Kind        string       `json:"kind"`
	Sense       client.Sense `json:"sense"`
	Description string       `json:"description"`
	// Variables holds a MIP's names, on request.
	Variables []string `json:"variables,omitempty"`
	*risk.Report
}

func (a *app) inspect() *cobra.Command {
	var (
		flags  problemFlags
		places int
		names  bool
	)
	command := &cobra.Command{
		Use:   "inspect FILE",
		Short: "Show a model's size, the ranges of its numbers, and its numerically risky rows and columns",
		Long: `Show a model's size, the ranges of its numbers, and the rows and columns on which a floating-point solver may
go wrong, with what to do about each. It needs no solver. For a native kind it shows the size.`,
		Example: "  coppice inspect model.mps",
		Args:    takes("FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			if places < 1 {
				return usagef("--top must be at least 1")
			}
			if names && !a.json {
				return usagef("--names needs --json")
			}
			problem, err := flags.read(args[0])
			if err != nil {
				return err
			}
			instance := problem.Instance
			result := inspection{Kind: problem.Kind.Name(), Sense: coordinator.SenseOf(instance.Maximize()), Description: instance.Describe()}
			if result.Kind == (mip.Kind{}).Name() {
				m, err := jobs.Export(problem.Kind, instance)
				if err != nil {
					return err
				}
				result.Report = new(risk.Inspect(m, places))
				if names {
					result.Variables = m.ColNames
				}
			}
			rows := [][]string{{"kind", result.Kind}, {"sense", string(result.Sense)}, {"size", result.Description}}
			return a.print(result, func() error { return console.Inspection(os.Stdout, rows, result.Report) })
		},
	}
	flags.add(command.Flags())
	command.Flags().IntVar(&places, "top", 10, "name the worst `N` places of each hazard")
	command.Flags().BoolVar(&names, "names", false, "with --json, list the names of a MIP's variables")
	return command
}

package main

import (
	"bytes"
	"strings"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

func (a *app) export() *cobra.Command {
	var (
		flags problemFlags
		path  outputFlag
	)
	command := &cobra.Command{
		Use:     "export FILE",
		Short:   "Write a problem as a compact MIP with the same optimum",
		Long:    "Write a problem as a compact MIP with the same optimum: in LP format if the name ends in .lp, and otherwise as MPS.",
		Example: "  coppice export examples/villages.stp --output villages.mps",
		Args:    takes("FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := path.check(a, args[0]); err != nil {
				return err
			}
			problem, err := flags.read(args[0])
			if err != nil {
				return err
			}
			m, err := jobs.Export(problem.Kind, problem.Instance)
			if err != nil {
				return usage(err)
			}
			if m.Name == "" {
				m.Name = input.Stem(args[0])
			}
			write := model.WriteMPS
			if strings.HasSuffix(strings.ToLower(string(path)), ".lp") {
				write = model.WriteLP
			}
			var text bytes.Buffer
			if err := write(&text, m); err != nil {
				return err
			}
			return path.write(a, text.Bytes(), map[string]any{"kind": problem.Kind.Name(), "rows": m.NumRows(), "columns": m.NumCols()})
		},
	}
	flags.add(command.Flags())
	path.add(command.Flags())
	return command
}

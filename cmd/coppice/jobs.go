package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/console"
)

func (a *app) jobs() *cobra.Command {
	return connected(&cobra.Command{
		Use:     "jobs",
		Short:   "List a cluster's jobs",
		Example: "  coppice jobs --server https://solver.example:7420 --token-file token",
		Args:    takes(),
	}, func(ctx context.Context, r *remote, _ []string) error {
		list, err := r.Jobs(ctx)
		if err != nil {
			return err
		}
		return a.print(map[string]any{"jobs": list}, func() error { return console.Jobs(os.Stdout, list) })
	})
}

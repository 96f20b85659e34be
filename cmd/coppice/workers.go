package main

import (
	"context"
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/console"
)

func (a *app) workers() *cobra.Command {
	return connected(&cobra.Command{
		Use:     "workers",
		Short:   "List a cluster's workers",
		Example: "  coppice workers --server https://solver.example:7420 --token-file token",
		Args:    takes(),
	}, func(ctx context.Context, r *remote, _ []string) error {
		list, err := r.Workers(ctx)
		if err != nil {
			return err
		}
		return a.print(map[string]any{"workers": list}, func() error { return console.Workers(os.Stdout, list) })
	})
}

package main

import (
	"context"

	"github.com/spf13/cobra"
)

func (a *app) delete() *cobra.Command {
	return connected(&cobra.Command{
		Use:     "delete JOB",
		Short:   "Remove a job and its solution from the cluster",
		Example: "  coppice delete $job",
		Args:    takes("JOB"),
	}, func(ctx context.Context, r *remote, args []string) error {
		if err := r.Delete(ctx, args[0]); err != nil {
			return err
		}
		return a.printLine(map[string]any{"job": args[0], "deleted": true}, args[0]+" deleted")
	})
}

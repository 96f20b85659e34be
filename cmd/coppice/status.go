package main

import (
	"context"

	"github.com/spf13/cobra"
)

func (a *app) status() *cobra.Command {
	return connected(&cobra.Command{
		Use:     "status JOB",
		Short:   "Show a job as it stands",
		Example: "  coppice status $job --json",
		Args:    takes("JOB"),
	}, func(ctx context.Context, r *remote, args []string) error {
		job, err := r.Job(ctx, args[0])
		if err != nil {
			return err
		}
		return a.printJob(job)
	})
}

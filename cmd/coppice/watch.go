package main

import (
	"context"

	"github.com/spf13/cobra"
)

func (a *app) watch() *cobra.Command {
	return connected(&cobra.Command{
		Use:     "watch JOB",
		Short:   "Show a job's progress until it ends; Ctrl-C leaves it running",
		Example: "  coppice watch $job",
		Args:    takes("JOB"),
	}, func(_ context.Context, r *remote, args []string) error {
		return a.follow(r, args[0], keepsakes{})
	})
}

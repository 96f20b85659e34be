package main

import (
	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
)

func (a *app) cancel() *cobra.Command {
	return a.changing(&cobra.Command{
		Use:     "cancel JOB",
		Short:   "End a job for good, keeping its best solution and its bound",
		Example: "  coppice cancel $job",
	}, (*client.Client).Cancel)
}

package main

import (
	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
)

func (a *app) resume() *cobra.Command {
	return a.changing(&cobra.Command{
		Use:     "resume JOB",
		Short:   "Continue a paused job",
		Example: "  coppice resume $job",
	}, (*client.Client).Resume)
}

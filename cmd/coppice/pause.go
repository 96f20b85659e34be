package main

import (
	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
)

func (a *app) pause() *cobra.Command {
	return a.changing(&cobra.Command{
		Use:     "pause JOB",
		Short:   "Take a job off its slots and stop its clock, keeping its work",
		Example: "  coppice pause $job",
	}, (*client.Client).Pause)
}

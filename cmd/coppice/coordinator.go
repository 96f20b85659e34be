package main

import (
	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/service"
)

func (a *app) coordinator() *cobra.Command {
	var (
		links    linkFlags
		replicas uint8
		shared   coordinatorFlags
	)
	command := &cobra.Command{
		Use:   "coordinator",
		Short: "Run a coordinator on a NATS and a Redis of your own",
		Long: `Run a coordinator on a NATS and a Redis of your own. It keeps all its state in NATS, and needs no HiGHS.
Of several coordinators one leads. The others forward requests to it, and one takes over when it goes.`,
		Example: "  coppice coordinator --nats nats://queue:4222 --redis redis://board:6379 --listen :7420 --token-file token",
		Args:    takes(),
		RunE: func(*cobra.Command, []string) error {
			config, err := shared.config(a)
			if err != nil {
				return err
			}
			if config.Links, err = links.config(); err != nil {
				return err
			}
			config.Links.Replicas = int(replicas)
			return untilStopped(service.Coordinator, config)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	links.add(flags)
	flags.Uint8Var(&replicas, "nats-replicas", 0, "make new streams with this `number` of copies (default 3 on a NATS cluster, else 1)")
	shared.add(flags)
	return command
}

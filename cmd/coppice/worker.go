package main

import (
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/service"
)

func (a *app) worker() *cobra.Command {
	var (
		links    linkFlags
		slots    slotFlags
		cache    size
		idle     duration
		endpoint endpointFlags
		logs     logFlags
	)
	command := &cobra.Command{
		Use:   "worker",
		Short: "Lend this machine's cores to a cluster",
		Long: `Lend this machine's cores to a cluster. A worker keeps nothing, and may join or leave at any time.
On SIGTERM or Ctrl-C it hands back what its tasks have found, and exits within 5 seconds.`,
		Example: `  coppice worker --join join.env
  coppice worker --nats nats://queue:4222 --redis redis://board:6379 --slots 16 --idle-exit 10m`,
		Args: takes(),
		RunE: func(*cobra.Command, []string) (err error) {
			config := service.WorkerConfig{Started: a.announce}
			if config.Logger, err = logs.logger(os.Stderr); err != nil {
				return err
			}
			if config.Links, err = links.config(); err != nil {
				return err
			}
			if config.Endpoint, err = endpoint.config(); err != nil {
				return err
			}
			if config.Worker, err = slots.config(config.Logger); err != nil {
				return err
			}
			config.Worker.CacheBytes, config.Worker.IdleExit = int64(cache), time.Duration(idle)
			return untilStopped(service.Worker, config)
		},
	}
	flags := command.Flags()
	flags.SortFlags = false
	links.add(flags)
	slots.add(flags)
	addCacheFlag(flags, &cache)
	flags.Var(&idle, "idle-exit", "exit with 0 after this long without a task")
	endpoint.add(flags, "", "/metrics, /healthz and /readyz")
	logs.add(flags, "info")
	return command
}

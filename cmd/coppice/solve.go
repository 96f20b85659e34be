package main

import (
	"errors"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/web"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

func (a *app) solve() *cobra.Command {
	var (
		flags    jobFlags
		slots    slotFlags
		frontier frontierFlag
		logs     logFlags
		withWeb  bool
	)
	command := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a problem on this machine's cores",
		Long: `Solve a problem on this machine's cores. FILE may be compressed, or - for standard input.
Nothing else needs to be running, and no port is opened without --web.

Reading the file counts against the time limit. Ctrl-C ends the run with the best solution so far.`,
		Example: `  coppice solve examples/workshop.lp
  coppice solve model.mps.gz --time-limit 10m --gap 0.01 --solution model.sol --json`,
		Args: takes("FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			began := time.Now()
			spec, err := flags.spec(a, args[0])
			if err != nil {
				return err
			}
			// A terminal that closes may send SIGHUP twice.
			ctx := interruptible(syscall.SIGHUP)
			// The end of a pipe that reads the progress must not cost the solution.
			signal.Ignore(syscall.SIGPIPE)
			progress := console.NewProgress(os.Stderr)
			defer progress.Close()
			logger, err := logs.logger(progress)
			if err != nil {
				return err
			}
			worker, err := slots.config(logger)
			if err != nil {
				return err
			}
			cluster := local.Start(local.Config{Kinds: kinds.All, Worker: worker, MaxFrontier: int(frontier), Logger: logger})
			defer cluster.Close()
			var dashboard *web.Local
			if withWeb {
				if dashboard, err = serveDashboard(cluster, progress); err != nil {
					return err
				}
				defer dashboard.Close()
			}
			saver := startSaver(flags.solution, cluster.Solution, logger)
			request := local.Request{Spec: spec, Path: args[0], Start: flags.start, Began: began}
			job, solution, err := cluster.Solve(ctx, request, func(job client.Job) {
				saver.see(job)
				progress.Update(job)
			})
			saver.stop()
			if err != nil {
				return err
			}
			progress.Close()
			if job.ID == "" {
				warn(job.Warnings)
			}
			err = errors.Join(a.conclude(job, flags.solution, solution), flags.plot.write(func() ([]byte, error) { return cluster.Plot(job) }))
			if withWeb && job.ID != "" {
				a.lastLook(ctx, dashboard)
			}
			return err
		},
	}
	flags.add(command.Flags())
	command.Flags().BoolVar(&withWeb, "web", false, "show the run in a dashboard on this machine, and print its address")
	slots.add(command.Flags())
	frontier.add(command.Flags())
	logs.add(command.Flags(), "warn")
	return command
}

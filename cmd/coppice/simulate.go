package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/internal/simulate"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/worker"
)

func (a *app) simulate() *cobra.Command {
	var (
		flags   jobFlags
		slots   slotFlags
		logs    logFlags
		latency = duration(simulate.DefaultLatency)
	)
	command := &cobra.Command{
		Use:   "simulate FILE",
		Short: "Find out what more machines would gain",
		Long: `Solve a problem as a cluster of --slots slots would, by letting them take turns on this machine's cores.
The answer is real. Its seconds and --time-limit are virtual, so the run takes about that long times the slots per core,
and needs the memory of all slots at once.`,
		Example: "  coppice simulate model.mps.gz --slots 32 --time-limit 2m",
		Args:    takes("FILE"),
		RunE: func(_ *cobra.Command, args []string) error {
			began := time.Now()
			spec, err := flags.spec(a, args[0])
			if err != nil {
				return err
			}
			machine, err := slots.config(nil)
			if err != nil {
				return err
			}
			job, err := local.Read(kinds.All, local.Request{Spec: spec, Path: args[0], Start: flags.start})
			if err != nil {
				return err
			}
			job.Spent = time.Since(began)
			progress := console.NewProgress(os.Stderr)
			defer progress.Close()
			config := simulate.Config{Slots: machine.Slots, Latency: time.Duration(latency), Command: machine.Command, Cores: worker.DefaultSlots()}
			if config.Logger, err = logs.logger(progress); err != nil {
				return err
			}
			result, err := simulate.Run(interruptible(), config, job, func(r simulate.Result) { progress.Update(r.Job) })
			if err != nil {
				return err
			}
			progress.Close()
			drawn := flags.plot.write(result.Plot)
			return errors.Join(drawn, a.concludeWith(result.Job, flags.solution, result.Solution, func() error {
				return a.print(result, func() error {
					f := result.Simulation
					err := console.Summary(os.Stdout, result.Job)
					_, printErr := fmt.Printf("The time is simulated, for %d slots: %.0f%% busy, %.0f%% of that wasted. It really took %.1f s.\n",
						f.Slots, 100*f.Utilisation, 100*f.Wasted, f.RealSeconds)
					return errors.Join(err, printErr)
				})
			}))
		},
	}
	flags.add(command.Flags())
	command.Flags().IntVar(&slots.count, "slots", 8, "the `number` of slots to simulate")
	command.Flags().Var(&latency, "latency", "the time of one message between a worker and the coordinator")
	logs.add(command.Flags(), "warn")
	return command
}

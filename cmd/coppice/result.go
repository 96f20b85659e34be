package main

import (
	"context"

	"github.com/spf13/cobra"
)

func (a *app) result() *cobra.Command {
	var (
		wait  bool
		files keepsakes
	)
	command := &cobra.Command{
		Use:     "result JOB",
		Short:   "Print a job's result, and fetch its best solution",
		Example: "  coppice result $job --wait --solution model.sol",
		Args:    takes("JOB"),
	}
	command.Flags().BoolVar(&wait, "wait", false, "wait for the job to end")
	files.add(command.Flags())
	return connected(command, func(ctx context.Context, r *remote, args []string) error {
		if err := files.check(a); err != nil {
			return err
		}
		if wait {
			return a.follow(r, args[0], files)
		}
		job, err := r.Job(ctx, args[0])
		if err != nil {
			return err
		}
		if !job.Status.Ended() {
			notef("The job is %s, so this is its best so far; --wait waits for its end.", job.Status)
		}
		return a.deliver(ctx, r, job, files)
	})
}

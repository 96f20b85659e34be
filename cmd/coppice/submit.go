package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/shared/input"
)

func (a *app) submit() *cobra.Command {
	var (
		flags   jobFlags
		sharing client.Spec
		wait    bool
	)
	command := &cobra.Command{
		Use:   "submit FILE",
		Short: "Send a problem to a cluster, and print the job's id",
		Long: `Send a problem to a cluster, and print the job's id. FILE may be compressed, or - for standard input.

--solution and --plot imply --wait. Ctrl-C while waiting leaves the job running.`,
		Example: `  coppice submit model.mps.gz --time-limit 8h --priority 5
  coppice submit model.lp --server https://solver.example:7420 --wait --solution model.sol`,
		Args: takes("FILE"),
	}
	flags.add(command.Flags())
	command.Flags().BoolVar(&wait, "wait", false, "show the job's progress until it ends, and then its result")
	command.Flags().IntVar(&sharing.MaxSlots, "slots", 0, "use at most this `number` of slots at once (default all)")
	command.Flags().IntVar(&sharing.Priority, "priority", 0, "jobs with a higher `number` get slots first")
	command.Flags().BoolVar(&sharing.Exclusive, "exclusive", false, "wait until the job can have all of --slots to itself")
	command.Flags().StringVar(&sharing.Key, "key", "", "if a job with this `key` exists, print it and make no other")

	return connected(command, func(ctx context.Context, r *remote, args []string) error {
		spec, err := flags.spec(a, args[0])
		if err != nil {
			return err
		}
		spec.MaxSlots, spec.Priority, spec.Exclusive, spec.Key = sharing.MaxSlots, sharing.Priority, sharing.Exclusive, sharing.Key
		job, err := upload(ctx, r, spec, args[0], flags.start)
		if err != nil {
			return err
		}
		switch {
		case !wait && flags.keepsakes == keepsakes{}:
			warn(job.Warnings)
			return a.printLine(job, job.ID)
		case a.json || flags.solution == toStdout:
			notef("Submitted job %s", job.ID)
		default:
			fmt.Println(console.Clean(job.ID))
		}
		return a.follow(r, job.ID, flags.keepsakes)
	})
}

func upload(ctx context.Context, r *remote, spec client.Spec, path, startPath string) (client.Job, error) {
	file, err := openRaw(path)
	if err != nil {
		return client.Job{}, err
	}
	defer file.Close()
	var start io.ReadCloser
	if startPath != "" {
		if start, err = openRaw(startPath); err != nil {
			return client.Job{}, err
		}
		defer start.Close()
	}
	return r.Submit(ctx, spec, file, start)
}

// openRaw opens a file without unpacking it.
func openRaw(path string) (io.ReadCloser, error) {
	if path == input.Stdin {
		return os.Stdin, nil
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, input.Errorf(path, 0, "this is a folder, not a file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, input.Errorf(path, 0, "cannot read the file: %w", errors.Unwrap(err))
	}
	return file, nil
}

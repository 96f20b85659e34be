package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/console"
)

// remote is a command's connection to a cluster.
type remote struct {
	*client.Client
	// notes hears of outages.
	notes io.Writer
}

// connected completes a command that talks to a cluster.
func connected(command *cobra.Command, run func(ctx context.Context, r *remote, args []string) error) *cobra.Command {
	var (
		server string
		token  tokenFlags
		dial   dialFlags
	)
	stringFromEnvironment(command.Flags(), &server, "server", "COPPICE_SERVER", client.DefaultServer,
		"the coordinator's `URL`, or several with commas between")
	token.add(command.Flags())
	dial.add(command.Flags())
	connect := func() (*remote, error) {
		secret, err := token.read()
		if err != nil {
			return nil, err
		}
		config, err := dial.config()
		if err != nil {
			return nil, err
		}
		r := &remote{notes: os.Stderr}
		r.Client, err = client.New(server, client.WithToken(secret), client.WithTLS(config), client.WithOnRetry(func(err error) {
			fmt.Fprintf(r.notes, "%s; trying again\n", console.Clean(err.Error()))
		}))
		if err != nil {
			return nil, usage(err)
		}
		return r, nil
	}
	command.RunE = func(command *cobra.Command, args []string) error {
		r, err := connect()
		if err != nil {
			return err
		}
		return run(command.Context(), r, args)
	}
	if strings.HasSuffix(command.Use, " JOB") {
		command.ValidArgsFunction = completeJob(connect)
	}
	return command
}

// changing completes a command that changes a job's state and prints the new one.
func (a *app) changing(command *cobra.Command, change func(*client.Client, context.Context, string) (client.Job, error)) *cobra.Command {
	command.Args = takes("JOB")
	return connected(command, func(ctx context.Context, r *remote, args []string) error {
		job, err := change(r.Client, ctx, args[0])
		if err != nil {
			return err
		}
		return a.printLine(job, fmt.Sprintf("%s %s", job.ID, job.Status))
	})
}

// follow shows a job's progress until it ends, and then its result. Ctrl-C leaves the job running.
func (a *app) follow(r *remote, id string, target keepsakes) error {
	ctx := interruptible()
	progress := console.NewProgress(os.Stderr)
	r.notes = progress
	job, err := r.Watch(ctx, id, progress.Update)
	progress.Close()
	if errors.Is(err, context.Canceled) {
		if job.ID != "" && a.json {
			_ = a.printJSON(job) // The error below sets the exit code either way.
		}
		return fmt.Errorf("detached; the job goes on. `coppice watch %s` follows it, and `coppice cancel %[1]s` ends it", id)
	}
	if err != nil {
		return err
	}
	return a.deliver(ctx, r, job, target)
}

// deliver fetches a job's solution if it is wanted, and concludes.
func (a *app) deliver(ctx context.Context, r *remote, job client.Job, target keepsakes) (err error) {
	var solution []byte
	// A job that has not ended may improve between two requests, and what is printed should describe the file.
	// One that improves all the time leaves a file that is at most a moment behind.
	for tries := 0; target.solution != "" && tries < 10; tries++ {
		if solution, err = r.Solution(ctx, job.ID); err != nil && client.CodeOf(err) != client.CodeNoSolution {
			return err
		}
		if job.Status.Ended() {
			break
		}
		before := job
		if job, err = r.Job(ctx, job.ID); err != nil {
			return err
		}
		if !job.Status.Ended() && reflect.DeepEqual(job.Objective, before.Objective) {
			break
		}
	}
	return errors.Join(a.conclude(job, target.solution, solution), target.plot.write(func() ([]byte, error) {
		picture, err := r.Plot(ctx, job.ID)
		if client.CodeOf(err) == client.CodeNoSolution {
			return nil, nil
		}
		return picture, err
	}))
}

package main

import (
	"fmt"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/worker/slot"
)

func slotCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "slot",
		Short:  "Run the tasks of the worker that started this process",
		Hidden: true,
		Args:   takes(),
		RunE: func(*cobra.Command, []string) error {
			// The worker quotes a slot's last words, which a trace of every goroutine would bury.
			debug.SetTraceback("single")
			if err := highs.Load(); err != nil {
				return err
			}
			if slot.Debugging() {
				highs.OnWarning(func(text string) { fmt.Fprintln(os.Stderr, "HiGHS:", text) })
			}
			return slot.Serve(kinds.All)
		},
	}
}

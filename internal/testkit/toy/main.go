package toy

import (
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/worker/slot"
)

const slotArgument = "toy-slot"

// Main is a TestMain. It runs the tests, or, in a process started by Command, a slot for the toy and any further kinds.
func Main(m *testing.M, more ...jobs.Kind) {
	if len(os.Args) == 2 && os.Args[1] == slotArgument {
		fmt.Fprintln(os.Stderr, slot.Serve(slices.Concat(Catalog, more)))
		os.Exit(1)
	}
	// Nobody reads a living slot's output, so a data race there must kill it to be noticed.
	_ = os.Setenv("GORACE", "halt_on_error=1 atexit_sleep_ms=0")
	os.Exit(m.Run())
}

// Command is the command line that starts this test binary as a slot. Its TestMain must be Main.
func Command() []string {
	program, err := os.Executable()
	if err != nil {
		panic(err)
	}
	return []string{program, slotArgument}
}

// Bench times Coppice and its peers as whole processes, one after the other, and prints the tables of
// docs/performance.md. Each suite is a campaign in a folder of its own. scripts/bench builds and starts this program.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/pflag"
)

const usage = `Usage: scripts/bench LISTS [SUITE...] --out DIR

LISTS is a folder with values.solu and a list for each suite, such as proof.test. The suites are proof, broad, hard,
easy, large and tree; the default is all. The tables go to standard output, and each suite's records and report
to DIR/SUITE. Running it again does only what is missing. Exit 1: a run failed, or Coppice gave a wrong answer.

`

// bench is what the command line asks for.
type bench struct {
	lists, out          string
	coppice, other      string
	options             map[string]string
	solvers, redo, only []string
	seeds               uint64
	timeLimit           float64
	tablesOnly          bool
}

func main() {
	b, flags := &bench{}, pflag.NewFlagSet("bench", pflag.ExitOnError)
	flags.SortFlags = false
	flags.StringVar(&b.out, "out", "", "the `folder` for the records")
	flags.StringSliceVar(&b.solvers, "solvers", solverNames, "run only these `solvers`")
	flags.Uint64Var(&b.seeds, "seeds", 0, "the `number` of seeds (default 2 for proof, else 1)")
	flags.Float64Var(&b.timeLimit, "time-limit", 0, "replace the suites' own limits by these `seconds`")
	flags.StringSliceVar(&b.only, "only", nil, "run only these `models`")
	flags.StringSliceVar(&b.redo, "redo", nil, "first delete the runs of these `solvers`, within --only")
	flags.BoolVar(&b.tablesOnly, "tables", false, "solve nothing, and print the tables of what is recorded")
	flags.StringVar(&b.coppice, "coppice", "coppice", "the `program` to measure")
	flags.StringToStringVar(&b.options, "set", nil, "give that program the option `key=value`; repeat it for more")
	flags.StringVar(&b.other, "other", "", "run this `program` of Coppice too, as the peer \"other\", with its own HiGHS and default options")
	flags.Usage = func() { fmt.Fprint(os.Stderr, usage, flags.FlagUsages()) }
	_ = flags.Parse(os.Args[1:]) // It exits on an error.

	chosen, err := b.check(flags.Args())
	if err != nil {
		fmt.Fprintf(os.Stderr, "bench: %v\n\n", err)
		flags.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err = b.run(ctx, chosen, os.Stdout)
	if stop(); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// check returns the suites that the arguments name.
func (b *bench) check(args []string) (chosen []suite, err error) {
	if len(args) == 0 || b.out == "" {
		return nil, errors.New("name the folder of lists, and --out")
	}
	if b.tablesOnly && len(b.redo) > 0 {
		return nil, errors.New("--tables and --redo exclude each other")
	}
	for _, name := range slices.Concat(b.solvers, b.redo) {
		if !slices.Contains(solverNames, name) {
			return nil, fmt.Errorf("there is no solver %q", name)
		}
	}
	b.lists = args[0]
	for _, name := range args[1:] {
		at := slices.IndexFunc(suites, func(s suite) bool { return s.name == name })
		if at < 0 {
			return nil, fmt.Errorf("there is no suite %q", name)
		}
		chosen = append(chosen, suites[at])
	}
	if chosen == nil {
		return suites, nil
	}
	return chosen, nil
}

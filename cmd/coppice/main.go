// Coppice solves hard optimisation problems on one machine or on a cluster. See docs/commands.md.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator/api"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/shared/output"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// errReported is a failure that the command's own output explains.
var errReported = errors.New("see the output")

// app is what all commands share.
type app struct {
	json bool
	// begun says that cobra has accepted the command line; printed, that standard output has its JSON object.
	begun, printed bool
}

func main() { os.Exit(execute()) }

func execute() (code int) {
	defer guard()()
	a := &app{}
	command, err := a.root().ExecuteC()
	if err == nil {
		return 0
	}
	if !a.begun {
		a.json = a.json || slices.Contains(os.Args, "--json")
		err = usage(fmt.Errorf("%w\nSee `%s --help`", err, command.CommandPath()))
	}
	return a.fail(err)
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "coppice",
		Short: "Coppice solves hard optimisation problems on one machine or on a cluster",
		Example: `  coppice solve model.mps --time-limit 10m --solution model.sol
  coppice serve --data coppice-data
  coppice submit model.mps --wait`,
		Version:       build(),
		SilenceErrors: true,
		SilenceUsage:  true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) error {
			a.begun = true
			return applyEnvironment(command.Flags())
		},
	}
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print one JSON object, and nothing else, on standard output")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, command := range commands {
			command.GroupID = title
			root.AddCommand(command)
		}
	}
	cobra.EnableCommandSorting = false
	group("On this machine:", a.solve(), a.simulate(), a.check(), a.inspect(), a.generate(), a.export(), a.kinds(), a.setup(), a.version(), slotCommand())
	group("For many runs, here or on a cluster:", a.campaign())
	group("To run a cluster:", a.serve(), a.coordinator(), a.worker())
	group("To use a cluster:", a.submit(), a.status(), a.watch(), a.result(), a.pause(), a.resume(), a.cancel(), a.delete(),
		a.jobs(), a.workers())
	addCompletion(root)
	return root
}

// fail reports an error and returns the exit code for it.
func (a *app) fail(err error) int {
	if errors.Is(err, errReported) {
		return exitFailure
	}
	problem := api.Explain(err)
	fmt.Fprintln(os.Stderr, "coppice:", console.CleanLines(problem.Message))
	if a.json && !a.printed {
		_ = a.printJSON(map[string]any{"error": problem}) // Standard error has the message already.
	}
	badInput := []client.Code{client.CodeInvalidRequest, client.CodeInvalidInput, client.CodeTooLarge, client.CodeNotFound}
	if slices.Contains(badInput, problem.Code) {
		return exitUsage
	}
	return exitFailure
}

// usage marks an error as the fault of the command line.
func usage(err error) error {
	return &client.Error{Code: client.CodeInvalidRequest, Message: err.Error()}
}

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }

// print writes a value as JSON if --json is set, and otherwise calls plain.
func (a *app) print(value any, plain func() error) error {
	if a.json {
		return a.printJSON(value)
	}
	return plain()
}

func (a *app) printLine(value any, line string) error {
	return a.print(value, func() error {
		_, err := fmt.Println(console.Clean(line))
		return err
	})
}

func (a *app) printJSON(value any) error {
	a.printed = true
	encoder := json.NewEncoder(os.Stdout)
	encoder.SetEscapeHTML(false)
	if console.IsTerminal(os.Stdout) {
		encoder.SetIndent("", "  ")
	}
	return encoder.Encode(value)
}

// notef tells the user something beside the result.
func notef(format string, args ...any) {
	fmt.Fprintln(os.Stderr, console.CleanLines(fmt.Sprintf(format, args...)))
}

func warn(warnings []string) {
	for _, warning := range warnings {
		notef("warning: %s", warning)
	}
}

// interruptible returns a context that the first Ctrl-C or SIGTERM ends. The second ends the process. The gentle
// signals also end the context, but never the process.
func interruptible(gentle ...os.Signal) context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		<-signals
		fmt.Fprintln(os.Stderr, "\ncoppice: interrupted again")
		output.Settle()
		os.Exit(exitFailure)
	}()
	for _, s := range gentle {
		// Under nohup, SIGHUP stays ignored.
		if !signal.Ignored(s) {
			received := make(chan os.Signal, 1)
			signal.Notify(received, s)
			go func() {
				<-received
				cancel()
			}()
		}
	}
	return ctx
}

// untilStopped runs a service. Being told to stop is no failure, even while it starts.
func untilStopped[Config any](service func(context.Context, Config) error, config Config) error {
	// A service must outlive the reader of its log.
	signal.Ignore(syscall.SIGPIPE)
	ctx := interruptible()
	if err := service(ctx, config); ctx.Err() == nil || !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}

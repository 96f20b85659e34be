package main

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

const noFiles = cobra.ShellCompDirectiveNoFileComp

// addCompletion adds the command that prints a shell's script, and tells the other commands what their flags take.
func addCompletion(root *cobra.Command) {
	shells := map[string]func() error{
		"bash": func() error { return root.GenBashCompletionV2(os.Stdout, true) },
		"zsh":  func() error { return root.GenZshCompletion(os.Stdout) },
		"fish": func() error { return root.GenFishCompletion(os.Stdout, true) },
	}
	root.AddCommand(&cobra.Command{
		Use:   "completion SHELL",
		Short: "Print the script with which bash, zsh or fish completes commands, kinds, options and jobs",
		Example: `  source <(coppice completion bash)    # needs the package bash-completion
  coppice completion zsh > "${fpath[1]}/_coppice"
  coppice completion fish > ~/.config/fish/completions/coppice.fish`,
		Args:      takes("SHELL"),
		ValidArgs: []string{"bash", "zsh", "fish"},
		RunE: func(_ *cobra.Command, args []string) error {
			if write := shells[args[0]]; write != nil {
				return write()
			}
			return usagef("completion takes bash, zsh or fish, not %q", args[0])
		},
	})
	var names []string
	for _, kind := range kinds.All {
		names = append(names, cobra.CompletionWithDesc(kind.Name(), kind.Summary()))
	}
	values := map[string]cobra.CompletionFunc{
		"kind":       cobra.FixedCompletions(names, noFiles),
		"family":     completeFamily,
		"set":        completeOption,
		"log-level":  cobra.FixedCompletions([]string{"trace", "debug", "info", "warn", "error", "off"}, noFiles),
		"log-format": cobra.FixedCompletions([]string{"text", "json"}, noFiles),
	}
	eachCommand(root, func(command *cobra.Command) {
		if strings.HasSuffix(command.Use, " KIND") {
			command.ValidArgs = names
		}
		for flag, complete := range values {
			_ = command.RegisterFlagCompletionFunc(flag, complete) // It fails where the command has no such flag.
		}
	})
}

func eachCommand(command *cobra.Command, visit func(*cobra.Command)) {
	visit(command)
	for _, below := range command.Commands() {
		eachCommand(below, visit)
	}
}

func completeFamily(_ *cobra.Command, args []string, _ string) (names []string, _ cobra.ShellCompDirective) {
	if kind, err := kinds.All.Find(strings.Join(args, " ")); err == nil {
		for _, family := range describe(kind).Families {
			names = append(names, cobra.CompletionWithDesc(family.Name, family.Summary))
		}
	}
	return names, noFiles
}

// completeOption offers the keys of --kind, or of all kinds, and after a key its values.
func completeOption(command *cobra.Command, _ []string, typed string) (words []string, _ cobra.ShellCompDirective) {
	chosen, _ := command.Flags().GetString("kind")
	key, _, keyed := strings.Cut(typed, "=")
	for _, kind := range kinds.All {
		for _, option := range kind.Options() {
			switch {
			case chosen != "" && chosen != kind.Name():
			case !keyed:
				words = append(words, cobra.CompletionWithDesc(option.Key+"=", option.Help))
			case option.Key == key && option.Type == jobs.Bool:
				words = append(words, key+"=true", key+"=false")
			case option.Key == key:
				for _, choice := range option.Choices {
					words = append(words, key+"="+choice)
				}
			}
		}
	}
	slices.Sort(words)
	if keyed {
		return slices.Compact(words), noFiles
	}
	return slices.Compact(words), noFiles | cobra.ShellCompDirectiveNoSpace
}

// completeJob offers a cluster's jobs, or nothing if it does not answer soon.
func completeJob(connect func() (*remote, error)) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, _ string) (ids []string, _ cobra.ShellCompDirective) {
		if len(args) > 0 || applyEnvironment(command.Flags()) != nil {
			return nil, noFiles
		}
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		if r, err := connect(); err == nil {
			all, _ := r.Jobs(ctx)
			for _, job := range all {
				ids = append(ids, cobra.CompletionWithDesc(console.Clean(job.ID), console.Clean(job.Name+", "+string(job.Status))))
			}
		}
		return ids, noFiles
	}
}

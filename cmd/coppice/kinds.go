package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

type kindEntry struct {
	Name     string        `json:"name"`
	Summary  string        `json:"summary"`
	Options  []optionEntry `json:"options"`
	Families []familyEntry `json:"families"`
}

type familyEntry struct {
	Name    string `json:"name"`
	Summary string `json:"summary"`
}

type optionEntry struct {
	Key    string `json:"key"`
	Values string `json:"values"`
	Help   string `json:"help"`
}

func (a *app) kinds() *cobra.Command {
	return &cobra.Command{
		Use:   "kinds [KIND]",
		Short: "List the kinds of problem, or the options and the generated families of one",
		Example: `  coppice kinds
  coppice kinds mip`,
		Args:      cobra.MaximumNArgs(1),
		ValidArgs: kinds.All.Names(),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 1 {
				return a.printKind(args[0])
			}
			var (
				entries []kindEntry
				rows    [][]string
			)
			for _, kind := range kinds.All {
				entries, rows = append(entries, describe(kind)), append(rows, []string{kind.Name(), kind.Summary()})
			}
			return a.print(map[string]any{"kinds": entries}, func() error { return console.Table(os.Stdout, rows) })
		},
	}
}

func (a *app) printKind(name string) error {
	kind, err := kinds.All.Find(name)
	if err != nil {
		return usage(err)
	}
	entry := describe(kind)
	return a.print(entry, func() error {
		fmt.Printf("%s: %s\n", entry.Name, entry.Summary)
		for _, option := range entry.Options {
			fmt.Printf("\n  %s (%s)\n      %s\n", option.Key, option.Values, option.Help)
		}
		rows := [][]string{{"FAMILY", "INSTANCES"}}
		for _, family := range entry.Families {
			rows = append(rows, []string{family.Name, family.Summary})
		}
		fmt.Println()
		return console.Table(os.Stdout, rows)
	})
}

func describe(kind jobs.Kind) kindEntry {
	entry := kindEntry{Name: kind.Name(), Summary: kind.Summary(), Options: []optionEntry{}}
	for _, option := range kind.Options() {
		entry.Options = append(entry.Options, optionEntry{Key: option.Key, Values: option.Values(), Help: option.Help})
	}
	if generator, ok := kind.(jobs.Generator); ok {
		for _, family := range generator.Families() {
			entry.Families = append(entry.Families, familyEntry(family))
		}
	}
	return entry
}

package main

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/report"
	"github.com/coppice-solver/coppice/shared/output"
)

func (a *app) campaignCompare() *cobra.Command {
	var names [2]string
	var csvFile, latexFile string
	command := &cobra.Command{
		Use:   "compare DIR DIR",
		Short: "Set two campaigns side by side, with a paired significance test",
		Long: `Set two campaigns side by side, on the instances and seeds that both have run.

Configurations of the same name are compared, or the only one of each, or those that --first and --second name.`,
		Example: `  coppice campaign compare before after
  coppice campaign compare results results --first baseline --second default`,
		Args: takes("DIR", "a second DIR"),
		RunE: func(_ *cobra.Command, args []string) error {
			return a.compare([2]string(args), names, csvFile, latexFile)
		},
	}
	command.Flags().StringVar(&names[0], "first", "", "the first campaign's `configuration`")
	command.Flags().StringVar(&names[1], "second", "", "the second campaign's `configuration`")
	command.Flags().StringVar(&csvFile, "csv", "", "also write the figures to this `file`, with every digit")
	command.Flags().StringVar(&latexFile, "latex", "", "also write the tables to this `file`")
	return command
}

func (a *app) compare(dirs, names [2]string, csvFile, latexFile string) error {
	var (
		sides   [2]client.Campaign
		configs [2][]string
	)
	for i, dir := range dirs {
		f, err := readFolder(dir)
		if err != nil {
			return err
		}
		sides[i] = f.Campaign(nil)
		configs[i] = configNames(sides[i].Configs)
		if names[i] != "" && !slices.Contains(configs[i], names[i]) {
			return usagef("%s has no configuration %q, only %q", dir, names[i], configs[i])
		} else if names[i] != "" {
			configs[i] = []string{names[i]}
		}
	}
	first, second := report.Analyse(sides[0], sides[1]), report.Analyse(sides[1], sides[0])
	var (
		comparisons []report.Comparison
		tables      []report.Table
		warnings    []string
	)
	for _, x := range configs[0] {
		for _, y := range configs[1] {
			if x != y && len(configs[0])*len(configs[1]) > 1 {
				continue
			}
			if c := report.Compare(first, x, second, y); c.Runs > 0 {
				comparisons = append(comparisons, c)
				c.First, c.Second = dirs[0]+": "+x, dirs[1]+": "+y
				tables = append(tables, c.Tables(len(comparisons))...)
				warnings = append(warnings, c.Warnings...)
			}
		}
	}
	if comparisons == nil {
		return usagef("the campaigns have no runs to pair; these need the same instance and seed, and a configuration of the same name or --first and --second")
	}
	warnings = slices.Compact(slices.Sorted(slices.Values(warnings)))
	warn(warnings)
	if err := errors.Join(writeIfNamed(csvFile, report.ComparisonsCSV(comparisons)), writeIfNamed(latexFile, report.LaTeX(tables, warnings))); err != nil {
		return err
	}
	return a.print(map[string]any{"comparisons": comparisons}, func() error { return printTables(tables...) })
}

func writeIfNamed(path string, content []byte) error {
	if path == "" {
		return nil
	}
	return output.Write(path, content)
}

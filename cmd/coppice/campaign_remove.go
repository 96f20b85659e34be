package main

import (
	"context"
	"slices"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/report"
)

func (a *app) campaignRemove() *cobra.Command {
	var configs []string
	command := &cobra.Command{
		Use:     "remove DIR --config NAME",
		Short:   "Delete a configuration with its runs, from the folder and with --server from the cluster",
		Example: "  coppice campaign remove results --config default",
		Args:    takes("DIR"),
	}
	command.Flags().StringArrayVar(&configs, "config", nil, "the `name` of a configuration to delete; repeat it for more")
	return maybeConnected(command, func(ctx context.Context, r *remote, args []string) error {
		if _, err := readFolder(args[0]); err != nil {
			return err
		}
		f, err := folder.Open(args[0])
		if err != nil {
			return err
		}
		defer f.Close()
		if err := checkRemoval(configNames(f.Plan.Configs), configs); err != nil {
			return err
		}
		if f.OnCluster && r == nil {
			notef("A cluster may still have these runs, and a fetch would bring them back. With --server they are deleted there too.")
		} else if f.OnCluster {
			err := campaign.Work{Folder: f}.Remove(ctx, r.Client, configs)
			if err != nil && client.CodeOf(err) != client.CodeNotFound {
				return err
			}
		}
		if err := f.Remove(configs); err != nil {
			return err
		}
		c := f.Campaign(nil)
		if err := report.Analyse(c).Write(f.Path); err != nil {
			return err
		}
		return a.printStatus(c)
	})
}

func checkRemoval(present, removed []string) error {
	if len(removed) == 0 {
		return usagef("name a configuration with --config; the campaign has %q", present)
	}
	for _, name := range removed {
		if !slices.Contains(present, name) {
			return usagef("the campaign has no configuration %q, only %q", name, present)
		}
	}
	if !slices.ContainsFunc(present, func(name string) bool { return !slices.Contains(removed, name) }) {
		return usagef("that would leave no configuration; delete the folder instead")
	}
	return nil
}

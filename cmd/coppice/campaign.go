package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign"
	"github.com/coppice-solver/coppice/internal/campaign/folder"
	"github.com/coppice-solver/coppice/internal/campaign/report"
	"github.com/coppice-solver/coppice/internal/console"
	"github.com/coppice-solver/coppice/shared/input"
)

func (a *app) campaign() *cobra.Command {
	command := &cobra.Command{
		Use:   "campaign",
		Short: "Run instances x configurations x seeds, judge the answers, and make tables",
		Example: `  coppice campaign run easy.test --solu values.solu --time-limit 60 --out results
  coppice campaign status results`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	command.AddCommand(a.campaignRun(), a.campaignStatus(), a.campaignReport(), a.campaignCompare(), a.campaignRemove(), a.campaignCancel(), a.campaignDelete())
	return command
}

// maybeConnected is connected for a command that also works without a cluster. It then gets a nil remote.
func maybeConnected(command *cobra.Command, run func(ctx context.Context, r *remote, args []string) error) *cobra.Command {
	withServer := connected(command, run).RunE
	server := command.Flags().Lookup("server")
	server.DefValue, _ = "", server.Value.Set("")
	command.RunE = func(command *cobra.Command, args []string) error {
		if server.Value.String() == "" {
			return run(command.Context(), nil, args)
		}
		return withServer(command, args)
	}
	return command
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// readFolder reads a folder that must hold a campaign.
func readFolder(path string) (*folder.Folder, error) {
	f, err := folder.Read(path)
	if err == nil && len(f.Plan.Runs) == 0 {
		return nil, input.Errorf(path, 0, "this is not a campaign's folder")
	}
	return f, err
}

// campaignID takes a campaign's folder or its id.
func campaignID(target string) (string, error) {
	if !isFolder(target) {
		return target, nil
	}
	f, err := readFolder(target)
	if err != nil {
		return "", err
	}
	return f.ID, nil
}

func noteIfStale(f *folder.Folder, c client.Campaign) {
	if f.OnCluster && c.Status == client.CampaignStopped {
		notef("This is only what %s holds of a campaign that was sent to a cluster. Add --server to ask the cluster.", f.Path)
	}
}

func (a *app) campaignStatus() *cobra.Command {
	return maybeConnected(&cobra.Command{
		Use:     "status [DIR | ID]",
		Short:   "Say how far a campaign is, or list a cluster's campaigns",
		Example: "  coppice campaign status results --server https://solver.example:7420",
		Args:    cobra.MaximumNArgs(1),
	}, func(ctx context.Context, r *remote, args []string) error {
		if len(args) == 0 {
			return a.listCampaigns(ctx, r)
		}
		id := args[0]
		if r == nil || isFolder(id) {
			f, err := readFolder(id)
			if err != nil {
				return err
			}
			if id = f.ID; r == nil || !f.OnCluster {
				c := f.Campaign(nil)
				noteIfStale(f, c)
				return a.printStatus(c)
			}
		}
		c, err := r.Campaign(ctx, id)
		if err != nil {
			return err
		}
		return a.printStatus(c)
	})
}

func (a *app) listCampaigns(ctx context.Context, r *remote) error {
	if r == nil {
		return usagef("name a campaign's folder, or a cluster with --server")
	}
	list, err := r.Campaigns(ctx)
	if err != nil {
		return err
	}
	rows := [][]string{{"CAMPAIGN", "NAME", "STATUS", "RUNS", "SOLVED", "WRONG"}}
	for _, c := range list {
		rows = append(rows, []string{c.ID, c.Name, string(c.Status), fmt.Sprintf("%d/%d", c.Done, c.Total), strconv.Itoa(c.Solved), strconv.Itoa(c.Wrong)})
	}
	return a.print(map[string]any{"campaigns": list}, func() error { return console.Table(os.Stdout, rows) })
}

func statusLine(c client.Campaign) string {
	line := fmt.Sprintf("Campaign %s (%s) is %s: %d of %d runs recorded, %d solved, %d wrong, %d failed",
		c.ID, c.Name, c.Status, c.Done, c.Total, c.Solved, c.Wrong, c.Verdicts[client.VerdictFailed])
	if c.Waiting != "" {
		line += "; waiting: " + c.Waiting
	} else if c.SecondsLeft != nil {
		line += "; " + timeLeft(*c.SecondsLeft)
	}
	return line
}

func timeLeft(seconds float64) string {
	switch minutes := seconds / 60; {
	case minutes < 2:
		return fmt.Sprintf("about %.0f s left", max(seconds, 1))
	case minutes < 120:
		return fmt.Sprintf("about %.0f min left", minutes)
	default:
		return fmt.Sprintf("about %.1f h left", minutes/60)
	}
}

func (a *app) printStatus(c client.Campaign) error {
	return a.printLine(campaign.Outline(c), statusLine(c))
}

func (a *app) campaignReport() *cobra.Command {
	var out string
	command := &cobra.Command{
		Use:   "report DIR | ID",
		Short: "Write the tables and report.html from the runs recorded so far",
		Long: `Write the tables and report.html from the runs recorded so far. With --server, new runs are fetched first.

Exit 1: a run gave a wrong answer or failed.`,
		Example: `  coppice campaign report results
  coppice campaign report $campaign --server https://solver.example:7420 --out results`,
		Args: takes("DIR or ID"),
	}
	command.Flags().StringVar(&out, "out", "", "the `folder` to fetch a campaign into, when it is named by its id")
	return maybeConnected(command, func(ctx context.Context, r *remote, args []string) error {
		if r != nil && !isFolder(args[0]) {
			if out == "" {
				return usagef("%s is not a folder; if it is a campaign's id, name a folder for it with --out", args[0])
			}
			return a.fetchReport(ctx, r, args[0], out)
		}
		if out != "" {
			return usagef("--out goes with a campaign's id and --server; a folder's report is written in that folder")
		}
		f, err := readFolder(args[0])
		if err != nil {
			return err
		}
		// A process that follows the campaign keeps the folder up to date.
		if r != nil && f.OnCluster && !f.Busy() {
			return a.fetchReport(ctx, r, f.ID, f.Path)
		}
		c := f.Campaign(nil)
		noteIfStale(f, c)
		return a.concludeCampaign(c, f.Path)
	})
}

func (a *app) fetchReport(ctx context.Context, r *remote, id, path string) error {
	there, err := r.Campaign(ctx, id)
	if err != nil {
		return err
	}
	f, err := folder.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	if f.ID != id && len(f.Plan.Runs) > 0 {
		return usagef("%s holds another campaign", path)
	}
	f.ID, f.Created, f.OnCluster = id, there.Created, true
	if there, err = (campaign.Work{Folder: f, Recorded: func(client.Run) {}}).Fetch(ctx, r.Client); err != nil {
		return err
	}
	return a.concludeCampaign(withStatusOf(there, f.Campaign(nil)), path)
}

// withStatusOf gives a folder's campaign the status that only its cluster knows.
func withStatusOf(there, here client.Campaign) client.Campaign {
	if here.Status != client.CampaignFinished && there.Status != "" {
		here.Status, here.Waiting, here.Running = there.Status, there.Waiting, there.Running
	}
	return here
}

// concludeCampaign writes and prints a report. Wrong answers and failed runs are an error, and time-outs are not.
func (a *app) concludeCampaign(c client.Campaign, dir string) error {
	analysis := report.Analyse(c)
	if err := analysis.Write(dir); err != nil {
		return err
	}
	warn(analysis.Warnings)
	document := analysis.Document()
	document.Campaign = campaign.Outline(c)
	err := a.print(document, func() error {
		err := printTables(analysis.Summary(), analysis.Recorded(), analysis.Ratios(), analysis.Remarkable())
		fmt.Printf("%s\nReport: %s\n", console.Clean(statusLine(c)), console.Clean(filepath.Join(dir, report.PageFile)))
		return err
	})
	if failed := c.Verdicts[client.VerdictFailed]; c.Wrong+failed > 0 {
		return errors.Join(err, fmt.Errorf("wrong answers: %d; failed runs: %d", c.Wrong, failed))
	}
	return err
}

func printTables(tables ...report.Table) (err error) {
	for _, table := range tables {
		if len(table.Rows) > 1 {
			err = errors.Join(err, console.Table(os.Stdout, table.Rows))
			if table.Caption != "" {
				fmt.Println(table.Caption)
			}
			fmt.Println()
		}
	}
	return err
}

func (a *app) campaignCancel() *cobra.Command {
	return connected(&cobra.Command{
		Use:     "cancel DIR | ID",
		Short:   "Stop a campaign on a cluster, keeping its recorded runs",
		Example: "  coppice campaign cancel results",
		Args:    takes("DIR or ID"),
	}, func(ctx context.Context, r *remote, args []string) error {
		id, err := campaignID(args[0])
		if err != nil {
			return err
		}
		c, err := r.CancelCampaign(ctx, id)
		if err != nil {
			return err
		}
		return a.printStatus(c)
	})
}

func (a *app) campaignDelete() *cobra.Command {
	return connected(&cobra.Command{
		Use:     "delete DIR | ID",
		Short:   "Remove a campaign with its jobs from a cluster; its folder stays as it is",
		Example: "  coppice campaign delete results",
		Args:    takes("DIR or ID"),
	}, func(ctx context.Context, r *remote, args []string) error {
		id, err := campaignID(args[0])
		if err == nil {
			err = r.DeleteCampaign(ctx, id)
		}
		if err != nil {
			return err
		}
		return a.printLine(map[string]any{"campaign": id, "deleted": true}, id+" deleted")
	})
}

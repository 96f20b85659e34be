package campaign

import (
	"context"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
)

// followEvery is the time between a follower's looks at its campaign.
const followEvery = 500 * time.Millisecond

// Send hands the missing runs to a cluster, with the instances that it lacks. The cluster then needs no client.
func (w Work) Send(ctx context.Context, cluster *client.Client) (client.Campaign, error) {
	wanted := w.Prepared.CampaignPlan
	wanted.Runs = w.Folder.Missing(w.Prepared.Plan)
	c, err := cluster.StartCampaign(ctx, w.Folder.ID, wanted)
	if err != nil {
		return c, err
	}
	for _, instance := range wanted.Instances {
		if at := slices.Index(c.Missing, instance.Hash); at >= 0 {
			c.Missing = slices.Delete(c.Missing, at, at+1)
			if err := w.upload(ctx, cluster, w.Prepared.Sources[instance.Name]); err != nil {
				return c, err
			}
		}
	}
	return c, nil
}

func (w Work) upload(ctx context.Context, cluster *client.Client, source plan.Source) error {
	file, err := source.Open(w.Kinds)
	if err != nil {
		return err
	}
	defer file.Close()
	return cluster.UploadInstance(ctx, w.Folder.ID, client.Spec{Name: source.File(), Kind: source.Kind}, file)
}

// Remove takes configurations out of the cluster's campaign, with their runs and jobs.
func (w Work) Remove(ctx context.Context, cluster *client.Client, configs []string) error {
	c, err := cluster.Campaign(ctx, w.Folder.ID)
	if err != nil {
		return err
	}
	there, err := plan.Of(c)
	if err != nil {
		return err
	}
	next, err := there.Without(configs)
	if err != nil {
		return err
	}
	wanted := next.CampaignPlan
	wanted.Priority = w.Folder.Plan.Priority
	_, err = cluster.StartCampaign(ctx, c.ID, wanted)
	return err
}

// Fetch copies into the folder the runs that the cluster has recorded, and returns the cluster's view.
func (w Work) Fetch(ctx context.Context, cluster *client.Client) (client.Campaign, error) {
	c, err := cluster.Campaign(ctx, w.Folder.ID)
	if err != nil {
		return c, err
	}
	if slices.ContainsFunc(c.Runs, func(run client.Run) bool { return w.Folder.Plan.Key(run.RunID) != run.Key }) {
		p, err := plan.Of(c)
		if err == nil {
			err = w.Folder.Adopt(p)
		}
		if err != nil {
			return c, err
		}
	}
	for _, run := range c.Runs {
		// The folder's own key goes into its file names, never one that came from outside.
		if !run.Ended() || w.Folder.Has(run.Key) || w.Folder.Plan.Key(run.RunID) != run.Key {
			continue
		}
		whole, err := cluster.Run(ctx, c.ID, run.Key)
		if err != nil {
			return c, err
		}
		// A user may have deleted the job, and its solution with it.
		solution, err := cluster.Solution(ctx, run.Result.ID)
		if code := client.CodeOf(err); err != nil && code != client.CodeNoSolution && code != client.CodeNotFound {
			return c, err
		}
		if whole.Ended() {
			run.Result = whole.Result
		}
		if err := w.record(run, solution); err != nil {
			return c, err
		}
	}
	return c, nil
}

// Follow fetches until the campaign has finished or been cancelled, through an outage of any length.
func (w Work) Follow(ctx context.Context, cluster *client.Client, seen func(client.Campaign)) (client.Campaign, error) {
	for {
		c, err := w.Fetch(ctx, cluster)
		if client.CodeOf(err) != client.CodeUnavailable {
			if err != nil || c.Status != client.CampaignRunning {
				return c, err
			}
			seen(c)
		}
		// A large campaign costs more to look at.
		if err := pause(ctx, followEvery+time.Duration(c.Total)*time.Millisecond); err != nil {
			return c, err
		}
	}
}

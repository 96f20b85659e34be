// Drive makes every call of the Go client of release 0507200, and panics at the first wrong reply.
//
// Usage: drive URL TOKEN WORKSHOP ENDLESS VILLAGES
package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/coppice-solver/coppice/client"
)

const workshopOptimum = 1521

var ctx = context.Background()

func must[T any](value T, err error) T {
	expect(err == nil, err)
	return value
}

func expect(holds bool, got any) {
	if !holds {
		panic(fmt.Sprintf("got %+v", got))
	}
}

func refused(err error, code client.Code) { expect(client.CodeOf(err) == code, err) }

func open(path string) *bytes.Reader { return bytes.NewReader(must(os.ReadFile(path))) }

func main() {
	url, token, workshop, endless, villages := os.Args[1], os.Args[2], os.Args[3], os.Args[4], os.Args[5]
	c := must(client.New(url, client.WithToken(token)))
	solved := solve(c, workshop)
	steer(c, endless)
	campaign(c, solved, workshop)

	tree := must(c.Submit(ctx, client.Spec{Kind: "steiner"}, open(villages), nil))
	expect(must(c.Wait(ctx, tree.ID)).Status == client.StatusOptimal, tree)
	expect(bytes.Contains(must(c.Plot(ctx, tree.ID)), []byte("<svg")), "no picture")

	workers := must(c.Workers(ctx))
	expect(len(workers) == 1 && workers[0].Slots == 2 && workers[0].Highs != "", workers)
	_, err := must(client.New(url)).Jobs(ctx)
	refused(err, client.CodeUnauthorized)
	_, err = c.Submit(ctx, client.Spec{Name: "bad.lp"}, strings.NewReader("Minimize\n x +\n>="), nil)
	refused(err, client.CodeInvalidInput)
	fmt.Println("all calls work")
}

func solve(c *client.Client, workshop string) client.Job {
	spec := client.Spec{
		Name: "workshop.lp", Kind: "mip", Key: fmt.Sprint(os.Getpid()), TimeLimit: 600, Gap: new(0.0), Seed: 7,
		Options: map[string]string{"lns": "false"}, Priority: 2, MaxSlots: 1, Exclusive: true,
	}
	id := must(c.Submit(ctx, spec, open(workshop), nil)).ID
	var seen client.Job
	job := must(c.Watch(ctx, id, func(now client.Job) { seen = now }))
	expect(job.Status == client.StatusOptimal && seen.Status == job.Status && *job.Objective == workshopOptimum, job)
	expect(job.Priority == 2 && job.Settings.Seed == 7 && job.Settings.Options["lns"] == "false" && len(job.History) > 0, job)
	expect(must(c.Submit(ctx, spec, open(workshop), nil)).ID == id, "a second job for one key")
	expect(len(must(c.Detail(ctx, id)).Strategies) > 0, "no strategies")
	expect(len(must(c.Jobs(ctx))) > 0, "no jobs")

	start := bytes.NewReader(must(c.Solution(ctx, id)))
	again := must(c.Wait(ctx, must(c.Submit(ctx, client.Spec{}, open(workshop), start)).ID))
	expect(again.Source == "start" && *again.Objective == workshopOptimum, again)
	return job
}

func steer(c *client.Client, endless string) {
	id := must(c.Submit(ctx, client.Spec{}, open(endless), nil)).ID
	expect(must(c.Pause(ctx, id)).Status == client.StatusPaused, "not paused")
	expect(must(c.Resume(ctx, id)).Status != client.StatusPaused, "not resumed")
	expect(must(c.Cancel(ctx, id)).Status == client.StatusCancelled, "not cancelled")
	_, err := c.Resume(ctx, id)
	refused(err, client.CodeConflict)
	refused(c.Delete(ctx, id), "")
	_, err = c.Job(ctx, id)
	refused(err, client.CodeNotFound)
}

func campaign(c *client.Client, solved client.Job, workshop string) {
	id := fmt.Sprint("drive", os.Getpid())
	instance := client.CampaignInstance{
		Name: "workshop", Kind: solved.Kind, Sense: solved.Sense, Instance: solved.Instance,
		Reference: client.Reference{Status: client.StatusOptimal, Objective: solved.Objective, Bound: solved.Objective},
	}
	now := must(c.StartCampaign(ctx, id, client.CampaignPlan{
		Name: "drive", Instances: []client.CampaignInstance{instance},
		Configs: []client.CampaignConfig{{Name: "default", Slots: 1}}, Runs: []client.RunID{{Instance: "workshop", Config: "default"}},
	}))
	refused(c.UploadInstance(ctx, id, client.Spec{Name: "workshop.lp", Kind: "mip"}, open(workshop)), "")
	for poll := time.Tick(10 * time.Millisecond); now.Status == client.CampaignRunning; <-poll {
		now = must(c.Campaign(ctx, id))
	}
	expect(now.Status == client.CampaignFinished && now.Solved == 1, now)
	run := must(c.Run(ctx, id, now.Runs[0].Key))
	expect(run.Verdict == client.VerdictOK && run.Checked, run)
	expect(len(must(c.Campaigns(ctx))) == 1, "no campaigns")
	must(c.CancelCampaign(ctx, id))
	refused(c.DeleteCampaign(ctx, id), "")
}

package stats

import (
	"cmp"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/client"
)

const (
	// paceRuns is how many of the latest runs set the pace, so that it follows a cluster that grows or shrinks.
	paceRuns = 200
	// runOverhead is about what a run costs beside its own seconds. It keeps the pace of instant runs finite.
	runOverhead = 0.05
)

// SecondsLeft estimates how long a campaign's missing runs will take. It is nil if none is missing or none has ended.
//
// A missing run is taken to last as long as the recorded ones that are most like it. The pace of the latest runs then
// turns that work into time, which accounts for the number of slots and for other users' jobs.
func SecondsLeft(c client.Campaign) *float64 {
	type likeness struct{ instance, config string }
	type total struct{ seconds, runs float64 }
	likenesses := func(run client.Run) [4]likeness {
		return [4]likeness{{run.Instance, run.Config}, {run.Instance, ""}, {"", run.Config}, {}}
	}
	totals := map[likeness]total{}
	var ended []*client.Job
	for _, run := range c.Runs {
		if c.Done == c.Total || !run.Ended() || run.Result.Finished == nil {
			continue
		}
		ended = append(ended, run.Result)
		for _, like := range likenesses(run) {
			totals[like] = total{totals[like].seconds + run.Result.Seconds, totals[like].runs + 1}
		}
	}
	if len(ended) == 0 {
		return nil
	}
	configs := map[string]client.CampaignConfig{}
	for _, config := range c.Configs {
		configs[config.Name] = config
	}
	var work float64
	for _, run := range c.Runs {
		if run.Ended() {
			continue
		}
		var alike total
		for _, like := range likenesses(run) {
			alike = cmp.Or(alike, totals[like])
		}
		config, seconds := configs[run.Config], alike.seconds/alike.runs
		seconds = min(seconds, cmp.Or(config.TimeLimit, seconds))
		if run.Result != nil {
			seconds = max(0, seconds-run.Result.Seconds)
		}
		work += workOf(seconds, config.Slots)
	}
	return new(work * pace(ended))
}

func workOf(seconds float64, slots int) float64 {
	return (seconds + runOverhead) * float64(max(slots, 1))
}

// pace is the time that the latest jobs took for each unit of their work. Time in which none of them existed, as between
// two commands, does not count.
func pace(jobs []*client.Job) float64 {
	slices.SortFunc(jobs, func(a, b *client.Job) int { return a.Submitted.Compare(b.Submitted) })
	var (
		work, seconds float64
		covered       time.Time
	)
	for i, job := range jobs {
		if job.Submitted.After(covered) {
			covered = job.Submitted
		}
		added := max(0, job.Finished.Sub(covered))
		covered = covered.Add(added)
		if i >= len(jobs)-paceRuns {
			seconds += added.Seconds()
			work += workOf(job.Seconds, job.Settings.MaxSlots)
		}
	}
	return seconds / work
}

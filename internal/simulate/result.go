package simulate

import (
	"bytes"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/coordinator/search"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Result is a job whose seconds are virtual.
type Result struct {
	client.Job
	Simulation Figures `json:"simulation"`
	// Solution is the solution file, or nil.
	Solution []byte `json:"-"`
	// Plot draws the solution, or returns nil if there is nothing to draw.
	Plot func() ([]byte, error) `json:"-"`
}

// Figures say how well the job used its slots.
type Figures struct {
	Slots int `json:"slots"`
	// Latency is in seconds.
	Latency float64 `json:"latency"`
	// Utilisation is the share of the slots' time in which they had a task.
	Utilisation float64 `json:"utilisation"`
	// Wasted is the share of that busy time which went to subtree tasks that others overtook, or that ran out of budget.
	Wasted float64 `json:"wasted"`
	// RealSeconds is how long the simulation took.
	RealSeconds float64 `json:"real_seconds"`
}

func (c *cluster) result(began time.Time) Result {
	status, spec := c.search.Status(), c.job.Spec
	job := coordinator.Summarise(client.Job{
		ID: "simulation", Name: spec.Name, Kind: c.job.Kind.Name(), Status: client.StatusRunning,
		Sense: coordinator.SenseOf(c.job.Instance.Maximize()), Settings: spec.Settings(), Warnings: c.job.Warnings,
		Instance: client.Instance{Description: c.job.Instance.Describe()}, Submitted: began.UTC(),
		BusySlots: min(status.Running, c.config.Slots), AllottedSlots: c.config.Slots,
	}, status, c.search.History(), c.now)

	figures := Figures{Slots: c.config.Slots, Latency: c.config.Latency.Seconds(), RealSeconds: time.Since(began).Seconds()}
	var busy time.Duration
	for _, s := range c.slots {
		// A slot may be up to a round ahead of the coordinator.
		busy += max(s.busy-max(s.clock-c.now, 0), 0)
	}
	if busy > 0 && c.now > 0 {
		figures.Utilisation = min(busy.Seconds()/c.now.Seconds()/float64(c.config.Slots), 1)
		figures.Wasted = min(status.Wasted.Seconds()/busy.Seconds(), 1)
	}
	return Result{Job: job, Simulation: figures}
}

func (c *cluster) conclude(began time.Time) (Result, error) {
	verdict := c.search.Status().Verdict
	if verdict == search.Optimal || verdict == search.Infeasible {
		// Whatever still runs has been overtaken.
		for _, s := range c.slots {
			if s.task != nil {
				c.search.Apply(c.now, &wire.Report{Ticket: s.task.Ticket, Result: &wire.Result{End: wire.Stopped, Elapsed: max(c.now-s.began, 0)}})
			}
		}
	}
	result := c.result(began)
	result.BusySlots, result.AllottedSlots, result.Finished = 0, 0, new(time.Now().UTC())
	if verdict == search.Undecided {
		result.Status = client.StatusCancelled
	}
	best, found := c.search.Incumbent()
	result.Plot = func() ([]byte, error) {
		plotter, draws := c.job.Instance.(jobs.Plotter)
		if !draws || !found {
			return nil, nil
		}
		var picture bytes.Buffer
		err := plotter.Plot(&picture, best.Data)
		return picture.Bytes(), err
	}
	if found || verdict == search.Infeasible {
		var file bytes.Buffer
		if err := c.job.Instance.WriteSolution(&file, best.Data); err != nil {
			return result, err
		}
		result.Solution = file.Bytes()
	}
	return result, nil
}

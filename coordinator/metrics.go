package coordinator

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/shared/wire"
)

// counters run for the life of the process, across terms.
type counters struct {
	tasks                  *prometheus.CounterVec
	failures, lost, alarms prometheus.Counter
}

func newCounters() counters {
	counter := func(name, help string) prometheus.Counter {
		return prometheus.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	c := counters{
		tasks:    prometheus.NewCounterVec(prometheus.CounterOpts{Name: "coppice_tasks_total", Help: "Tasks given out."}, []string{"type"}),
		failures: counter("coppice_task_failures_total", "Tasks that crashed, hung or overran."),
		lost:     counter("coppice_tasks_lost_total", "Tasks that no worker claimed."),
		alarms:   counter("coppice_alarms_total", "Proofs withdrawn because a checked solution contradicted them."),
	}
	for _, sort := range []wire.TaskType{wire.Solve, wire.Split, wire.Neighbourhood} {
		c.tasks.WithLabelValues(sort.String())
	}
	return c
}

func (c counters) all() []prometheus.Collector {
	return []prometheus.Collector{c.tasks, c.failures, c.lost, c.alarms}
}

var (
	leaderGauge  = prometheus.NewDesc("coppice_leader", "1 if this coordinator leads. Only the leader has the other gauges.", nil, nil)
	wantedGauge  = prometheus.NewDesc("coppice_slots_wanted", "Slots that the queued and running jobs could use.", nil, nil)
	slotsGauge   = prometheus.NewDesc("coppice_slots", "Slots that take tasks.", nil, nil)
	busyGauge    = prometheus.NewDesc("coppice_slots_busy", "Slots that have a task.", nil, nil)
	workersGauge = prometheus.NewDesc("coppice_workers", "Workers heard from lately.", nil, nil)
	jobsGauge    = prometheus.NewDesc("coppice_jobs", "Jobs by status.", []string{"status"}, nil)
)

// Describe implements prometheus.Collector.
func (c *Coordinator) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{leaderGauge, wantedGauge, slotsGauge, busyGauge, workersGauge, jobsGauge} {
		out <- desc
	}
	for _, counter := range c.counters.all() {
		counter.Describe(out)
	}
}

// Collect implements prometheus.Collector.
func (c *Coordinator) Collect(out chan<- prometheus.Metric) {
	for _, counter := range c.counters.all() {
		counter.Collect(out)
	}
	gauge := func(desc *prometheus.Desc, value int, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), labels...)
	}
	l, err := c.leading()
	if err != nil {
		gauge(leaderGauge, 0)
		return
	}

	var wanted, busy int
	statuses := map[client.Status]int{
		client.StatusQueued: 0, client.StatusRunning: 0, client.StatusPaused: 0, client.StatusOptimal: 0,
		client.StatusInfeasible: 0, client.StatusUnbounded: 0, client.StatusFeasible: 0, client.StatusTimeLimit: 0,
		client.StatusCancelled: 0, client.StatusFailed: 0,
	}
	l.mu.Lock()
	for _, j := range l.jobs {
		wanted += l.claim(j).Demand()
		statuses[j.status()]++
	}
	for _, w := range l.workers {
		busy += w.Busy
	}
	slots, workers := l.slots(), len(l.workers)
	l.mu.Unlock()

	gauge(leaderGauge, 1)
	gauge(wantedGauge, wanted)
	gauge(slotsGauge, slots)
	gauge(busyGauge, busy)
	gauge(workersGauge, workers)
	for status, count := range statuses {
		gauge(jobsGauge, count, string(status))
	}
}

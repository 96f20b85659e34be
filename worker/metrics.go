package worker

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/coppice-solver/coppice/shared/wire"
)

var endNames = map[wire.End]string{wire.Done: "done", wire.Stopped: "stopped", wire.Failed: "failed"}

type metrics struct {
	busy           prometheus.Gauge
	tasks, seconds *prometheus.CounterVec
	solutions      prometheus.Counter
	all            []prometheus.Collector
}

func newMetrics(w *Worker) metrics {
	gauge := func(name, help string) prometheus.GaugeOpts {
		return prometheus.GaugeOpts{Namespace: "coppice", Subsystem: "worker", Name: name, Help: help}
	}
	counter := func(name, help string) prometheus.CounterOpts { return prometheus.CounterOpts(gauge(name, help)) }
	m := metrics{
		busy:      prometheus.NewGauge(gauge("slots_busy", "Slots that have a task.")),
		tasks:     prometheus.NewCounterVec(counter("tasks_total", "Tasks that have ended."), []string{"type", "end"}),
		seconds:   prometheus.NewCounterVec(counter("task_seconds_total", "Time that ended tasks have worked."), []string{"type"}),
		solutions: prometheus.NewCounter(counter("solutions_total", "Solutions reported.")),
	}
	m.all = []prometheus.Collector{
		m.busy, m.tasks, m.seconds, m.solutions,
		prometheus.NewGaugeFunc(gauge("slots", "Slots of this worker."),
			func() float64 { return float64(w.config.Slots) }),
		prometheus.NewGaugeFunc(gauge("cache_bytes", "Size of the cached instances."),
			func() float64 { return float64(w.instances.bytes.Load()) }),
		prometheus.NewCounterFunc(counter("instance_downloads_total", "Instances fetched from the object store."),
			func() float64 { return float64(w.instances.downloads.Load()) }),
	}
	return m
}

func (m *metrics) count(ticket wire.Ticket, result wire.Result) {
	m.tasks.WithLabelValues(ticket.Type.String(), endNames[result.End]).Inc()
	m.seconds.WithLabelValues(ticket.Type.String()).Add(result.Elapsed.Seconds())
}

// Describe implements prometheus.Collector.
func (w *Worker) Describe(descriptions chan<- *prometheus.Desc) {
	for _, c := range w.all {
		c.Describe(descriptions)
	}
}

// Collect implements prometheus.Collector.
func (w *Worker) Collect(values chan<- prometheus.Metric) {
	for _, c := range w.all {
		c.Collect(values)
	}
}

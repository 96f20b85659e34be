package main

import (
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/highs/install"
	"github.com/coppice-solver/coppice/shared/input"
)

const scipVersion = "6.3.0"

var (
	//go:embed highs.py
	highsDriver string
	//go:embed scip.py
	scipDriver string
)

// The lines of HiGHS' log: a row of its table, which has the bound and then the objective; a line of its last report;
// and the first line after it has read the model.
var (
	highsRow      = regexp.MustCompile(`^ [A-Za-z ] +\S+ +\S+ +\S+ +[\d.]+% +(\S+) +([^\s*]+)`)
	highsReport   = regexp.MustCompile(`^  (Status|Primal bound|Dual bound|Nodes)  +(.*\S)`)
	highsHasRead  = regexp.MustCompile(` has \d+ rows?;`)
	highsStatuses = map[string]client.Status{
		"Optimal": client.StatusOptimal, "Infeasible": client.StatusInfeasible, "Unbounded": client.StatusUnbounded,
		"Time limit reached": client.StatusTimeLimit,
	}
)

func finite(word string) *float64 {
	if value, ok := input.Float([]byte(word)); ok && !math.IsInf(value, 0) {
		return &value
	}
	return nil
}

// readHighs takes in a line of HiGHS' log, which it flushes line by line.
func (r *trial) readHighs(line string, seconds float64) {
	job := &r.job
	if row := highsRow.FindStringSubmatch(line); row != nil {
		job.History = append(job.History, client.Point{Seconds: seconds, Bound: finite(row[1]), Objective: finite(row[2])})
	}
	entry := highsReport.FindStringSubmatch(line)
	if entry == nil {
		return
	}
	switch value := entry[2]; entry[1] {
	case "Status":
		if job.Status = highsStatuses[value]; job.Status == "" {
			job.Status, job.Reason = client.StatusFailed, value
		}
	case "Primal bound":
		job.Objective = finite(value)
	case "Dual bound":
		job.Bound = finite(value)
		job.History = append(job.History, client.Point{Seconds: seconds, Bound: job.Bound, Objective: job.Objective})
	case "Nodes":
		job.Nodes, _ = strconv.ParseInt(value, 10, 64)
	}
}

// runHighs runs the wheel of highspy, which is the build that HiGHS' makers publish. It hands the lines of the log to read.
// The start of Python is left out of all times, as it is no work of HiGHS'.
func (t *tools) runHighs(ctx context.Context, r *trial, read func(line string, seconds float64)) error {
	python, err := t.python(ctx, "highspy", install.Version)
	if err != nil {
		return err
	}
	parallel := "off"
	if r.spec.MaxSlots > 1 {
		parallel = "on"
	}
	options := fmt.Sprintf("threads=%d\nparallel=%s\nmip_rel_gap=%g\nrandom_seed=%d\ntime_limit=%g\nlog_file=%s\n",
		r.spec.MaxSlots, parallel, r.spec.Settings().Gap, r.spec.Seed, r.spec.TimeLimit, os.DevNull)
	if err := os.WriteFile(filepath.Join(r.scratch, "options"), []byte(options), 0o600); err != nil {
		return err
	}
	var started float64
	_, err = r.time(ctx, nil, func(line string, seconds float64) {
		if version, isFirst := strings.CutPrefix(line, "highspy "); isFirst {
			r.machine.Highs, started = version, seconds
		}
		read(line, seconds-started)
	}, python, "-I", "-c", highsDriver, r.model, r.solution, "options")
	r.job.Seconds -= started
	return err
}

// python returns a Python that has one version of a package. It installs that into the user's cache, unless it is there.
func (t *tools) python(ctx context.Context, name, version string) (string, error) {
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", err
	}
	venv := filepath.Join(cache, "coppice", "tools", name+"-"+version)
	python := filepath.Join(venv, "bin", "python")
	if slices.Contains(t.pythons, python) {
		return python, nil
	}
	if exec.CommandContext(ctx, python, "-I", "-c", "import "+name).Run() != nil {
		fmt.Fprintln(os.Stderr, "Installing", name, version, "into", venv)
		for _, words := range [][]string{
			{"python3", "-I", "-m", "venv", "--clear", venv},
			{python, "-I", "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--only-binary", ":all:", name + "==" + version},
		} {
			if output, err := exec.CommandContext(ctx, words[0], words[1:]...).CombinedOutput(); err != nil {
				return "", fmt.Errorf("install %s (--solvers can leave it out): %w\n%s", name, err, output)
			}
		}
	}
	t.pythons = append(t.pythons, python)
	return python, nil
}

func (t *tools) runSCIP(ctx context.Context, r *trial) error {
	python, err := t.python(ctx, "pyscipopt", scipVersion)
	if err != nil {
		return err
	}
	_, err = r.time(ctx, nil, func(line string, seconds float64) {
		var state client.Job
		if json.Unmarshal([]byte(line), &state) == nil {
			state.History = append(r.job.History, client.Point{Seconds: seconds, Objective: state.Objective, Bound: state.Bound}) //nolint:gocritic // The state replaces the job.
			r.job = state
		}
	}, python, "-I", "-c", scipDriver, r.model, r.solution, fmt.Sprint(r.spec.TimeLimit), fmt.Sprint(*r.spec.Gap), fmt.Sprint(r.spec.Seed))
	return err
}

// reading is the seconds that the two readers take for a model.
type reading struct{ ours, highs float64 }

// timeReading takes the best of three tries. Our reader runs in this process; HiGHS is timed until it describes the model.
func (t *tools) timeReading(ctx context.Context, p *plan.Prepared) (map[string]reading, error) {
	scratch, err := os.MkdirTemp("", "coppice-bench-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	times := map[string]reading{}
	for name, source := range p.Sources {
		best := reading{math.Inf(1), math.Inf(1)}
		for range 3 {
			began := time.Now()
			_, _, readErr := source.Read(kinds.All)
			best.ours = min(best.ours, time.Since(began).Seconds())

			path, pathErr := filepath.Abs(source.Path)
			r := &trial{spec: client.Spec{TimeLimit: 60, MaxSlots: 1}, model: path, scratch: scratch, solution: os.DevNull}
			untilRead, stop := context.WithCancel(ctx)
			err := t.runHighs(untilRead, r, func(line string, seconds float64) {
				if highsHasRead.MatchString(line) {
					best.highs = min(best.highs, seconds)
					stop()
				}
			})
			stop()
			if err = errors.Join(err, readErr, pathErr, ctx.Err()); err != nil {
				return nil, err
			}
		}
		times[name] = best
	}
	return times, nil
}

package main

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
	"github.com/coppice-solver/coppice/internal/simulate"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/highs/install"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker"
)

// The solvers, which are the campaigns' configurations.
const (
	coppice    = "coppice"
	other      = "other"
	highsOne   = "highs-1"
	highsTwo   = "highs-2"
	scip       = "scip"
	simulate2  = "simulate-2"
	simulate8  = "simulate-8"
	simulate32 = "simulate-32"
)

var (
	solverNames = []string{coppice, other, highsOne, highsTwo, scip, simulate2, simulate8, simulate32}
	slotsOf     = map[string]int{coppice: 2, other: 2, highsOne: 1, highsTwo: 2, scip: 1, simulate2: 2, simulate8: 8, simulate32: 32}
)

// peers are what Coppice is compared with. other is another program of Coppice, such as an earlier release.
var peers = []string{other, highsOne, highsTwo, scip}

func isPeer(solver string) bool { return slices.Contains(peers, solver) }

// tools finds the programs to run, and installs a peer when it is first needed.
type tools struct {
	coppice, other string
	// pythons are those that are known to have their package.
	pythons []string
}

// trial is one process to time.
type trial struct {
	spec client.Spec
	// model is an absolute path. The process runs in scratch, and writes solution there.
	model, scratch, solution string

	job     client.Job
	machine client.Machine
}

// solve runs a solver and checks its solution. A solver's failure is a result; an error means that nothing was measured.
func (t *tools) solve(ctx context.Context, p *plan.Plan, id client.RunID, source plan.Source) (run client.Run, solution []byte, err error) {
	r := &trial{spec: p.Spec(id), machine: client.Machine{Hardware: worker.Hardware()}}
	if r.model, err = filepath.Abs(source.Path); err != nil {
		return run, nil, err
	}
	if r.scratch, err = os.MkdirTemp("", "coppice-bench-"); err != nil {
		return run, nil, err
	}
	defer os.RemoveAll(r.scratch)
	r.solution = filepath.Join(r.scratch, "solution")
	switch id.Config {
	case highsOne, highsTwo:
		err = t.runHighs(ctx, r, r.readHighs)
	case scip:
		err = t.runSCIP(ctx, r)
	case other:
		// It finds its own HiGHS, as an earlier release may not work with today's.
		err = r.runCoppice(ctx, t.other, "", false)
	default:
		err = t.runOurs(ctx, r, id.Config != coppice)
	}
	if err = errors.Join(err, ctx.Err()); err != nil {
		return run, nil, err
	}

	job, instance := &r.job, p.Instance(id)
	job.Name, job.Kind, job.Sense, job.Instance, job.Settings = r.spec.Name, instance.Kind, instance.Sense, instance.Instance, r.spec.Settings()
	run = client.Run{RunID: id, Key: p.Key(id), Result: job, Machines: []client.Machine{r.machine}}
	if job.Objective == nil {
		return run, nil, nil
	}
	if sign := verdict.Sign(job.Sense); job.Bound != nil && *job.Objective != 0 {
		job.Gap = new(wire.Gap(sign**job.Objective, sign**job.Bound))
	}
	_, problem, err := source.Read(kinds.All)
	if err != nil {
		return run, nil, err
	}
	solution, fault := os.ReadFile(r.solution)
	if fault == nil {
		fault = verdict.Check(problem, *job, solution)
	}
	// A peer has tolerances of its own, so it keeps its result and gets a note.
	if run.Checked = fault == nil; fault != nil && isPeer(id.Config) {
		job.Warnings = append(job.Warnings, "our checker refuses its solution: "+fault.Error())
	} else if fault != nil {
		run.Fault = fault.Error()
	}
	return run, solution, nil
}

// patience is how long a process may take before it counts as hung. A simulation runs its slots by turns.
func (r *trial) patience() time.Duration {
	return time.Duration((r.spec.TimeLimit*float64(r.spec.MaxSlots+1) + 60) * float64(time.Second))
}

// time runs a process, and hands each line of its output to read with the seconds since the start. It sets the job's
// Seconds, and fails the job unless read has given it a status.
func (r *trial) time(ctx context.Context, env []string, read func(line string, seconds float64), words ...string) (began time.Time, err error) {
	ctx, cancel := context.WithTimeout(ctx, r.patience())
	defer cancel()
	var complaints bytes.Buffer
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir, command.Env, command.Stderr = r.scratch, append(os.Environ(), env...), &complaints
	// In a group of its own the process does not see Ctrl-C, which it would answer with a result.
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGKILL) }
	output, err := command.StdoutPipe()
	if err != nil {
		return began, err
	}
	began = time.Now()
	if err := command.Start(); err != nil {
		return began, err
	}
	for lines := bufio.NewReader(output); ; {
		line, err := lines.ReadString('\n')
		if err != nil {
			break
		}
		read(strings.TrimRight(line, "\n"), time.Since(began).Seconds())
	}
	exit := command.Wait()
	r.job.Seconds = time.Since(began).Seconds()
	if text := strings.TrimSpace(complaints.String()); !r.job.Status.Ended() {
		r.job.Status, r.job.Objective = client.StatusFailed, nil
		r.job.Reason = fmt.Sprintf("it gave no result (%v): %s", exit, text[strings.LastIndexByte(text, '\n')+1:])
	}
	return began, nil
}

// runOurs gives Coppice the version of HiGHS that its peer has, unless the user names a library.
func (t *tools) runOurs(ctx context.Context, r *trial, simulated bool) (err error) {
	library := os.Getenv(install.Variable)
	if library == "" {
		library, err = install.Build(ctx, os.Stderr)
	}
	if err != nil {
		return fmt.Errorf("build HiGHS %s: %w", install.Version, err)
	}
	return r.runCoppice(ctx, t.coppice, library, simulated)
}

// runCoppice runs a program of Coppice. With an empty library it leaves the search for HiGHS to the program.
func (r *trial) runCoppice(ctx context.Context, name, library string, simulated bool) error {
	program, err := exec.LookPath(name)
	if err == nil {
		program, err = filepath.Abs(program)
	}
	if err != nil {
		return err
	}
	env := []string{install.Variable + "=" + library}
	var about struct{ Version, Highs string }
	ask := exec.CommandContext(ctx, program, "version", "--json")
	ask.Env = append(os.Environ(), env...)
	text, err := ask.Output()
	if err = errors.Join(err, json.Unmarshal(text, &about)); err != nil {
		return fmt.Errorf("ask %s for its version: %w", program, err)
	}
	// Builds from a work tree share a version, and tables that mix two of them must show it.
	content, err := os.ReadFile(program)
	if err != nil {
		return err
	}
	r.machine.Build, r.machine.Highs = fmt.Sprintf("%s (SHA-256 %.4x)", about.Version, sha256.Sum256(content)), about.Highs

	verb := "solve"
	if simulated {
		verb = "simulate"
	}
	words := []string{
		program, verb, r.model, "--json", "--slots", strconv.Itoa(r.spec.MaxSlots), "--solution", r.solution,
		"--time-limit", fmt.Sprint(r.spec.TimeLimit), "--gap", fmt.Sprint(*r.spec.Gap), "--seed", fmt.Sprint(r.spec.Seed),
	}
	for key, value := range r.spec.Options {
		words = append(words, "--set", key+"="+value)
	}
	var result simulate.Result
	began, err := r.time(ctx, env, func(line string, _ float64) {
		if json.Unmarshal([]byte(line), &result) == nil {
			r.job = result.Job
		}
	}, words...)
	switch {
	case result.Finished == nil:
	case simulated:
		r.job.Seconds = result.Seconds
		r.job.Warnings = append(r.job.Warnings, fmt.Sprintf("simulated in %.0f s, with %.0f%% utilisation and %.0f%% wasted",
			result.Simulation.RealSeconds, 100*result.Simulation.Utilisation, 100*result.Simulation.Wasted))
	default:
		// The job's clock starts a little after the process's.
		late := max(0, result.Finished.Sub(began).Seconds()-result.Seconds)
		for i := range r.job.History {
			r.job.History[i].Seconds += late
		}
	}
	return err
}

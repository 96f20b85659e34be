package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

var workshop = program.Example("workshop.lp")

const (
	workshopOptimum = 1521
	infeasibleModel = "Minimize\n x\nSubject To\n low: x >= 2\n high: x <= 1\nGeneral\n x\nEnd\n"
)

type failure struct{ Error client.Error }

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// ended returns the job that a command printed, after it has exited with 0.
func ended(t *testing.T, result program.Result, status client.Status) client.Job {
	t.Helper()
	job := program.JSON[client.Job](t, result.Expect(t, 0))
	if job.Status != status {
		t.Fatalf("the status is %s, want %s\n%s", job.Status, status, result.Stdout)
	}
	return job
}

func expectObjective(t *testing.T, job client.Job, want float64) {
	t.Helper()
	if job.Objective == nil || math.Abs(*job.Objective-want) > 1e-6 {
		t.Fatalf("the objective is not %v in %+v", want, job)
	}
}

// expectSolution checks a solution file against the job's objective.
func expectSolution(t *testing.T, job client.Job, model, solution string, flags ...string) {
	t.Helper()
	check := append([]string{"check", model, solution, "--json"}, flags...)
	verdict := program.JSON[struct{ Objective float64 }](t, program.Run(t, check...).Expect(t, 0))
	expectObjective(t, job, verdict.Objective)
}

func TestTheExamplesEndAtTheirOptima(t *testing.T) {
	optima := map[string]float64{"workshop.lp": workshopOptimum, "depots.mps": 925, "projects.lp": 1569}
	examples, _ := os.ReadDir(program.Example(""))
	if len(examples) < len(optima) {
		t.Fatalf("the examples are %v", examples)
	}
	for name, optimum := range optima {
		t.Run(name, func(t *testing.T) {
			solution := filepath.Join(t.TempDir(), "best.sol")
			job := ended(t, program.Run(t, "solve", program.Example(name), "--json", "--solution", solution), client.StatusOptimal)
			expectObjective(t, job, optimum)
			expectSolution(t, job, program.Example(name), solution)
			if *job.Gap > client.DefaultGap || len(job.History) == 0 || job.Tasks.Subtree == 0 || job.Name != name {
				t.Errorf("got %+v", job)
			}
		})
	}
}

func TestSolvePrintsProgressAndASummary(t *testing.T) {
	result := program.Run(t, "solve", workshop).Expect(t, 0)
	for _, want := range []string{"status     optimal\n", "sense      maximize\n", "objective  1521\n", "gap  "} {
		if !strings.Contains(result.Stdout, want) {
			t.Errorf("the summary lacks %q:\n%s", want, result.Stdout)
		}
	}
	if !strings.Contains(result.Stderr, "solution 1521") || strings.ContainsAny(result.Stderr, "\r\x1b") {
		t.Errorf("the log is %q", result.Stderr)
	}
}

func TestSolveReadsAndWritesStandardStreams(t *testing.T) {
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	fmt.Fprint(packer, readFile(t, workshop))
	packer.Close()
	result := program.Command{Stdin: &packed}.Run(t, "solve", "-", "--solution", "-").Expect(t, 0)
	program.Command{Stdin: strings.NewReader(result.Stdout)}.Run(t, "check", workshop, "-").Expect(t, 0, "1521")
}

func TestSolveWithoutASolution(t *testing.T) {
	solution := program.WriteFile(t, "old.sol", "precious")
	unbounded := program.WriteFile(t, "unbounded.lp", "Maximize\n x\nSubject To\n c: x - y <= 1\nGeneral\n x\nEnd\n")
	// The file never ends, so the time limit falls into the read.
	silent, held, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	defer held.Close()
	result := program.Command{Stdin: silent}.Run(t, "solve", "-", "--time-limit", "0.2", "--solution", solution, "--json")
	if job := ended(t, result, client.StatusTimeLimit); job.Objective != nil || job.Seconds < 0.2 || readFile(t, solution) != "precious" {
		t.Errorf("got %+v, and the file holds %q", job, readFile(t, solution))
	}
	if fields := program.JSON[map[string]any](t, result); fields["history"] == nil || !strings.Contains(result.Stdout, `"bound":null`) {
		t.Errorf("got %s", result.Stdout)
	}

	ended(t, program.Run(t, "solve", unbounded, "--json"), client.StatusUnbounded)
	infeasible := program.WriteFile(t, "infeasible.lp", infeasibleModel)
	ended(t, program.Run(t, "solve", infeasible, "--solution", solution, "--json"), client.StatusInfeasible)
	if got := readFile(t, solution); got != "=infeas=\n" {
		t.Errorf("the file holds %q", got)
	}
}

func TestSolveStopsAtItsTimeLimitAndKeepsItsStart(t *testing.T) {
	model, solution := program.Endless(t), filepath.Join(t.TempDir(), "best.sol")
	solve := program.Start(t, "solve", model, "--solution", solution, "--json", "--slots", "1")
	solve.Await(`solution \d`)
	first := ended(t, solve.Stop(), client.StatusCancelled)

	result := program.Run(t, "solve", model, "--start", solution, "--solution", solution, "--time-limit", "2s", "--json", "--slots", "1")
	second := ended(t, result, client.StatusTimeLimit)
	if second.Objective == nil || *second.Objective > *first.Objective || second.Seconds < 1 {
		t.Errorf("from %v it came to %s", *first.Objective, result.Stdout)
	}
	expectSolution(t, second, model, solution)
}

func TestCtrlCKeepsTheBestSolutionAndLeavesNothingBehind(t *testing.T) {
	model, solution, scratch := program.Endless(t), filepath.Join(t.TempDir(), "best.sol"), t.TempDir()
	solve := program.Command{Env: []string{"TMPDIR=" + scratch}}.Start(t, "solve", model, "--solution", solution, "--json", "--slots", "2")
	solve.Await(`solution \d`)
	slots := solve.Slots()
	if len(slots) != 2 {
		t.Errorf("the slots are %v", slots)
	}
	for _, pid := range append(slots, solve.PID()) {
		if sockets := sockets(t, pid); len(sockets) > 0 {
			t.Errorf("process %d has opened %v", pid, sockets)
		}
	}
	solve.CtrlC()
	expectSolution(t, ended(t, solve.Wait(), client.StatusCancelled), model, solution)
	for _, pid := range slots {
		if testkit.Alive(pid) {
			t.Errorf("slot %d lives on", pid)
		}
	}
	if litter, _ := os.ReadDir(scratch); len(litter) > 0 {
		t.Errorf("it left %v", litter)
	}
}

func TestEachImprovementIsWrittenAsItComes(t *testing.T) {
	model, solution := program.Endless(t), filepath.Join(t.TempDir(), "best.sol")
	solve := program.Start(t, "solve", model, "--solution", solution, "--slots", "1")
	testkit.Eventually(t, "the file is there", func() bool {
		_, err := os.Stat(solution)
		return err == nil
	})
	solve.Kill()
	program.Run(t, "check", model, solution).Expect(t, 0, "valid")
}

func TestAClosedTerminalKeepsTheBestSolution(t *testing.T) {
	if signal.Ignored(syscall.SIGHUP) {
		t.Skip("the program would inherit that SIGHUP is ignored")
	}
	model, solution := program.Endless(t), filepath.Join(t.TempDir(), "best.sol")
	solve := program.Start(t, "solve", model, "--solution", solution, "--json", "--slots", "1", "--gap", "0.001%")
	solve.Await(`solution \d`)
	solve.Signal(syscall.SIGHUP)
	solve.Signal(syscall.SIGHUP)
	job := ended(t, solve.Wait(), client.StatusCancelled)
	expectSolution(t, job, model, solution)
	if job.Settings.Gap != 1e-5 {
		t.Errorf("the gap is %v", job.Settings.Gap)
	}
}

func TestAnOlderSolutionFileIsCalledStale(t *testing.T) {
	pipe, older := filepath.Join(t.TempDir(), "never written"), program.WriteFile(t, "older.sol", "=obj= 1\n")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	program.Run(t, "solve", pipe, "--time-limit", "0.01", "--solution", older).Expect(t, 0, "older.sol is stale")
}

func TestTheSolutionOfAnUnboundedModelSaysSo(t *testing.T) {
	model := program.WriteFile(t, "open.lp", "max\n x + y\nst\n x - y <= 3\n x >= 1\nend\n")
	solution := filepath.Join(t.TempDir(), "open.sol")
	ended(t, program.Run(t, "solve", model, "--solution", solution, "--json"), client.StatusUnbounded)
	if text := readFile(t, solution); !strings.HasPrefix(text, "=obj= ") || !strings.Contains(text, "unbounded") {
		t.Errorf("the file is %q", text)
	}
	program.Run(t, "check", model, solution).Expect(t, 0, "valid")
}

// sockets lists a process's sockets, beyond the standard streams.
func sockets(t *testing.T, pid int) (found []string) {
	t.Helper()
	descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	if len(descriptors) < 3 {
		t.Fatalf("process %d has the descriptors %v", pid, descriptors)
	}
	for _, descriptor := range descriptors {
		if target, _ := os.Readlink(descriptor); strings.HasPrefix(target, "socket:") {
			found = append(found, target)
		}
	}
	return found
}

func TestASecondCtrlCExitsAtOnce(t *testing.T) {
	// Nobody reads the pipe, so writing the solution never ends.
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	solve := program.Start(t, "solve", program.Endless(t), "--solution", pipe, "--slots", "1")
	solve.Await(`solution \d`)
	testkit.Eventually(t, "it gives way", func() bool {
		solve.CtrlC()
		return solve.Exited()
	})
	solve.Wait().Expect(t, 1, "interrupted again")
}

func TestBadUsageAndInputExitWithTwo(t *testing.T) {
	// A refusal that came only after the solve would never come.
	endless, folder := program.Endless(t), t.TempDir()
	broken := program.WriteFile(t, "bro\x1b[2Jken.mps", "NAME x\nROWS\n N cost\nCOLUMNS\n x nowhere 1\nENDATA\n")
	for want, args := range map[string][]string{
		"unknown command":        {"slove"},
		"unknown flag":           {"solve", endless, "--fast"},
		"needs FILE":             {"solve"},
		"no such file":           {"solve", filepath.Join(folder, "absent.mps")},
		"ken.mps:5:":             {"solve", broken},
		"unknown kind":           {"solve", endless, "--kind", "chess"},
		"unknown option":         {"solve", endless, "--set", "log_file=stolen"},
		"key=value":              {"solve", endless, "--set", "presolve"},
		"write 0.01":             {"solve", endless, "--gap", "5"},
		"such as 1%":             {"solve", endless, "--gap", "small"},
		"not NaN":                {"solve", endless, "--gap", "nan"},
		"such as 90":             {"solve", endless, "--time-limit", "-3"},
		"--slots takes":          {"solve", endless, "--slots", "0"},
		"--log-level takes":      {"solve", endless, "--log-level", "loud"},
		"no folder":              {"solve", endless, "--solution", filepath.Join(folder, "absent", "best.sol")},
		"it is a folder":         {"solve", endless, "--solution", folder},
		"the file being read":    {"solve", endless, "--solution", endless},
		"cannot share":           {"solve", endless, "--solution", "-"},
		"it is no start":         {"solve", endless, "--start", program.WriteFile(t, "none.sol", "=infeas=\n")},
		"this is a folder":       {"submit", folder},
		"with no token in it":    {"jobs", "--server", "http://secret@127.0.0.1:1"},
		"name the cluster":       {"worker"},
		"go together":            {"serve", "--tls-cert", "cert.pem"},
		"not the wheel":          {"setup", "--wheel", endless},
		"the kinds are":          {"kinds", "chess"},
		"cannot read the file":   {"check", workshop, filepath.Join(folder, "absent.sol")},
		"both be standard input": {"check", "-", "-"},
	} {
		result := program.Run(t, append(args, "--json")...).Expect(t, exitUsage)
		problem := program.JSON[failure](t, result).Error
		if !strings.Contains(problem.Message, want) || problem.Code == "" || !strings.Contains(result.Stderr, want) {
			t.Errorf("%q: got %+v and %q, want %q", args, problem, result.Stderr, want)
		}
		if strings.Contains(result.Stdout+result.Stderr, "\x1b") {
			t.Errorf("%q printed a control character", args)
		}
	}
	if problem := program.JSON[failure](t, program.Run(t, "solve", broken, "--json")).Error; problem.File != broken || problem.Line != 5 {
		t.Errorf("got %+v", problem)
	}
}

func TestCheck(t *testing.T) {
	const values = "tables 8\nchairs 16\nshelves 17\njig 1\n"
	for _, c := range []struct {
		file string
		code int
		want string
	}{
		{"=obj= 1521\n" + values, 0, "objective 1521"},
		{"=obj= 1521.001\n" + values, 0, "objective 1521"},
		{"=obj= 1521.01\n" + values, 1, "states the objective 1521.01, but the solution's objective is 1521"},
		{"=obj= -1521\n" + values, 1, "states the objective -1521"},
		{"=obj= -305\ntables 1\n", 1, "sets"},
		{"=obj= -384\nchairs 0.5\n", 1, "chairs"},
		{"=infeas=\n", 1, "only solving"},
		{"=obj= 1\ntables many\n", 2, "best.sol:2:"},
	} {
		solution := program.WriteFile(t, "best.sol", c.file)
		program.Run(t, "check", workshop, solution).Expect(t, c.code, c.want)
		verdict := program.JSON[struct{ Valid bool }](t, program.Run(t, "check", workshop, solution, "--json").Expect(t, c.code))
		if verdict.Valid != (c.code == 0) {
			t.Errorf("%q: got %+v", c.file, verdict)
		}
	}
}

func TestAMissingLibraryIsReportedBeforeAnyWork(t *testing.T) {
	data := filepath.Join(t.TempDir(), "data")
	without := program.Command{Env: []string{"COPPICE_HIGHS=" + filepath.Join(t.TempDir(), "libhighs.so")}}
	for _, args := range [][]string{
		{"solve", "absent.mps"}, {"serve", "--data", data}, {"setup"}, {"setup", "--check"},
		{"worker", "--nats", "nats://127.0.0.1:1", "--redis", "redis://127.0.0.1:1"},
	} {
		without.Run(t, args...).Expect(t, exitFailure, "coppice setup", "COPPICE_HIGHS")
	}
	if _, err := os.Stat(data); err == nil {
		t.Error("serve made its data folder")
	}
	without.Run(t, "version").Expect(t, 0, "HiGHS not found")
	without.Run(t, "check", workshop, program.WriteFile(t, "zero.sol", "=obj= -400\n")).Expect(t, 0)
	without.Listen(t, "serve", "--data", data, "--slots", "0").Stop().Expect(t, 0)
}

package main

import (
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

func status(t *testing.T, server program.Server, id string) client.Job {
	t.Helper()
	return program.JSON[client.Job](t, server.Run(t, "status", id, "--json").Expect(t, 0))
}

func TestAJobsLifeFromTheCommandLine(t *testing.T) {
	t.Parallel()
	server, solution := program.Serve(t, t.TempDir(), "--slots", "1"), filepath.Join(t.TempDir(), "best.sol")

	quick := strings.TrimSpace(server.Run(t, "submit", workshop, "--priority", "3", "--slots", "1", "--seed", "5").Expect(t, 0).Stdout)
	job := ended(t, server.Run(t, "result", quick, "--wait", "--solution", solution, "--json"), client.StatusOptimal)
	expectObjective(t, job, workshopOptimum)
	expectSolution(t, job, workshop, solution)
	if job.Priority != 3 || job.Settings.MaxSlots != 1 || job.Settings.Seed != 5 {
		t.Errorf("got %+v", job)
	}
	server.Run(t, "watch", quick).Expect(t, 0, "solution 1521", "status     optimal")
	server.Run(t, "pause", quick).Expect(t, exitFailure, "optimal")
	piped := program.Command{Stdin: strings.NewReader(infeasibleModel)}.Run(t, "submit", "-", "--server", server.URL, "--solution", "-")
	if piped.Expect(t, 0, "infeasible").Stdout != "=infeas=\n" {
		t.Errorf("got %q", piped.Stdout)
	}
	server.Run(t, "submit", program.WriteFile(t, "broken.lp", "Minimize\n x\nSubject To\n x >= >= 1\nEnd\n")).Expect(t, exitUsage, "broken.lp:4:")

	model := program.Endless(t)
	waiting := program.Start(t, "submit", model, "--wait", "--server", server.URL)
	long := waiting.Await(`(?s)^(\w+)\n.*solution \d`)[1]
	waiting.CtrlC()
	waiting.Wait().Expect(t, exitFailure, "the job goes on")
	ended(t, server.Run(t, "pause", long, "--json"), client.StatusPaused)
	// The stopped task may still be handing in solutions.
	paused := ended(t, server.Run(t, "result", long, "--solution", solution, "--json"), client.StatusPaused)
	if file := program.JSON[client.Job](t, program.Run(t, "check", model, solution, "--json").Expect(t, 0)); *file.Objective > *paused.Objective {
		t.Errorf("the file has %v, and the job %v", *file.Objective, *paused.Objective)
	}
	server.Run(t, "resume", long).Expect(t, 0, long)
	testkit.Eventually(t, "the job runs again", func() bool { return status(t, server, long).BusySlots == 1 })
	watching := program.Start(t, "watch", long, "--json", "--server", server.URL)
	server.Run(t, "cancel", long).Expect(t, 0, long+" cancelled")
	ended(t, watching.Wait(), client.StatusCancelled)

	server.Run(t, "jobs").Expect(t, 0, "workshop.lp", "endless.lp", "cancelled")
	server.Run(t, "workers").Expect(t, 0, "ready")
	server.Run(t, "delete", long).Expect(t, 0)
	if problem := program.JSON[failure](t, server.Run(t, "status", long, "--json").Expect(t, exitUsage)).Error; problem.Code != client.CodeNotFound {
		t.Errorf("got %+v", problem)
	}
	if list := program.JSON[map[string][]client.Job](t, server.Run(t, "jobs", "--json")); len(list["jobs"]) != 2 {
		t.Errorf("got %+v", list)
	}
	server.Stop().Expect(t, 0)
}

func TestAWorkerAndAWaitingClientFindServeAgainAfterARestart(t *testing.T) {
	t.Parallel()
	data := filepath.Join(t.TempDir(), "my data")
	server := program.Serve(t, data, "--slots", "0")
	program.Run(t, "serve", "--data", data, "--listen", "127.0.0.1:0").Expect(t, exitFailure, "another `coppice serve`")

	// The worker is started with the very command that serve printed.
	printed := server.Await(`\n  coppice (worker .*)\n`)[1]
	worker := program.Command{Program: "/bin/sh"}.Start(t, "-c", `exec "$0" `+printed+" --slots 1 --listen 127.0.0.1:0", program.Path(t))
	workerURL := worker.Await(`Listening on (\S+)\n`)[1]
	testkit.Eventually(t, "the worker is ready", func() bool {
		status, _ := program.Get(t, workerURL+"/readyz")
		return status == http.StatusOK
	})
	if _, metrics := program.Get(t, workerURL+"/metrics"); !strings.Contains(metrics, "coppice_worker_slots 1") {
		t.Errorf("got %s", metrics)
	}

	// The job waits for a second slot.
	waiting := program.Start(t, "submit", workshop, "--exclusive", "--slots", "2", "--wait", "--json", "--server", server.URL)
	waiting.Await(`queued: `)
	join := readFile(t, program.JoinFile(data))
	server.Stop().Expect(t, 0)
	waiting.Await("trying again")
	server = program.Serve(t, data, "--slots", "1", "--listen", server.Address())
	expectObjective(t, ended(t, waiting.Wait(), client.StatusOptimal), workshopOptimum)
	if readFile(t, program.JoinFile(data)) != join {
		t.Error("the join file has changed")
	}
	worker.Stop().Expect(t, 0)
	program.Run(t, "worker", "--join", program.JoinFile(data), "--slots", "1", "--idle-exit", "0.2").Expect(t, 0, "lack of tasks")
}

func TestAStandbyCoordinatorNeedsNoHiGHS(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	program.Serve(t, data, "--slots", "1")
	standby := program.Command{Env: []string{"COPPICE_HIGHS=/nowhere"}}.Listen(t, "coordinator", "--join", program.JoinFile(data))
	if status, body := program.Get(t, standby.URL+"/healthz"); status != http.StatusOK || !strings.Contains(body, "standby") {
		t.Errorf("got %d %s", status, body)
	}
	expectObjective(t, ended(t, standby.Run(t, "submit", workshop, "--wait", "--json"), client.StatusOptimal), workshopOptimum)
	standby.Stop().Expect(t, 0)
}

func TestAJobThatFailsExitsWithOne(t *testing.T) {
	t.Parallel()
	result := program.Run(t, "solve", program.Endless(t), "--slots", "1", "--slot-memory", "1MB", "--json").Expect(t, exitFailure, "the job failed")
	if job := program.JSON[client.Job](t, result); job.Status != client.StatusFailed || !strings.Contains(job.Reason, "memory") {
		t.Errorf("got %+v", job)
	}
}

func TestTheDataFolder(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	program.Serve(t, data, "--slots", "0").Stop().Expect(t, 0)
	for _, name := range []string{"join.env", "secrets.json", "nats"} {
		if info, err := os.Stat(filepath.Join(data, name)); err != nil || info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s is missing or open to others: %v", name, err)
		}
	}

	links, _, _ := joinOf(t, data)
	again := program.Command{Env: []string{"COPPICE_REDIS=" + links.Redis}}.Listen(t, "serve", "--data", data, "--slots", "0")
	_, redisAddress, _ := strings.Cut(links.Redis, "@")
	redis, err := net.Dial("tcp", redisAddress)
	if err != nil {
		t.Fatalf("with its own join file in the environment, serve started no Redis: %v", err)
	}
	redis.Close()
	again.Stop().Expect(t, 0)

	_, natsAddress, _ := strings.Cut(links.NATS, "@")
	squatter, err := net.Listen("tcp", natsAddress)
	if err != nil {
		t.Fatal(err)
	}
	defer squatter.Close()
	program.Serve(t, data, "--slots", "0").Stop().Expect(t, 0, "taken the port")
	if strings.Contains(readFile(t, program.JoinFile(data)), natsAddress) {
		t.Error("the join file names the port that is taken")
	}
	program.Run(t, "serve", "--data", data, "--listen", natsAddress).Expect(t, exitFailure, "in use", "--listen")

	if err := os.WriteFile(filepath.Join(data, "FORMAT"), []byte("coppice data folder, version 99\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	program.Run(t, "serve", "--data", data, "--listen", "127.0.0.1:0").Expect(t, exitFailure, "version 99")
}

package main

import (
	"encoding/json"
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

var keep = flag.String("keep", "", "make testdata/NAME.tar.gz, a data folder of this version for later ones to open")

// keptJob is an entry of jobs.json. Beside that an archive has the folders data and results, and each job's file.
type keptJob struct {
	File string
	// Left is the job as it stood, and Optimum comes from a solve without a pause.
	Left    client.Job
	Optimum float64
}

const keptRuns = 12

func TestTheDataFoldersOfEarlierVersionsAreFinished(t *testing.T) {
	t.Parallel()
	archives, _ := filepath.Glob("testdata/*.tar.gz")
	if len(archives) == 0 {
		t.Fatal("there is no data folder in testdata")
	}
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			top := t.TempDir()
			tar(t, "-xzf", archive, "-C", top)
			var kept []keptJob
			if err := json.Unmarshal([]byte(readFile(t, filepath.Join(top, "jobs.json"))), &kept); err != nil || len(kept) == 0 {
				t.Fatalf("there are %d jobs: %v", len(kept), err)
			}
			server := program.Serve(t, filepath.Join(top, "data"), "--slots", "2")
			for _, job := range kept {
				job.finish(t, server, top)
			}
			results := filepath.Join(top, "results")
			done := strings.Count(readFile(t, filepath.Join(results, "runs.csv")), "\n") - 1
			before := runRows(t, results, done)
			awaitRuns(t, server, results, keptRuns)
			server.Run(t, "campaign", "report", results).Expect(t, 0)
			after := runRows(t, results, keptRuns)
			expectKept(t, before, after)
			for name, row := range after {
				if row["verdict"] != "ok" {
					t.Errorf("%s: got %v", name, row)
				}
			}
		})
	}
}

func (k keptJob) finish(t *testing.T, server program.Server, top string) {
	found := status(t, server, k.Left.ID)
	if found.Status != k.Left.Status || found.Nodes < k.Left.Nodes || len(found.History) < len(k.Left.History) {
		t.Errorf("the job was left as %+v\nand is now %+v", k.Left, found)
	}
	if found.Status == client.StatusPaused {
		server.Run(t, "resume", found.ID).Expect(t, 0)
	}
	solution := filepath.Join(top, found.ID+".sol")
	job := ended(t, server.Run(t, "result", found.ID, "--wait", "--solution", solution, "--json"), client.StatusOptimal)
	expectObjective(t, job, k.Optimum)
	expectSolution(t, job, filepath.Join(top, k.File), solution)
	// A node or a pool that can no longer be read would show as failed tasks.
	if job.Failures > 0 || len(job.Warnings) > 0 || job.History[0].Seconds != k.Left.History[0].Seconds {
		t.Errorf("the job did not go on where it was left: %+v", job)
	}
}

func awaitRuns(t *testing.T, server program.Server, results string, count int) {
	t.Helper()
	id, err := campaignID(results)
	cluster, refused := client.New(server.URL)
	if err := errors.Join(err, refused); err != nil {
		t.Fatal(err)
	}
	testkit.Eventually(t, "runs are recorded", func() bool {
		campaign, _ := cluster.Campaign(t.Context(), id)
		return campaign.Done >= count
	})
}

func tar(t *testing.T, args ...string) {
	t.Helper()
	if output, err := exec.Command("tar", args...).CombinedOutput(); err != nil {
		t.Fatalf("tar: %v\n%s", err, output)
	}
}

// go test ./cmd/coppice -run TestKeepADataFolder -keep NAME
func TestKeepADataFolder(t *testing.T) {
	if *keep == "" {
		t.Skip("-keep names the archive to make")
	}
	top := t.TempDir()
	data, results := filepath.Join(top, "data"), filepath.Join(top, "results")
	server := program.Serve(t, data, "--slots", "0")
	join := []string{"worker", "--join", program.JoinFile(data), "--slots"}
	worker := program.Start(t, append(join, "4")...)
	generated := func(args ...string) string {
		return program.Run(t, append([]string{"generate"}, args...)...).Expect(t, 0).Stdout
	}
	kept := []keptJob{
		leave(t, server, filepath.Join(top, "finished.lp"), readFile(t, workshop), false),
		leave(t, server, filepath.Join(top, "finished.stp"), generated("steiner"), false),
		leave(t, server, filepath.Join(top, "paused.lp"), readFile(t, program.Example("projects.lp")), true),
		leave(t, server, filepath.Join(top, "paused.json"), generated("kpcstp", "--family", "weighted-100", "--seed", "1"), true),
	}
	worker.Stop()
	worker = program.Start(t, append(join, "1")...)
	for i := range kept {
		kept[i].Left = status(t, server, kept[i].Left.ID)
	}

	list, solu := tinySet(t, keptRuns/4)
	server.Run(t, "campaign", "run", list, "--solu", solu, "--seeds", "2", "--baseline", "--out", results, "--detach").Expect(t, 0)
	awaitRuns(t, server, results, keptRuns/2)
	worker.Kill()
	server.Run(t, "campaign", "report", results).Expect(t, 0, "is running")
	server.Stop().Expect(t, 0)

	text, err := json.MarshalIndent(kept, "", "  ")
	if err := errors.Join(err, os.WriteFile(filepath.Join(top, "jobs.json"), text, 0o600), os.MkdirAll("testdata", 0o755)); err != nil {
		t.Fatal(err)
	}
	tar(t, "-czf", filepath.Join("testdata", *keep+".tar.gz"), "--exclude=secrets.json", "--exclude=join.env", "--exclude=report.html",
		"--numeric-owner", "-C", top, ".")
}

// leave solves a file to its end, or pauses it in the midst of its tree.
func leave(t *testing.T, server program.Server, file, text string, pause bool) keptJob {
	cluster, err := client.New(server.URL)
	if err := errors.Join(err, os.WriteFile(file, []byte(text), 0o600)); err != nil {
		t.Fatal(err)
	}
	whole := ended(t, program.Run(t, "solve", file, "--gap", "0", "--json"), client.StatusOptimal)
	job := program.JSON[client.Job](t, server.Run(t, "submit", file, "--gap", "0", "--json").Expect(t, 0))
	testkit.Eventually(t, "the job is under way", func() bool {
		now, _ := cluster.Job(t.Context(), job.ID)
		return now.Status.Ended() || pause && now.Objective != nil && now.OpenNodes > 1
	})
	if pause {
		if _, err := cluster.Pause(t.Context(), job.ID); err != nil {
			t.Fatalf("%s is too easy to pause: %v", file, err)
		}
	}
	return keptJob{File: filepath.Base(file), Left: job, Optimum: *whole.Objective}
}

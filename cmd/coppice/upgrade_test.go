package main

import (
	"encoding/json"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

// keptJob is an entry of jobs.json. Beside that an archive has the folders data and results, and each job's file.
type keptJob struct {
	File string
	// Left is the job as it stood, and Optimum comes from a solve without a pause.
	Left    client.Job
	Optimum float64
	// Divided says that the job was paused with open nodes below its root, which only the checkpoint holds.
	Divided bool
}

const keptRuns = 12

// records lists the files in testdata that match a pattern. There is one for each release.
func records(t *testing.T, pattern string) []string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join("testdata", pattern))
	if len(paths) == 0 {
		t.Fatalf("testdata has no %s", pattern)
	}
	return paths
}

func TestReleasedDataFoldersAreFinished(t *testing.T) {
	t.Parallel()
	for _, archive := range records(t, "*.tar.gz") {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			top := t.TempDir()
			tar(t, "-xzf", archive, "-C", top)
			var kept []keptJob
			if err := json.Unmarshal([]byte(readFile(t, filepath.Join(top, "jobs.json"))), &kept); err != nil || len(kept) == 0 {
				t.Fatalf("there are %d jobs: %v", len(kept), err)
			}
			server := program.Serve(t, filepath.Join(top, "data"), "--slots", "2")
			for _, job := range kept {
				t.Run(job.File, func(t *testing.T) { job.finish(t, server, top) })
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
	if k.Divided && (found.OpenNodes != k.Left.OpenNodes || !divided(t, server, found.ID)) {
		t.Errorf("the job was left in mid-tree with %d open nodes, and is now %+v", k.Left.OpenNodes, found)
	}
	if found.Status == client.StatusPaused {
		server.Run(t, "resume", found.ID).Expect(t, 0)
	}
	solution := filepath.Join(top, found.ID+".sol")
	result := server.Run(t, "result", found.ID, "--wait", "--solution", solution, "--json")
	job := program.JSON[client.Job](t, result.Expect(t, 0))
	if k.Left.Settings.TimeLimit == nil {
		expectObjective(t, ended(t, result, client.StatusOptimal), k.Optimum)
	} else if job.Objective == nil || *job.Objective > *k.Left.Objective {
		// Only a kind without an exact method has a time limit, and it minimises.
		t.Fatalf("the job was left at %v, and ended as %+v", *k.Left.Objective, job)
	}
	// Some options change the problem.
	problem := []string{"--kind", job.Kind}
	for key, value := range job.Settings.Options {
		problem = append(problem, "--set", key+"="+value)
	}
	expectSolution(t, job, filepath.Join(top, k.File), solution, problem...)
	// A node or a pool that can no longer be read would show as failed tasks.
	if job.Failures > 0 || len(job.Warnings) > 0 || job.History[0].Seconds != k.Left.History[0].Seconds {
		t.Errorf("the job did not go on where it was left: %+v", job)
	}
}

func connect(t *testing.T, server program.Server) *client.Client {
	t.Helper()
	cluster, err := client.New(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	return cluster
}

func detail(t *testing.T, server program.Server, id string) client.Detail {
	t.Helper()
	found, err := connect(t, server).Detail(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	return found
}

// divided reports whether a job's tree has an open node below its root.
func divided(t *testing.T, server program.Server, id string) bool {
	t.Helper()
	return slices.ContainsFunc(detail(t, server, id).Tree, func(n client.TreeNode) bool { return n.Parent >= 0 && !n.Closed })
}

func awaitRuns(t *testing.T, server program.Server, results string, count int) {
	t.Helper()
	id, err := campaignID(results)
	if err != nil {
		t.Fatal(err)
	}
	cluster := connect(t, server)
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

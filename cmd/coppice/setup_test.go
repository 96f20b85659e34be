package main

import (
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
	"github.com/coppice-solver/coppice/shared/highs/install"
	"github.com/coppice-solver/coppice/shared/model"
)

// libraries returns the path of each pinned version of HiGHS, and skips the test unless all are installed.
func libraries(t *testing.T) map[string]string {
	t.Helper()
	paths := map[string]string{}
	for _, version := range install.Versions {
		path, installed := install.Library(version)
		if !installed {
			t.Skipf("HiGHS %s is not installed; scripts/test installs both", version)
		}
		paths[version] = path
	}
	return paths
}

func TestSetupPrefersTheBuiltHighs(t *testing.T) {
	paths := libraries(t)
	plain := program.Command{Env: []string{install.Variable + "="}}
	plain.Run(t, "setup").Expect(t, 0, "HiGHS "+install.Version+" is ready", paths[install.Version])
	plain.Run(t, "setup", "--build", "--prebuilt").Expect(t, exitUsage, "does not go with")
	plain.Run(t, "setup", "--check", "--prebuilt").Expect(t, exitUsage, "does not go with")
}

func TestWorkersWithBothVersionsOfHighsShareAJob(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	paths := libraries(t)
	server := program.Serve(t, data, "--slots", "0")
	for _, library := range paths {
		program.Command{Env: []string{install.Variable + "=" + library}}.Start(t, "worker", "--join", program.JoinFile(data), "--slots", "1")
	}
	versionOf := map[string]string{}
	testkit.Eventually(t, "both workers have joined", func() bool {
		workers, _ := connect(t, server).Workers(t.Context())
		for _, worker := range workers {
			versionOf[worker.ID] = worker.Highs
		}
		return len(workers) == len(paths)
	})

	// Which worker gets a task is a matter of chance, so jobs follow each other until both have raced in one job and each has
	// finished a proof. Without the tree every slot has a whole solve by HiGHS, which takes in the other's solutions.
	file := filepath.Join(t.TempDir(), "tiny.mps")
	program.Run(t, "generate", "mip", "--seed", "1", "--output", file).Expect(t, 0)
	m, err := model.Read(file, strings.NewReader(readFile(t, file)))
	if err != nil {
		t.Fatal(err)
	}
	optimum, seed := bestPacking(m, 0, m.RowUpper), 0
	proved, raced := map[string]bool{}, false
	testkit.Eventually(t, "both versions have raced and won", func() bool {
		seed++
		result := server.Run(t, "submit", file, "--wait", "--json", "--gap", "0", "--seed", strconv.Itoa(seed),
			"--set", "tree=false", "--set", "lns=false", "--set", "exact=false")
		job := ended(t, result, client.StatusOptimal)
		expectObjective(t, job, optimum)
		if job.Failures > 0 || len(job.Warnings) > 0 {
			t.Fatalf("got %+v", job)
		}
		worked := map[string]bool{}
		for _, span := range detail(t, server, job.ID).Timeline {
			version := versionOf[span.Worker]
			worked[version] = true
			proved[version] = proved[version] || span.Outcome == "done"
		}
		raced = raced || worked[install.Version] && worked[install.PrebuiltVersion]
		return raced && proved[install.Version] && proved[install.PrebuiltVersion]
	})
}

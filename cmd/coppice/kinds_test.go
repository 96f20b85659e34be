package main

import (
	"encoding/xml"
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

// villagesOptimum is that of examples/villages.stp.
const villagesOptimum = 41

func expectPicture(t *testing.T, text string) {
	t.Helper()
	var picture struct{ XMLName xml.Name }
	if err := xml.Unmarshal([]byte(text), &picture); err != nil || picture.XMLName.Local != "svg" {
		t.Errorf("the picture gives %v: %.200s", err, text)
	}
}

func TestANativeKindIsSolvedDrawnCheckedAndExported(t *testing.T) {
	villages, folder := program.Example("villages.stp"), t.TempDir()
	solution, picture := filepath.Join(folder, "best.json"), filepath.Join(folder, "best.svg")
	for _, command := range []string{"solve", "simulate"} {
		job := ended(t, program.Run(t, command, villages, "--slots", "2", "--json", "--solution", solution, "--plot", picture+command), client.StatusOptimal)
		expectObjective(t, job, villagesOptimum)
		expectSolution(t, job, villages, solution)
		expectPicture(t, readFile(t, picture+command))
	}
	for _, name := range []string{"villages.mps", "villages.lp"} {
		model := filepath.Join(folder, name)
		program.Run(t, "export", villages, "--output", model).Expect(t, 0)
		job := ended(t, program.Run(t, "solve", model, "--json", "--plot", picture).Expect(t, 0, "nothing was drawn"), client.StatusOptimal)
		expectObjective(t, job, villagesOptimum)
	}
	program.Run(t, "export", villages, "--output", villages).Expect(t, 2)
	program.Run(t, "export", villages, "--set", "colour=red").Expect(t, 2, `unknown option "colour"`)
	program.Run(t, "solve", villages, "--plot", solution, "--solution", solution).Expect(t, 2, "a file of its own")
}

func TestAClusterDrawsASolution(t *testing.T) {
	server, picture := program.Serve(t, t.TempDir(), "--slots", "1"), filepath.Join(t.TempDir(), "best.svg")
	job := ended(t, server.Run(t, "submit", program.Example("villages.stp"), "--json", "--plot", picture), client.StatusOptimal)
	expectPicture(t, readFile(t, picture))
	if status, body := program.Get(t, server.URL+"/v1/jobs/"+job.ID+"/plot"); status != http.StatusOK || body != readFile(t, picture) {
		t.Errorf("the route gives %d: %.200s", status, body)
	}
	job = ended(t, server.Run(t, "submit", program.Example("workshop.lp"), "--json", "--wait"), client.StatusOptimal)
	if _, body := program.Get(t, server.URL+"/v1/jobs/"+job.ID+"/plot"); !strings.Contains(body, string(client.CodeNoSolution)) {
		t.Errorf("a MIP's picture is %.200s", body)
	}
}

func TestACampaignSetsAKindBesideHiGHSOnItsExport(t *testing.T) {
	const file = `
instances: [{kind: kpcstp, family: tiny, seeds: 1}]
slots: 2
set: {method: cuts}
configs: [{name: coppice}, {name: highs, compact: true, set: {baseline: true, threads: 2}}]
`
	out := t.TempDir()
	program.Run(t, "campaign", "run", program.WriteFile(t, "pair.yaml", file), "--cores", "2", "--out", out).Expect(t, 0)
	var objectives []string
	for _, row := range runRows(t, out, 2) {
		isModel := strings.HasPrefix(readFile(t, filepath.Join(out, row["solution"])), "=obj=")
		if row["status"] != "optimal" || isModel != (row["config"] == "highs") {
			t.Errorf("got %v", row)
		}
		objectives = append(objectives, row["objective"])
	}
	if objectives[0] != objectives[1] {
		t.Errorf("the objectives are %v", objectives)
	}
}

func TestTheCampaignsOfTheManualCanRun(t *testing.T) {
	files, _ := filepath.Glob(program.Example("campaigns/*.yaml"))
	if len(files) == 0 {
		t.Fatal("there are none")
	}
	for _, file := range files {
		program.Run(t, "campaign", "run", file, "--dry-run", "--cores", "2", "--out", t.TempDir()).Expect(t, 0)
	}
}

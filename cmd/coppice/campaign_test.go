package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/report"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/worker/slot"
)

// bestPacking tries every choice of a small knapsack's items.
func bestPacking(m *model.Model, item int, room []float64) float64 {
	if item == m.NumCols() {
		return 0
	}
	best, left := bestPacking(m, item+1, room), slices.Clone(room)
	rows, weights := m.Line(item)
	for p, row := range rows {
		left[row] -= weights[p]
	}
	if slices.Min(left) >= 0 {
		best = max(best, m.Cost[item]+bestPacking(m, item+1, left))
	}
	return best
}

// tinySet generates knapsacks, and returns their list and a .solu file of optima found by enumeration.
func tinySet(t *testing.T, count int) (list, solu string) {
	t.Helper()
	var entries, values string
	for seed := range count {
		path := filepath.Join(t.TempDir(), fmt.Sprintf("tiny %c.mps", 'a'+seed))
		program.Run(t, "generate", "mip", "--family", "tiny", "--seed", strconv.Itoa(seed), "--output", path).Expect(t, 0)
		m, err := model.Read(path, strings.NewReader(readFile(t, path)))
		if err != nil {
			t.Fatal(err)
		}
		entries, values = entries+path+"\n", values+fmt.Sprintf("=opt= tiny %c %v\n", 'a'+seed, bestPacking(m, 0, m.RowUpper))
	}
	return program.WriteFile(t, "tiny.test", entries), program.WriteFile(t, "tiny.solu", values)
}

// runRows reads runs.csv, and fails unless it has that many distinct runs.
func runRows(t *testing.T, dir string, want int) map[string]map[string]string {
	t.Helper()
	table, err := csv.NewReader(strings.NewReader(readFile(t, filepath.Join(dir, "runs.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	rows := map[string]map[string]string{}
	for _, cells := range table[1:] {
		row := map[string]string{}
		for i, cell := range cells {
			row[table[0][i]] = cell
		}
		rows[row["instance"]+"/"+row["config"]+"/"+row["seed"]] = row
	}
	if len(rows) != want || len(table) != want+1 {
		t.Fatalf("got %d rows of %d distinct runs, want %d", len(table)-1, len(rows), want)
	}
	return rows
}

func expectKept(t *testing.T, before, after map[string]map[string]string) {
	t.Helper()
	for name, row := range before {
		if after[name]["job"] != row["job"] {
			t.Errorf("%s was run again", name)
		}
	}
}

func TestACampaignOutlivesItsCoordinatorItsWorkerAndItsClient(t *testing.T) {
	t.Parallel()
	list, solu := tinySet(t, 4)
	data, dir := t.TempDir(), t.TempDir()
	server := program.Serve(t, data, "--slots", "0")
	join := []string{"worker", "--join", program.JoinFile(data), "--slots", "1"}
	run := []string{"campaign", "run", list, "--solu", solu, "--time-limit", "60", "--seeds", "2", "--baseline", "--out", dir, "--json"}
	id := program.JSON[client.Campaign](t, server.Run(t, append(run, "--detach")...).Expect(t, 0)).ID
	cluster, err := client.New(server.URL)
	if err != nil {
		t.Fatal(err)
	}
	var seen client.Campaign
	await := func(done int) {
		testkit.Eventually(t, "runs are recorded", func() bool {
			seen, _ = cluster.Campaign(t.Context(), id)
			return seen.Done >= done
		})
	}
	worker := program.Start(t, join...)
	await(3)
	worker.Kill()
	server.Kill()
	before := seen
	if before.Done == before.Total {
		t.Fatal("the campaign was over before the crash")
	}
	server = program.Serve(t, data, "--slots", "0", "--listen", server.Address())
	server.Run(t, "campaign", "report", dir).Expect(t, 0, "is running")
	program.Start(t, join...)
	await(16)

	result := program.JSON[report.Document](t, server.Run(t, run...).Expect(t, 0))
	rows := runRows(t, dir, 16)
	for _, early := range before.Runs {
		if row := rows[fmt.Sprintf("%s/%s/%d", early.Instance, early.Config, early.Seed)]; early.Result != nil && row["job"] != early.Result.ID {
			t.Errorf("%+v has a second job", early.RunID)
		}
	}
	if jobs, err := cluster.Jobs(t.Context()); err != nil || len(jobs) != 16 {
		t.Errorf("the cluster has %d jobs: %v", len(jobs), err)
	}
	products := map[string]float64{"default": 1, "baseline": 1}
	for name, row := range rows {
		seconds, _ := strconv.ParseFloat(row["seconds"], 64)
		products[row["config"]] *= seconds + 1
		if row["verdict"] != "ok" || !strings.HasPrefix(readFile(t, filepath.Join(dir, row["solution"])), "=obj= ") {
			t.Errorf("%s: got %v", name, row)
		}
	}
	for _, summary := range result.Summary {
		want := math.Pow(products[summary.Config], 1.0/8) - 1
		if summary.Solved != 8 || math.Abs(*summary.Seconds-want) > 1e-9 ||
			!strings.Contains(readFile(t, filepath.Join(dir, "report.html")), ">"+report.Figure(want)+"<") {
			t.Errorf("got %+v, want a mean of %v", summary, want)
		}
	}

	// A third seed adds only its own runs. Another folder gets them all from the id.
	server.Run(t, append(run, "--seeds", "3")...).Expect(t, 0, "lacks 8")
	other := t.TempDir()
	server.Run(t, "campaign", "report", id, "--out", other).Expect(t, 0, "24 of 24")
	expectKept(t, rows, runRows(t, other, 24))
	if code, page := program.Get(t, server.URL+"/v1/campaigns/"+id+"/report"); code != 200 || !strings.Contains(page, "24 of 24") {
		t.Errorf("the cluster's own report: %d", code)
	}
}

func TestCancellingAndDeletingACampaign(t *testing.T) {
	t.Parallel()
	server, dir := program.Serve(t, t.TempDir(), "--slots", "1"), t.TempDir()
	run := []string{"campaign", "run", program.WriteFile(t, "a.test", workshop+"\n"+program.Endless(t)), "--out", dir, "--server", server.URL}
	jobs := func() int {
		return len(program.JSON[map[string][]client.Job](t, server.Run(t, "jobs", "--json"))["jobs"])
	}
	following := program.Start(t, run...)
	following.Await(`1/2  workshop`)
	server.Run(t, "campaign", "cancel", dir).Expect(t, 0, "is cancelled: 1 of 2")
	following.Wait().Expect(t, exitFailure, "was cancelled")
	if jobs() != 1 {
		t.Error("the run in flight is still there")
	}
	program.Run(t, append(run, "--detach")...).Expect(t, 0, "is running")
	testkit.Eventually(t, "the missing run starts again", func() bool { return jobs() == 2 })
	server.Run(t, "campaign", "status").Expect(t, 0, "1/2")
	server.Run(t, "campaign", "delete", dir).Expect(t, 0)
	server.Run(t, "campaign", "status", dir).Expect(t, exitUsage, "no campaign")
	if runRows(t, dir, 1); jobs() != 0 {
		t.Error("the campaign's jobs are still there")
	}
}

func TestALocalCampaignResumesJudgesAndNeverMixes(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "results")
	list, solu := program.WriteFile(t, "a.test", workshop+"\n"+program.Endless(t)), program.WriteFile(t, "a.solu", "=opt= workshop 1521")
	run := []string{"campaign", "run", list, "--solu", solu, "--out", dir, "--time-limit", "2", "--cores", "1"}
	program.Run(t, append(run, "--dry-run", "--seeds", "900")...).Expect(t, 0, "1800 runs", "1.00 core-hours")
	program.Run(t, append(run, "--set", "nope=1")...).Expect(t, exitUsage, "nope")
	program.Run(t, append(run, "--slots", "2")...).Expect(t, exitUsage, "--cores")
	if _, err := os.Stat(dir); err == nil {
		t.Error("a campaign that never began has a folder")
	}

	crashing := program.Start(t, run...)
	crashing.Await(`1/2  workshop`)
	crashing.Kill()
	program.Run(t, "campaign", "report", dir).Expect(t, 0, "is stopped: 1 of 2")
	before := runRows(t, dir, 1)
	program.Run(t, run...).Expect(t, 0, "lacks 1")
	after := runRows(t, dir, 2)
	if expectKept(t, before, after); after["workshop/default/0"]["verdict"] != "ok" || after["endless/default/0"]["verdict"] != "limit_reached" {
		t.Errorf("got %v", after)
	}

	// The task that the time limit stopped is counted too.
	if slot.CanMeter && after["endless/default/0"]["processor_seconds"] == "" {
		t.Error("the run that reached its limit has no processor time")
	}

	program.Run(t, append(run, "--gap", "0.5")...).Expect(t, exitUsage, "other settings")
	wrong := program.WriteFile(t, "b.solu", "=opt= workshop 1600")
	program.Run(t, append(run, "--solu", wrong)...).Expect(t, exitFailure, "lacks 0", "wrong_objective")
	var stored report.Document
	if err := json.Unmarshal([]byte(readFile(t, filepath.Join(dir, "results.json"))), &stored); err != nil || stored.Wrong != 1 || len(stored.Runs[0].Machines) != 1 {
		t.Errorf("got %+v, %v", stored, err)
	}
	program.Run(t, "campaign", "compare", dir, dir).Expect(t, 0, "2 paired runs", "Wilcoxon")
	program.Run(t, "campaign", "run", program.Example("campaign.yaml"), "--dry-run").Expect(t, 0, "36 runs")
}

func TestACampaignGoesOnAsItBeganAndDropsAConfiguration(t *testing.T) {
	t.Parallel()
	server := program.Serve(t, t.TempDir(), "--slots", "1")
	for _, url := range []string{"", server.URL} {
		dir := t.TempDir()
		run := func(args ...string) program.Result {
			return program.Run(t, append([]string{"campaign", "run", "--out", dir, "--server", url}, args...)...)
		}
		run().Expect(t, exitUsage, "name a .test list")
		first := []string{workshop, "--time-limit", "60", "--set", "lns=true", "--seeds", "3,"}
		run(append(first, "--config", "a", "--config", "b:lns=false")...).Expect(t, 0, "lacks 2", " left)")
		run(first...).Expect(t, 0, "2 of 2")
		run(workshop).Expect(t, 0, "2 of 2")
		run("--time-limit", "30").Expect(t, exitUsage, "other settings")
		run("--baseline").Expect(t, 0, "lacks 1", "virtual best")
		row := runRows(t, dir, 3)["workshop/baseline/3"]
		if row["time_limit"] != "60" || row["options"] != "baseline=true" || row["host"] == "" || row["date"] == "" {
			t.Errorf("got %v", row)
		}
		seconds, _ := strconv.ParseFloat(row["processor_seconds"], 64)
		if memory, _ := strconv.Atoi(row["peak_memory"]); slot.CanMeter && (seconds <= 0 || memory < 1<<20) {
			t.Errorf("the run used %v s and %d bytes", seconds, memory)
		}

		remove := []string{"campaign", "remove", dir, "--server", url, "--config"}
		program.Run(t, append(remove, "nope")...).Expect(t, exitUsage, "no configuration")
		program.Run(t, append(remove, "b")...).Expect(t, 0, "2 of 2")
		program.Run(t, "campaign", "report", dir, "--server", url).Expect(t, 0, "2 of 2")
		run("--config", "b:presolve=off").Expect(t, 0, "lacks 1", "3 of 3")

		figures, tables := filepath.Join(dir, "c.csv"), filepath.Join(dir, "c.tex")
		program.Run(t, "campaign", "compare", dir, dir, "--first", "a", "--second", "b", "--csv", figures, "--latex", tables).Expect(t, 0)
		if !strings.Contains(readFile(t, figures), "a,b,workshop,seconds,") || !strings.Contains(readFile(t, tables), `\label{tab:compare-1}`) {
			t.Error("compare's files lack its figures")
		}
		rough := program.WriteFile(t, "a.solu", "=opt= workshop 1525")
		run("--solu", rough).Expect(t, exitFailure, "wrong_objective")
		run("--solu", rough, "--tolerance", "0.01").Expect(t, 0, "0 wrong")
		run().Expect(t, 0, "3 of 3", "0 wrong")
	}
}

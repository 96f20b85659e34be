package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

// The tests whose names begin with TestKeep check nothing. They record a release in testdata, for later ones to be held to.
var (
	keep        = flag.String("keep", "", "record a release in testdata under this `name`")
	keepProgram = flag.String("keep-program", "", "the absolute `path` of the program to record, if it is not today's")
)

// releaseToKeep returns the program to record, and skips the test unless -keep asks for a record.
func releaseToKeep(t *testing.T) program.Command {
	t.Helper()
	if *keep == "" {
		t.Skip("-keep names the release to record")
	}
	return program.Command{Program: *keepProgram}
}

// pausedJob says how to make one paused job of a data folder.
type pausedJob struct {
	kind, family string
	// seeds are those with a tree that is soon done. They are tried in turn until one can be paused.
	seeds []int
	// options are KEY=VALUE, with spaces between.
	options string
}

var pausedJobs = map[string]pausedJob{
	"mip":                {"mip", "knapsack", []int{1, 2, 3}, "undivided=false lns=false"},
	"steiner":            {"steiner", smallCube, []int{1, 2, 3, 4, 5, 6, 7, 8}, ""},
	"kpcstp":             {"kpcstp", "weighted-50", []int{4, 5}, ""},
	"cconfl":             {"cconfl", "tiny", []int{2, 12, 16, 7}, ""},
	"cconfl-assignments": {"cconfl", "tiny", []int{2, 12, 16, 7}, "method=assignments"},
	"netdesign":          {"netdesign", "tiny", []int{5, 8, 11}, ""},
	"mrwadc":             {"mrwadc", "n20-q5-x3", []int{5, 7, 10}, "method=trees"},
	"hap":                {"hap", "b-20", []int{2, 5, 6}, ""},
	"sndp":               {"sndp", "se-i2", []int{4}, "method=columns bmax=0"},
	"ndpr":               {"ndpr", "konak1-40-5-30", []int{3}, "method=covers"},
	"tdo":                {"tdo", "tiny", []int{1}, ""},
	"tsptw":              {"tsptw", smallTour, []int{1, 2, 3, 4, 5, 6}, "labels=0"},
	"rdcstp":             {"rdcstp", "tc-10-15", []int{1}, "method=refine"},
	"dndpr":              {"dndpr", "optical-20", []int{2, 1}, ""},
	"ptpsp":              {"ptpsp", "hard-100", []int{3, 1}, "method=orders"},
	"ptpsp-buckets":      {"ptpsp", "tiny", []int{1, 5, 6}, "method=buckets"},
	"darp":               {"darp", "30n-4k", []int{1, 2, 3}, "method=benders fleet_percent=25"},
}

const (
	// treeless is the kind that has no exact method. It is paused at its first solution, and ends at treelessLimit seconds.
	treeless      = "tdo"
	treelessLimit = "1.5"
	// smallCube and smallTour stand in for families, as those of their kinds either need no tree or need minutes.
	smallCube = "small-cube"
	smallTour = "small-tour"
	// keepSlots is enough for slots to idle, so that a tree is divided early.
	keepSlots = 4
)

// keeper makes the jobs of a data folder.
type keeper struct {
	// release is the program to record, as a client of server.
	release program.Command
	server  program.Server
	worker  *program.Process
	top     string
}

// go test ./cmd/coppice -run TestKeepADataFolder -keep NAME
func TestKeepADataFolder(t *testing.T) {
	k := keeper{release: releaseToKeep(t), top: t.TempDir()}
	data, results := filepath.Join(k.top, "data"), filepath.Join(k.top, "results")
	k.server = k.release.Listen(t, "serve", "--data", data, "--slots", "0")
	k.release.Env = []string{"COPPICE_SERVER=" + k.server.URL}
	join := []string{"worker", "--join", program.JoinFile(data), "--slots"}
	k.worker = k.release.Start(t, append(join, strconv.Itoa(keepSlots))...)

	kept := []keptJob{k.finished(t, "mip"), k.finished(t, "steiner")}
	for name, recipe := range pausedJobs {
		t.Run(name, func(t *testing.T) { kept = append(kept, k.paused(t, name, recipe)) })
	}
	slices.SortFunc(kept, func(a, b keptJob) int { return strings.Compare(a.File, b.File) })
	k.worker.Stop()
	k.worker = k.release.Start(t, append(join, "1")...)
	for i := range kept {
		kept[i].Left = status(t, k.server, kept[i].Left.ID)
		if kept[i].Divided && !divided(t, k.server, kept[i].Left.ID) {
			t.Errorf("the tree of %s was closed after all", kept[i].File)
		}
	}

	list, solu := tinySet(t, keptRuns/4)
	k.release.Run(t, "campaign", "run", list, "--solu", solu, "--seeds", "2", "--baseline", "--out", results, "--detach").Expect(t, 0)
	awaitRuns(t, k.server, results, keptRuns/2)
	k.worker.Kill()
	k.release.Run(t, "campaign", "report", results).Expect(t, 0, "is running")
	k.server.Stop().Expect(t, 0)

	text, err := json.MarshalIndent(kept, "", "  ")
	if err := errors.Join(err, os.WriteFile(filepath.Join(k.top, "jobs.json"), text, 0o600)); err != nil || t.Failed() {
		t.Fatal("the folder is incomplete:", err)
	}
	tar(t, "-czf", filepath.Join("testdata", *keep+".tar.gz"), "--exclude=secrets.json", "--exclude=join.env", "--exclude=report.html",
		"--numeric-owner", "-C", k.top, ".")
}

func (k keeper) finished(t *testing.T, kind string) keptJob {
	name := "finished-" + kind
	file := k.generate(t, name, kind, "tiny", 1)
	job := ended(t, k.release.Run(t, "submit", file, "--gap", "0", "--wait", "--json"), client.StatusOptimal)
	return keptJob{File: name, Left: job, Optimum: *job.Objective}
}

// paused leaves a job in the midst of its tree.
func (k keeper) paused(t *testing.T, name string, recipe pausedJob) keptJob {
	const rounds = 10
	for _, seed := range slices.Repeat(recipe.seeds, rounds) {
		problem := []string{k.generate(t, name, recipe.kind, recipe.family, seed), "--kind", recipe.kind, "--gap", "0", "--json"}
		if recipe.kind == treeless {
			problem = append(problem, "--time-limit", treelessLimit)
		}
		for _, option := range strings.Fields(recipe.options) {
			problem = append(problem, "--set", option)
		}
		job := program.JSON[client.Job](t, k.release.Run(t, append([]string{"submit"}, problem...)...).Expect(t, 0))
		if !k.pauseWhenRipe(t, name, job.ID) {
			k.release.Run(t, "delete", job.ID).Expect(t, 0)
			continue
		}
		if recipe.kind == treeless {
			return keptJob{File: name, Left: job}
		}
		whole := ended(t, k.release.Run(t, append([]string{"solve", "--slots", "1"}, problem...)...), client.StatusOptimal)
		left := status(t, k.server, job.ID)
		t.Logf("seed %d is left at %v with %d open nodes; its optimum %v takes %d nodes", seed, *left.Objective, left.OpenNodes, *whole.Objective, whole.Nodes)
		return keptJob{File: name, Left: job, Optimum: *whole.Objective, Divided: true}
	}
	t.Fatal("every seed is too easy to pause")
	return keptJob{}
}

// pauseWhenRipe reports whether it could pause the job before its end. Small jobs end within their first task, so it lets
// the slots run only in short bursts. They then spend their budgets, and hand back nodes, as on a far larger problem.
func (k keeper) pauseWhenRipe(t *testing.T, name, id string) bool {
	const burst, rest = 200 * time.Microsecond, 20 * time.Millisecond
	cluster := connect(t, k.server)
	var slots []int
	signal := func(signal syscall.Signal) {
		for _, pid := range slots {
			_ = syscall.Kill(pid, signal) // A slot may have ended meanwhile.
		}
	}
	defer signal(syscall.SIGCONT)
	for {
		slots = k.worker.Slots()
		signal(syscall.SIGCONT)
		time.Sleep(burst)
		if name != treeless {
			signal(syscall.SIGSTOP)
		}
		time.Sleep(rest)
		job, err := cluster.Job(t.Context(), id)
		if err != nil || job.Status.Ended() {
			return false
		}
		if k.ripe(t, name, job) {
			break
		}
	}
	if _, err := cluster.Pause(t.Context(), id); err != nil {
		return false
	}
	// The last results of its tasks may yet close the tree.
	signal(syscall.SIGCONT)
	testkit.Eventually(t, "the slots are idle", func() bool {
		workers, err := cluster.Workers(t.Context())
		return err == nil && workers[0].Busy == 0
	})
	job := status(t, k.server, id)
	return job.Status == client.StatusPaused && k.ripe(t, name, job)
}

// ripe reports whether a job has the state that is worth keeping.
func (k keeper) ripe(t *testing.T, name string, job client.Job) bool {
	switch {
	case job.Objective == nil:
		return false
	case name == treeless:
		return true
	}
	return divided(t, k.server, job.ID)
}

// generate writes an instance into the archive's folder, and returns its path.
func (k keeper) generate(t *testing.T, name, kind, family string, seed int) string {
	path := filepath.Join(k.top, name)
	var text string
	switch random := rand.New(rand.NewPCG(uint64(seed), 0)); family {
	case smallCube:
		text = steinerCube(random)
	case smallTour:
		text = tourWithWindows(random)
	default:
		text = k.release.Run(t, "generate", kind, "--family", family, "--seed", strconv.Itoa(seed)).Expect(t, 0).Stdout
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// steinerCube is three quarters of a hypercube of five dimensions, in which every other corner is a terminal.
func steinerCube(random *rand.Rand) string {
	const corners, dimensions = 24, 5
	var edges, terminals []string
	for v := range corners {
		if bits.OnesCount(uint(v))%2 != 0 {
			continue
		}
		terminals = append(terminals, fmt.Sprintln("T", v+1))
		for d := range dimensions {
			if w := v ^ 1<<d; w < corners {
				edges = append(edges, fmt.Sprintln("E", v+1, w+1, 100+random.IntN(11)))
			}
		}
	}
	return fmt.Sprintf("33D32945 STP File\nSECTION Graph\nNodes %d\nEdges %d\n%sEND\nSECTION Terminals\nTerminals %d\n%sEND\nEOF\n",
		corners, len(edges), strings.Join(edges, ""), len(terminals), strings.Join(terminals, ""))
}

// tourWithWindows has random travel times, and wide windows around the times of the tour that takes the nodes in order.
func tourWithWindows(random *rand.Rand) string {
	const nodes, longest, slack = 20, 50, 80
	times, windows, now := fmt.Sprintln(nodes), fmt.Sprintln(0, nodes*longest), 0
	for from := range nodes {
		for to := range nodes {
			travel := 1 + random.IntN(longest)
			times += fmt.Sprint(travel, " ")
			if to == from+1 {
				now += travel
				windows += fmt.Sprintln(max(now-slack, 0), now+slack)
			}
		}
		times += "\n"
	}
	return times + windows
}

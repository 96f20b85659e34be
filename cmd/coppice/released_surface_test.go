package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

// surface is what users' scripts can depend on, as a set of lines. It is found by running a program, so that any release
// can be recorded.
type surface map[string]bool

func (s surface) add(format string, args ...any) { s[fmt.Sprintf(format, args...)] = true }

func TestReleasedSurfaceOnlyGrows(t *testing.T) {
	t.Parallel()
	today := survey(t, program.Command{})
	for _, list := range records(t, "surface/*.txt") {
		for line := range strings.Lines(readFile(t, list)) {
			if line = strings.TrimSpace(line); !today.covers(line) {
				t.Errorf("today's program lacks this line of %s: %s", list, line)
			}
		}
	}
}

// go test ./cmd/coppice -run TestKeepTheSurface -keep NAME
func TestKeepTheSurface(t *testing.T) {
	lines := slices.Sorted(maps.Keys(survey(t, releaseToKeep(t))))
	if err := os.WriteFile(filepath.Join("testdata", "surface", *keep+".txt"), []byte(strings.Join(lines, "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}

var rangeOfOption = regexp.MustCompile(`^(option .* a (?:whole )?number) (?:from|of at least) (\S+)(?: to (\S+))?$`)

// covers reports whether the surface has a line, or a wider range for the same option.
func (s surface) covers(line string) bool {
	option, least, most := optionRange(line)
	if option == "" {
		return s[line]
	}
	for other := range s {
		if same, low, high := optionRange(other); same == option {
			return low <= least && most <= high
		}
	}
	return false
}

func optionRange(line string) (option string, least, most float64) {
	match := rangeOfOption.FindStringSubmatch(line)
	if match == nil {
		return "", 0, 0
	}
	least, _ = strconv.ParseFloat(match[2], 64)
	most, err := strconv.ParseFloat(match[3], 64)
	if err != nil {
		most = math.Inf(1)
	}
	return match[1], least, most
}

func survey(t *testing.T, release program.Command) surface {
	s := surface{}
	s.addCommand(t, release)
	s.addKinds(t, release)
	server := release.Listen(t, "serve", "--data", t.TempDir(), "--slots", "1")
	s.addRoutes(t, server)
	s.addOutputs(t, release, server)
	s.addMetrics(t, server)
	return s
}

var (
	commandInHelp  = regexp.MustCompile(`(?m)^  ([a-z]+) +[A-Z]`)
	flagInHelp     = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)( \S)?`)
	variableInHelp = regexp.MustCompile(`COPPICE_[A-Z_]+`)
)

// addCommand adds a command with its flags and variables, and the commands below it.
func (s surface) addCommand(t *testing.T, release program.Command, words ...string) {
	help := release.Run(t, append(slices.Clone(words), "--help")...).Expect(t, 0).Stdout
	command := strings.Join(append([]string{"coppice"}, words...), " ")
	s.add("command %s", command)
	for _, flag := range flagInHelp.FindAllStringSubmatch(help, -1) {
		short, long, value := flag[1], flag[2], ""
		if flag[3] != "" {
			value = " VALUE"
		}
		s.add("flag %s %s%s", command, long, value)
		if short != "" {
			s.add("flag %s %s%s", command, short, value)
		}
	}
	for _, variable := range variableInHelp.FindAllString(help, -1) {
		s.add("variable %s", variable)
	}
	if !strings.Contains(help, "[command]") {
		return
	}
	_, listing, _ := strings.Cut(help, "\nExamples:")
	for _, below := range commandInHelp.FindAllStringSubmatch(listing, -1) {
		s.addCommand(t, release, append(slices.Clone(words), below[1])...)
	}
}

func (s surface) addKinds(t *testing.T, release program.Command) {
	for _, kind := range program.JSON[struct{ Kinds []kindEntry }](t, release.Run(t, "kinds", "--json")).Kinds {
		for _, family := range kind.Families {
			s.add("family %s %s", kind.Name, family.Name)
		}
		for _, option := range kind.Options {
			choices, isChoice := strings.CutPrefix(option.Values, "one of ")
			if !isChoice {
				s.add("option %s %s is %s", kind.Name, option.Key, option.Values)
				continue
			}
			for choice := range strings.SplitSeq(choices, ", ") {
				s.add("option %s %s=%s", kind.Name, option.Key, choice)
			}
		}
	}
}

// apiSchema is the part of an OpenAPI schema that a client depends on.
type apiSchema struct {
	Ref        string `json:"$ref"`
	Type       any
	Enum       []string
	Properties map[string]apiSchema
	Items      *apiSchema
}

// addRoutes reads the server's description of itself, which the tests of package api hold to the real routes and types.
func (s surface) addRoutes(t *testing.T, server program.Server) {
	var document struct {
		Paths      map[string]map[string]json.RawMessage
		Components struct{ Schemas map[string]apiSchema }
	}
	_, text := program.Get(t, server.URL+"/v1/openapi.json")
	if err := json.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err)
	}
	for path, operations := range document.Paths {
		delete(operations, "parameters")
		for method := range operations {
			s.add("route %s %s", strings.ToUpper(method), path)
		}
	}
	for name, schema := range document.Components.Schemas {
		s.addSchema(name, schema)
	}
}

func (s surface) addSchema(path string, schema apiSchema) {
	if schema.Ref != "" {
		schema.Type = filepath.Base(schema.Ref)
	}
	s.add("field %s is %v", path, schema.Type)
	for _, value := range schema.Enum {
		s.add("field %s may be %s", path, value)
	}
	for name, property := range schema.Properties {
		s.addSchema(path+"."+name, property)
	}
	if schema.Items != nil {
		s.addSchema(path+"[]", *schema.Items)
	}
}

// addOutputs adds the fields that commands print with --json, and the columns of a campaign's table.
func (s surface) addOutputs(t *testing.T, release program.Command, server program.Server) {
	release.Dir = t.TempDir()
	run := func(name string, args ...string) map[string]any {
		output := program.JSON[map[string]any](t, release.Run(t, slices.Concat(strings.Fields(name), args, []string{"--json"})...))
		s.addFields("output of "+name+": ", output)
		return output
	}
	run("version")
	run("setup", "--check")
	run("kinds")
	run("kinds mip")
	run("generate mip", "--output", "tiny.mps")
	run("export", workshop, "--output", "workshop.mps")
	run("solve", workshop, "--slots", "1", "--solution", "best.sol")
	run("simulate", workshop, "--slots", "1")
	run("check", workshop, "best.sol")
	run("check", workshop, program.WriteFile(t, "bad.sol", "=infeas=\n"))
	run("check", "absent.lp", "best.sol")

	release.Env = []string{"COPPICE_SERVER=" + server.URL}
	id := fmt.Sprint(run("submit", program.Endless(t))["job"])
	for _, command := range []string{"status", "pause", "resume", "cancel", "watch", "result"} {
		run(command, id)
	}
	run("jobs")
	run("delete", id)

	list, solu := tinySet(t, 1)
	run("campaign run", list, "--solu", solu, "--baseline", "--out", "results")
	run("workers")
	run("campaign status")
	run("campaign status", "results")
	run("campaign report", "results")
	run("campaign compare", "results", "results", "--first", "baseline", "--second", "default")
	run("campaign delete", "results")
	header, _, _ := strings.Cut(readFile(t, filepath.Join(release.Dir, "results", "runs.csv")), "\n")
	for column := range strings.SplitSeq(header, ",") {
		s.add("column of runs.csv: %s", column)
	}
}

// addFields adds the path of each field. A job's own fields vary with its luck, and addRoutes has them all.
func (s surface) addFields(path string, value any) {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			s.addFields(path+"[]", item)
		}
	case map[string]any:
		_, isJob := value["open_nodes"]
		if isJob {
			s.add("%s is a Job", strings.TrimSpace(path))
		}
		for name, field := range value {
			if !isJob || !s.describes("Job."+name) {
				s.add("%s.%s", path, name)
				s.addFields(path+"."+name, field)
			}
		}
	}
}

func (s surface) describes(field string) bool {
	for line := range s {
		if strings.HasPrefix(line, "field "+field+" is ") {
			return true
		}
	}
	return false
}

var (
	metricType   = regexp.MustCompile(`(?m)^# TYPE (coppice_\w+) (\w+)`)
	metricSample = regexp.MustCompile(`(?m)^(coppice_\w+)\{(.*)\}`)
	metricLabel  = regexp.MustCompile(`(\w+)="([^"]*)"`)
)

// addMetrics needs a server that has run a task, as some counters appear only then.
func (s surface) addMetrics(t *testing.T, server program.Server) {
	var page string
	testkit.Eventually(t, "the worker has counted a task", func() bool {
		_, page = program.Get(t, server.URL+"/metrics")
		return strings.Contains(page, "coppice_worker_task_seconds_total{")
	})
	for _, metric := range metricType.FindAllStringSubmatch(page, -1) {
		s.add("metric %s is a %s", metric[1], metric[2])
	}
	for _, sample := range metricSample.FindAllStringSubmatch(page, -1) {
		for _, label := range metricLabel.FindAllStringSubmatch(sample[2], -1) {
			s.add("metric %s has the label %s", sample[1], label[1])
			// Which values a worker's labels have taken depends on the tasks that it happened to get.
			if !strings.HasPrefix(sample[1], "coppice_worker_") {
				s.add("metric %s has %s", sample[1], label[0])
			}
		}
	}
}

// Package deploy_test holds the deployment files, and the pages about them, against the real program.
package deploy_test

import (
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

var (
	// A call begins a line, a substitution, a code span or a RUN, or names the program by its path.
	call     = regexp.MustCompile("(?m)(?:^ *|\\$\\(|`|RUN |bin/)coppice\"? +([a-z][^|;&>#)`\n]*)")
	variable = regexp.MustCompile(`\bCOPPICE_[A-Z_]+`)
	metric   = regexp.MustCompile(`\bcoppice_[a-z_]+`)
	route    = regexp.MustCompile(`(?:GET |metrics_path: |:742\d)(/[\w/.]+)`)
	// Other programs' flags are always written with the program's name before them.
	lonelyFlag = regexp.MustCompile("`(--[a-z-]+)")
	helpedFlag = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[a-z-]+)`)
	exported   = regexp.MustCompile(`(?m)^# TYPE (coppice_\w+)`)
	expansion  = regexp.MustCompile(`\$(\{.*\}|\(\w+\)|\w+|@)`)
)

// uses is what one file asks of the program.
type uses struct {
	calls                             [][]string
	flags, variables, metrics, routes []string
}

func captures(pattern *regexp.Regexp, text string) (found []string) {
	for _, match := range pattern.FindAllStringSubmatch(text, -1) {
		found = append(found, match[len(match)-1])
	}
	return found
}

func read(t *testing.T, path string) uses {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(string(content), "\\\n", " ")
	u := uses{
		flags: captures(lonelyFlag, text), variables: captures(variable, text),
		metrics: captures(metric, text), routes: captures(route, text),
	}
	for _, line := range captures(call, text) {
		u.calls = append(u.calls, strings.Fields(line))
	}
	if filepath.Ext(path) != ".yaml" {
		return u
	}
	for decoder := yaml.NewDecoder(strings.NewReader(string(content))); ; {
		var document any
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return u
		} else if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		u.addContainers(document, false)
	}
}

// addContainers finds the arguments and probes of our image, in Compose's form and in that of Kubernetes.
func (u *uses) addContainers(node any, ours bool) {
	switch node := node.(type) {
	case []any:
		for _, child := range node {
			u.addContainers(child, ours)
		}
	case map[string]any:
		ours = ours || node["image"] == "coppice"
		for key, child := range node {
			switch {
			case ours && (key == "args" || key == "command"):
				var words []string
				for _, word := range child.([]any) {
					words = append(words, word.(string))
				}
				u.calls = append(u.calls, words)
			case ours && key == "httpGet":
				u.routes = append(u.routes, child.(map[string]any)["path"].(string))
			default:
				u.addContainers(child, ours)
			}
		}
	}
}

func files(t *testing.T) []string {
	t.Helper()
	paths := []string{"../docs/cluster.md", "../docs/deploy.md"}
	err := filepath.WalkDir(".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() && filepath.Ext(path) != ".go" && entry.Name()[0] != '.' {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}

func TestFilesUseOnlyWhatTheProgramHas(t *testing.T) {
	server := program.Serve(t, t.TempDir(), "--slots", "1")
	// A worker's counters appear with its first task.
	server.Run(t, "submit", program.Example("workshop.lp"), "--wait").Expect(t, 0)
	var metrics []string
	testkit.Eventually(t, "a task has been counted", func() bool {
		_, page := program.Get(t, server.URL+"/metrics")
		metrics = captures(exported, page)
		return slices.Contains(metrics, "coppice_worker_task_seconds_total")
	})

	var help strings.Builder
	all := map[string]uses{}
	for _, path := range files(t) {
		all[path] = read(t, path)
		for _, words := range all[path].calls {
			// A subtest each, since a test that fails prints the output of all its processes.
			t.Run(path, func(t *testing.T) {
				var args []string
				for _, word := range words {
					args = append(args, expansion.ReplaceAllString(strings.Trim(word, `"'`), "1"))
				}
				// With --help the program parses every flag and its value, and then starts nothing.
				help.WriteString(program.Run(t, append(args, "--help")...).Expect(t, 0).Stdout)
			})
		}
	}
	flags, variables := captures(helpedFlag, help.String()), captures(variable, help.String())

	for path, u := range all {
		for _, names := range []struct{ used, known []string }{{u.flags, flags}, {u.variables, variables}, {u.metrics, metrics}} {
			for _, name := range names.used {
				if !slices.Contains(names.known, name) {
					t.Errorf("%s: the program has no %s", path, name)
				}
			}
		}
		for _, route := range u.routes {
			if status, _ := program.Get(t, server.URL+route); status != http.StatusOK {
				t.Errorf("%s: GET %s gives %d", path, route, status)
			}
		}
	}

	// A file in which the patterns above found nothing would pass unread.
	withoutCalls := []string{"highs-parts.txt", "compose/nats.conf", "kubernetes/nats.yaml", "kubernetes/redis.yaml", "kubernetes/scaling.yaml"}
	for path, u := range all {
		if len(u.calls) == 0 && !slices.Contains(withoutCalls, path) {
			t.Errorf("%s: found no call of the program", path)
		}
	}
	if len(all["kubernetes/scaling.yaml"].metrics) == 0 || len(all["kubernetes/coordinator.yaml"].routes) == 0 {
		t.Error("found no metric to scale on, or no probe")
	}
}

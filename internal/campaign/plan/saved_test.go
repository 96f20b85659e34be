package plan

import (
	"errors"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/verdict"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/saved"
	"github.com/coppice-solver/coppice/jobs/kinds"
	"github.com/coppice-solver/coppice/shared/input"
)

const (
	listText     = "# Zürich's models\na.lp\n café # no ending\n"
	soluText     = "# Zürich's values\n=opt=  a  1\n=best= café 2\n=bestdual= café 2.5\n"
	campaignText = `# Zürich's study
version: 1
name: étude
instances:
  - a.lp
  - {kind: mip, family: tiny, seeds: [4]}
  - path: café.lp
    kind: mip
time_limit: 2m
configs:
  - name: exact
    gap: 0
    set:
      lns: on
`
)

// amongModels moves into a folder with the models that the texts name. Standard input has no other folder than the current one.
func amongModels(tb testing.TB) {
	tb.Chdir(tb.TempDir())
	if err := errors.Join(os.WriteFile("a.lp", []byte(small), 0o600), os.WriteFile("café.lp", []byte(other), 0o600)); err != nil {
		tb.Fatal(err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	amongModels(t)
	runs := func(path string) (any, error) {
		request, err := Load(path)
		if err != nil {
			return nil, err
		}
		p, err := request.Prepare(t.Context(), kinds.All)
		if err != nil {
			return nil, err
		}
		return client.CampaignPlan{Instances: p.Instances, Configs: p.Configs, Runs: p.Runs}, nil
	}
	keywords := regexp.MustCompile(`=[a-z]+=|\b(version|name|instances|kind|mip|family|seeds|path|time_limit|configs|gap|set)\b`)
	for _, file := range []struct {
		name, text string
		read       func(path string) (any, error)
	}{
		{"set.test", listText, runs},
		{"study.yaml", campaignText, runs},
		{"values.solu", soluText, func(path string) (any, error) { return verdict.ReadSolu(path) }},
	} {
		want, err := file.read(saved.Way{}.Write(t, ".", file.name, file.text))
		if err != nil {
			t.Fatal(err)
		}
		for _, way := range saved.Ways(keywords) {
			t.Run(file.name+"/"+way.Name, func(t *testing.T) {
				if got, err := file.read(way.Write(t, ".", file.name, file.text)); err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("got %+v and %v\nwant %+v", got, err, want)
				}
			})
		}
	}
}

func TestTabsOfDoubtfulWidthAreRefused(t *testing.T) {
	_, err := prepare(t, "c.yaml", map[string]string{"a.lp": small, "c.yaml": "instances: a.lp\nconfigs:\n- name: a\n  set:\n\tgap: 0\n"})
	if err == nil || !strings.Contains(err.Error(), "c.yaml:5: ") || !strings.Contains(err.Error(), "width of a tab") {
		t.Errorf("got %v", err)
	}
}

func TestAModelIsNotTakenForACampaignFile(t *testing.T) {
	p, err := prepare(t, "model", map[string]string{"model": "Minimize\n x\nSubject To\ninstances: x >= 1\nEnd\n"})
	expectInstances(t, p, err, "model")
}

func FuzzFiles(f *testing.F) {
	for _, text := range []string{listText, soluText, campaignText, "instances: &a ['*.lp']\nconfigs:\n\t- grid: {slots: [1, 2], lns: *a}\n"} {
		f.Add(text)
	}
	folder := f.TempDir()
	for name, text := range map[string]string{"a.lp": small, "café.lp": other} {
		saved.Way{}.Write(f, folder, name, text)
	}
	// Paths must stay inside the folder, also once YAML's escapes and its binary type are undone.
	leaves := regexp.MustCompile(`[/\\!]|\.\.`)
	f.Fuzz(func(t *testing.T, text string) {
		path := saved.Way{}.Write(t, folder, "file", text)
		content, err := input.ReadFile(path, 1<<16)
		if err != nil || leaves.Match(content) {
			return
		}
		testkit.Frugal(t, len(content), func() {
			_, asCampaign := readFile(path, content)
			_, asList := readList(path, content)
			_, asSolu := verdict.ReadSolu(path)
			for _, err := range []error{asCampaign, asList, asSolu} {
				if _, located := errors.AsType[*input.Error](err); err != nil && !located {
					t.Errorf("the error names no file: %v", err)
				}
			}
		})
	})
}

package plan

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

const (
	small = "Minimize\n x\nSubject To\n x >= 1\nEnd\n"
	other = "Maximize\n x\nSubject To\n x <= 2\nEnd\n"
)

// prepare writes files into a folder whose name looks like a pattern, and prepares the campaign of one.
func prepare(t *testing.T, target string, files map[string]string) (*Prepared, error) {
	t.Helper()
	root := filepath.Join(t.TempDir(), "my [sets]")
	for name, text := range files {
		path := filepath.Join(root, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
			t.Fatal("cannot write", name)
		}
	}
	request, err := Load(filepath.Join(root, target))
	if err != nil {
		return nil, err
	}
	return request.Prepare(t.Context(), kinds.All)
}

func expectInstances(t *testing.T, p *Prepared, err error, want ...string) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, instance := range p.Instances {
		got = append(got, instance.Name)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got the instances %q, want %q", got, want)
	}
}

func TestListsAndFolders(t *testing.T) {
	files := map[string]string{
		"a.lp": small, "b.1.lp": other, "c d.lp": small, "sub/e.lp": small, "sub/a.lp": other, "a.sol": "", "README": "", ".hidden": "",
		"set.test":   "# a list\r\n a\r\n\r\nb.1\ninstances/elsewhere/c d.lp.gz\nsub\\e.lp # last\n./a.lp",
		"twins.test": "a.lp\nsub/a.lp\n", "bad.test": "a\nsub/b.1\n",
	}
	p, err := prepare(t, "set.test", files)
	expectInstances(t, p, err, "a", "b.1", "c d", "e")
	p, err = prepare(t, ".", files)
	expectInstances(t, p, err, "a", "b.1", "c d")
	p, err = prepare(t, "twins.test", files)
	expectInstances(t, p, err, "my [sets]/a.lp", "sub/a.lp")
	if _, err = prepare(t, "bad.test", files); err == nil || !strings.Contains(err.Error(), "bad.test:2: ") {
		t.Errorf("got %v", err)
	}
	files["a.lp"], files["b.1.lp"] = "Minimize\n x\nSubject To\n x >= >=\n", ""
	if _, err = prepare(t, ".", files); err == nil || !strings.Contains(err.Error(), "a.lp:4: ") || !strings.Contains(err.Error(), "b.1.lp") {
		t.Errorf("every bad file should be named: %v", err)
	}
}

func TestACampaignFile(t *testing.T) {
	p, err := prepare(t, "c.yaml", map[string]string{"m/a.lp": small, "m/b.lp": other, "v.solu": "=opt= b 2", "c.yaml": `
instances: [m/*.lp, {kind: mip, family: tiny, seeds: [4]}]
solu: v.solu
time_limit: 2m
set: {lns: off}
seeds: 2
configs:
  - {name: exact, gap: 0, set: {lns: on}}
  - grid: {slots: [1, 4], presolve: [on, off]}
`})
	expectInstances(t, p, err, "a", "b", "mip-tiny-4")
	var got []string
	for _, config := range p.Configs {
		got = append(got, config.Name+": "+Describe(config))
	}
	if len(p.Runs) != 3*5*2 || got[0] != "exact: time limit 120 s, gap 0, slots 1, lns=on" ||
		got[3] != "slots=4 presolve=on: time limit 120 s, gap 0.0001, slots 4, lns=off, presolve=on" {
		t.Errorf("got %d runs of %q", len(p.Runs), got)
	}
	if b := p.Instances[1]; b.Sense != client.Maximize || *b.Reference.Objective != 2 || len(p.Warnings) != 1 {
		t.Errorf("got %+v and the warnings %q", b, p.Warnings)
	}
}

func TestFaultsOfACampaignFileHaveTheirLine(t *testing.T) {
	for _, line := range []string{
		"timelimit: 5", "time_limit: soon", "time_limit:", "gap: 5", "gap: 1%", "slots: 0", "seeds: 0", "seeds: [1, 1]", "seeds: -1", "version: 2",
		"instances: a.lp", "set: [lns]", "configs: [{name: a, sett: {}}]", "configs: [{name: a, set: {nope: 1}}]", "configs: [{slots: 2}]",
		"configs: [{name: a}, {name: a}]", "configs: [{grid: {lns: []}}]", "configs: [{grid: {lns: [maybe]}}]", "name: a: b", "tolerance: 0",
	} {
		_, err := prepare(t, "c.yaml", map[string]string{"a.lp": small, "c.yaml": "instances: a.lp\n" + line})
		if err == nil || !strings.Contains(err.Error(), "c.yaml:2: ") {
			t.Errorf("%q: got %v", line, err)
		}
	}
}

func TestANameKeepsItsMeaningOnceItHasRuns(t *testing.T) {
	build := func(hash string, limit float64, seed uint64, reference client.Status) *Plan {
		p, err := New(client.CampaignPlan{
			Instances: []client.CampaignInstance{{Name: "a", Kind: "mip", Instance: client.Instance{Hash: hash}, Reference: client.Reference{Status: reference}}},
			Configs:   []client.CampaignConfig{{Name: "c", TimeLimit: limit, Slots: 1, Options: map[string]string{"lns": "on"}}},
			Runs:      []client.RunID{{Instance: "a", Config: "c", Seed: seed}},
		})
		if err != nil {
			t.Fatal(err)
		}
		return p
	}
	first, all, none := build("h", 5, 0, client.StatusInfeasible), func(string) bool { return true }, func(string) bool { return false }
	if key := first.Key(first.Runs[0]); key != "806139349ca709e0" {
		t.Errorf("the key is now %s, so stored runs would no longer be found", key)
	}
	if merged, err := first.Extend(build("h", 5, 1, ""), all); err != nil || len(merged.Runs) != 2 || merged.Instances[0].Reference.Status == "" {
		t.Errorf("got %+v, %v", merged, err)
	}
	for _, changed := range []*Plan{build("other", 5, 1, ""), build("h", 6, 1, "")} {
		if _, err := first.Extend(changed, all); client.CodeOf(err) != client.CodeConflict {
			t.Errorf("got %v", err)
		}
		if merged, err := first.Extend(changed, none); err != nil || len(merged.Runs) != 1 {
			t.Errorf("without recorded runs: got %+v, %v", merged, err)
		}
	}
}

func TestOptionsThatChangeTheProblemAndOptionsOfOneInstance(t *testing.T) {
	p, err := prepare(t, "c.yaml", map[string]string{"v.solu": "=opt= net gamma=2 7", "c.yaml": `
solu: v.solu
instances:
  - {kind: netdesign, family: tiny, seeds: 1, name: net}
  - {kind: netdesign, family: tiny, seeds: 1, name: fixed, group: own, set: {gamma: 1}}
configs:
  - grid: {gamma: [0, 1, 2]}
`})
	expectInstances(t, p, err, "net", "fixed")
	net, fixed := p.Instances[0].Variants, p.Instances[1].Variants
	if len(net) != 2 || net["gamma=1"].Hash == net["gamma=2"].Hash || *net["gamma=2"].Reference.Objective != 7 || fixed["gamma=2"].Hash != net["gamma=1"].Hash {
		t.Errorf("got the variants %v and %v", net, fixed)
	}
	if last := p.Spec(p.Runs[5]); last.Options["gamma"] != "1" || p.Configs[2].Options["gamma"] != "2" || p.Instances[1].Group != "own" {
		t.Errorf("got %+v", last)
	}
	later, err := prepare(t, "c.yaml", map[string]string{"c.yaml": `
instances: {kind: netdesign, family: tiny, seeds: 1, name: net}
configs: {grid: {gamma: [3]}}
`})
	expectInstances(t, later, err, "net")
	all := func(string) bool { return true }
	merged, err := p.Extend(later.Plan, all)
	if err != nil || len(merged.Instances[0].Variants) != 3 || merged.Instances[0].Variants["gamma=2"] != net["gamma=2"] {
		t.Fatalf("got %+v, %v", merged, err)
	}
	later.instances["net"] = client.CampaignInstance{Kind: "netdesign", Instance: p.Instances[0].Instance, Options: map[string]string{"gamma": "1"}}
	if _, err := p.Extend(later.Plan, all); client.CodeOf(err) != client.CodeConflict {
		t.Errorf("an instance with runs took other options: %v", err)
	}
	if _, err := prepare(t, "c.yaml", map[string]string{"a.lp": small, "c.yaml": "instances: {path: a.lp, set: {nope: 1}}"}); err == nil {
		t.Error("an instance took an unknown option")
	}
}

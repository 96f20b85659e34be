package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/console"
)

//go:embed page.html
var pageSource string

// The template is parsed on first use, as every start of the program would pay for it otherwise.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"figure": Figure, "number": console.Number, "describe": plan.Describe, "known": known, "exact": exact,
		"words":   func(value any) string { return strings.ReplaceAll(fmt.Sprint(value), "_", " ") },
		"colour":  func(i int) int { return i % colours },
		"percent": func(share *float64) string { return Figure(100 * orNaN(share)) },
	}).Parse(pageSource))
})

// Page returns the report as a web page that needs no other file.
func (a *Analysis) Page() ([]byte, error) {
	page := struct {
		*Analysis
		Overview, Progress []chart
		// Anchors has each instance's index in Progress.
		Anchors  map[string]int
		Machines []client.Machine
		Seeds    []uint64
		Failed   int
	}{Analysis: a, Overview: a.overview(), Anchors: map[string]int{}, Machines: Machines(a.Ended), Failed: a.Verdicts[client.VerdictFailed]}
	groups, seeds := ByInstance(a.Ended), map[uint64]bool{}
	for _, instance := range a.Instances {
		if runs := groups[instance.Name]; runs != nil {
			page.Anchors[instance.Name] = len(page.Progress)
			page.Progress = append(page.Progress, a.progress(instance.Name, runs))
		}
	}
	for _, run := range a.Runs {
		seeds[run.Seed] = true
	}
	page.Seeds = slices.Sorted(maps.Keys(seeds))
	var out bytes.Buffer
	err := pageTemplate().Execute(&out, page)
	return out.Bytes(), err
}

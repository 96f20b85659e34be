package report

import (
	"bytes"
	"compress/gzip"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"html/template"
	"maps"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/campaign/plan"
	"github.com/coppice-solver/coppice/internal/campaign/plot"
	"github.com/coppice-solver/coppice/internal/console"
)

// A browser takes seconds to lay out thousands of rows or charts. So the page shows this many at once, and holds the
// others packed until the reader asks for them.
const (
	rowsShown   = 100
	chartsShown = 24
)

//go:embed page.html
var pageSource string

// The template is parsed on first use, as every start of the program would pay for it otherwise.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"describe": plan.Describe, "words": words, "paged": pagedOf, "figure": figureOf,
	}).Parse(pageSource))
})

func words(value any) string { return strings.ReplaceAll(fmt.Sprint(value), "_", " ") }

// paged is a table with only its first rows. If it has more, Packed has all but the headings.
type paged struct {
	Table
	Total  int
	Packed template.HTML
}

func pagedOf(t Table) paged {
	p := paged{Table: t, Total: len(t.Rows) - 1}
	if p.Total > rowsShown {
		p.Rows, p.Packed = t.Rows[:1+rowsShown], pack(t.Rows[1:])
	}
	return p
}

// pack returns an element that holds lists of text for the page's script: as JSON, compressed, in base 64.
func pack[T []string | [][]string](value T) template.HTML {
	var out bytes.Buffer
	compressor, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed) // The level is valid, and a buffer takes everything.
	encoder := json.NewEncoder(compressor)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value)
	_ = compressor.Close()
	return template.HTML(`<script type="text/plain">` + base64.StdEncoding.EncodeToString(out.Bytes()) + "</script>")
}

func figureOf(c plot.Chart) template.HTML {
	content := `<p class="note">No run has a solution or a bound.</p>`
	if len(c.Lines) > 0 {
		content = string(c.SVG())
	}
	return template.HTML("<figure><figcaption>" + html.EscapeString(console.Clean(c.Title)) + "</figcaption>" + content + "</figure>")
}

// gallery has the charts of bounds over time, one for each instance that has runs.
type gallery struct {
	Total int
	First []plot.Chart
	// Names lists the instances. Sheets has their figures, packed in sets of chartsShown, unless First has them all.
	Names  template.HTML
	Sheets []template.HTML
}

func (a *Analysis) gallery() gallery {
	names := []string{}
	for _, instance := range a.Instances {
		if a.byInstance[instance.Name] != nil {
			names = append(names, instance.Name)
		}
	}
	g := gallery{Total: len(names), Names: pack(names)}
	for _, name := range names[:min(len(names), chartsShown)] {
		g.First = append(g.First, a.progress(name))
	}
	if len(names) <= chartsShown {
		return g
	}
	sheets := slices.Collect(slices.Chunk(names, chartsShown))
	g.Sheets = make([]template.HTML, len(sheets))
	var painters errgroup.Group
	painters.SetLimit(runtime.GOMAXPROCS(0))
	for i, sheet := range sheets {
		painters.Go(func() error {
			var figures []string
			for _, name := range sheet {
				figures = append(figures, string(figureOf(a.progress(name))))
			}
			g.Sheets[i] = pack(figures)
			return nil
		})
	}
	_ = painters.Wait() // None fails.
	return g
}

// Page returns the report as a web page that needs no other file.
func (a *Analysis) Page() ([]byte, error) {
	seeds := map[uint64]bool{}
	for _, run := range a.Runs {
		seeds[run.Seed] = true
	}
	var out bytes.Buffer
	err := pageTemplate().Execute(&out, struct {
		*Analysis
		Overview                []plot.Chart
		Gallery                 gallery
		RunTable, InstanceTable Table
		Machines                []client.Machine
		Seeds                   []uint64
		Failed                  int
		RowsShown, ChartsShown  int
	}{
		a, a.overview(), a.gallery(), a.runTable(), a.instanceTable(), Machines(a.Ended), slices.Sorted(maps.Keys(seeds)),
		a.Verdicts[client.VerdictFailed], rowsShown, chartsShown,
	})
	return out.Bytes(), err
}

func (a *Analysis) runTable() Table {
	t := Table{Name: "runs", Labels: 4}
	t.Add("Instance", "Configuration", "Status", "Verdict", "Seed", "Objective", "Bound", "Gap %", "Seconds", "Nodes", "Primal integral")
	for _, m := range a.Ended {
		job := m.Result
		t.Add(m.Instance, m.Config, words(job.Status), words(m.Verdict), strconv.FormatUint(m.Seed, 10), console.Number(job.Objective),
			console.Number(job.Bound), Figure(100*orNaN(job.Gap)), Figure(job.Seconds), strconv.FormatInt(job.Nodes, 10), Figure(m.Integral))
	}
	return t
}

func (a *Analysis) instanceTable() Table {
	t := Table{Name: "files", Labels: 8}
	t.Add("Instance", "Family", "Kind", "Size", "Sense", "Options", "Published", "SHA-256 as read")
	familyOf := families(a.Instances)
	for _, instance := range a.Instances {
		options := plan.Options(client.CampaignConfig{Options: instance.Options})
		t.Add(instance.Name, familyOf[instance.Name], instance.Kind, instance.Description, string(instance.Sense), strings.Join(options, ", "),
			string(instance.Reference.Status)+" "+exact(instance.Reference.Objective), fmt.Sprintf("%.16s", instance.Hash))
	}
	return t
}

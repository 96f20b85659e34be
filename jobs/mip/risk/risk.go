// Package risk finds the numbers of a model on which floating-point solvers go wrong.
//
// Solvers hold rows, bounds and integrality to about 1e-6 and reduced costs to 1e-7, all absolutely, and a float has 16
// digits. Each hazard is a way in which a model comes close to those limits.
package risk

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

// Report describes the numbers of a model.
type Report struct {
	Rows     int `json:"rows"`
	Columns  int `json:"columns"`
	Nonzeros int `json:"nonzeros"`
	// Integers includes the Binaries and the semi-integer columns, which also count as SemiContinuous.
	Integers       int `json:"integers"`
	Binaries       int `json:"binaries"`
	SemiContinuous int `json:"semi_continuous"`

	Ranges Ranges `json:"ranges"`
	Risky  bool   `json:"risky"`
	// Risks has an element for each hazard that the model shows, the worst first.
	Risks []Risk `json:"risks"`
}

// Ranges holds the range of each sort of number, or nil where there is none.
type Ranges struct {
	Coefficients *Range `json:"coefficients"`
	Costs        *Range `json:"costs"`
	Sides        *Range `json:"sides"`
	Bounds       *Range `json:"bounds"`
}

// Range is the least and the greatest size of some numbers, leaving out zeros and infinities.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// Risk is one hazard with the places that show it.
type Risk struct {
	// Hazard is a name for programs, and Title one for people.
	Hazard string `json:"hazard"`
	Title  string `json:"title"`
	// Advice says what can go wrong, and what a modeller can do about it.
	Advice string `json:"advice"`
	// Count is the number of places, of which Places has the worst.
	Count  int     `json:"count"`
	Places []Place `json:"places"`
}

// Place is a row, a column, or a column in a row. The names are the user's text as it is.
type Place struct {
	Row    string `json:"row,omitempty"`
	Column string `json:"column,omitempty"`
	// Detail gives the numbers at fault, and quotes any name in it.
	Detail string `json:"detail"`
}

// String names the place on one line, whatever its names hold.
func (p Place) String() string {
	switch {
	case p.Column == "":
		return "row " + input.Quote(p.Row)
	case p.Row == "":
		return "column " + input.Quote(p.Column)
	}
	return "row " + input.Quote(p.Row) + ", column " + input.Quote(p.Column)
}

// Inspect reports on a valid model, with at most the given number of places for each hazard. It takes a few passes
// over the matrix.
func Inspect(m *model.Model, places int) Report {
	report := Report{
		Rows: m.NumRows(), Columns: m.NumCols(), Nonzeros: len(m.Value), Risks: []Risk{},
		Ranges: Ranges{rangeOf(m.Value), rangeOf(m.Cost), rangeOf(m.RowLower, m.RowUpper), rangeOf(m.Lower, m.Upper)},
	}
	for j, t := range m.Type {
		if t.Integral() {
			report.Integers++
		}
		if t == model.Integer && m.Lower[j] == 0 && m.Upper[j] == 1 {
			report.Binaries++
		}
		if t.Semi() {
			report.SemiContinuous++
		}
	}
	findings := survey(m)
	slices.SortStableFunc(findings, func(a, b finding) int { return cmp.Compare(b.excess, a.excess) })
	for _, f := range findings {
		k := slices.IndexFunc(report.Risks, func(r Risk) bool { return r.Hazard == f.hazard.name })
		if k < 0 {
			k = len(report.Risks)
			report.Risks = append(report.Risks, Risk{Hazard: f.hazard.name, Title: f.hazard.title, Advice: f.hazard.advice})
		}
		risk := &report.Risks[k]
		risk.Count++
		if risk.Count <= places {
			risk.Places = append(risk.Places, Place{nameOf(m.RowNames, f.row), nameOf(m.ColNames, f.column), f.detail()})
		}
	}
	report.Risky = len(findings) > 0
	return report
}

// Assess reports whether a valid model is risky. If so, it names the worst places in a phrase for a warning, such as
// `big M in row "link", column "open" and 3 more; tiny cost in column "x"`.
func Assess(m *model.Model) (worst string, risky bool) {
	const hazardsNamed = 3
	report := Inspect(m, 1)
	var parts []string
	for _, risk := range report.Risks[:min(len(report.Risks), hazardsNamed)] {
		part := fmt.Sprintf("%s in %s", risk.Title, risk.Places[0])
		if risk.Count > 1 {
			part += fmt.Sprintf(" and %d more", risk.Count-1)
		}
		parts = append(parts, part)
	}
	return strings.Join(parts, "; "), report.Risky
}

// nameOf numbers from 1 what has no name.
func nameOf(names []string, k int) string {
	switch {
	case k == nowhere:
		return ""
	case k < len(names) && names[k] != "":
		return names[k]
	}
	return fmt.Sprint("#", k+1)
}

func rangeOf(lists ...[]float64) *Range {
	var r Range
	for _, list := range lists {
		for _, value := range list {
			r.Include(value)
		}
	}
	if r.Max == 0 {
		return nil
	}
	return &r
}

// Include widens a range, which starts as the zero value, to the size of a number.
func (r *Range) Include(value float64) {
	size := math.Abs(value)
	if size == 0 || math.IsInf(size, 0) {
		return
	}
	if size < r.Min || r.Min == 0 {
		r.Min = size
	}
	if size > r.Max {
		r.Max = size
	}
}

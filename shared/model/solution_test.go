package model_test

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/coppice-solver/coppice/shared/model"
)

var threeColumns = &model.Model{Offset: 1, Cost: []float64{1, 2, 0}, ColNames: []string{"x", "two  words", "#3"}}

func showSolution(s model.Solution) string {
	switch {
	case s.Infeasible:
		return "infeasible"
	case s.Objective == nil:
		return fmt.Sprint(s.Values)
	}
	return fmt.Sprint(*s.Objective, s.Values)
}

func checkSolutions(t *testing.T, m *model.Model, cases map[string]string) {
	t.Helper()
	for text, want := range cases {
		s, err := model.ReadSolution("f", strings.NewReader(unfold(text)), m)
		if got := showSolution(s); err != nil || got != want {
			t.Errorf("%s: got %s and %v, want %s", text, got, err, want)
		}
	}
}

func TestReadSolution(t *testing.T) {
	checkSolutions(t, threeColumns, map[string]string{
		"=obj= 7.5|x 1|two  words -2e0|":    "7.5 [1 -2 0]",
		"=OBJ=\t0":                          "0 [0 0 0]",
		"# remark||  x\t1 # why|#3 4|# x 9": "[1 0 4]",
		"=infeas=":                          "infeasible",
		"# Solution for model m|# Objective value = 3|x 2|#3 0": "3 [2 0 0]",

		"solution status: optimal solution found|objective value:  3|two  words   1 \t(obj:2)": "3 [0 1 0]",
		"solution status: infeasible|no solution available":                                    "infeasible",

		"Model status|Optimal||# Primal solution values|Feasible|Objective 3|# Columns 2|x 2|#3 1|# Rows 1|x 9": "3 [2 0 1]",
		"Model status|Unknown||# Primal solution values|Feasible|Objective 3|# Columns -1|#3 5 2":               "3 [0 0 5]",
		"Model status|Infeasible||# Primal solution values|None":                                                "infeasible",
	})
}

// ranged is a model as CPLEX and Gurobi write it, with columns that their solutions leave out.
const ranged = "max| 2 x + y + 10 Constant|st| r: x + y - Rgr = 1|bounds| Rgr <= 5| Constant = 1|end"

const (
	cbcSolution    = "Optimal - objective value 14.00000000|      0 x   2   2"
	xpressSolution = "NAME m|  C x 2|  S r 0|ENDATA"
	cplexSolution  = `<?xml version = "1.0" encoding="UTF-16"?>|<CPLEXSolutions><CPLEXSolution>|<header| objectiveValue="14"/>|` +
		`<variables><variable name="&#120;" value="2"/></variables></CPLEXSolution>|` +
		`<CPLEXSolution><variable name="x" value="1"/></CPLEXSolution></CPLEXSolutions>`
)

func TestSolutionsOfOtherSolvers(t *testing.T) {
	m := mustRead(t, unfold(ranged))
	checkSolutions(t, m, map[string]string{
		cbcSolution:    "14 [2 0 1 0]",
		cplexSolution:  "14 [2 0 1 1]",
		xpressSolution: "[2 0 1 0]",
		"Constant 0":   "[0 0 0 0]",

		"Stopped on time - objective value -14|0 r 1 0|** 0 x 2 0|2 Constant 1 0": "14 [2 0 1 0]",
		"Optimal - objective value 13|0 r 1 0|1 y 3 0":                            "13 [0 3 1 0]",
		"Integer infeasible - objective value 3|0 x 0.5 0":                        "infeasible",

		"Model status|Optimal|Objective 14|Objective_bound 15|MIP_rel_gap 0|# Columns -1 sparse|x 2 0": "14 [2 0 1 0]",
	})
	s, _ := model.ReadSolution("f", strings.NewReader(unfold(cplexSolution)), m)
	if len(s.Warnings) != 1 || !says(s.Warnings[0], "6: only the first") {
		t.Errorf("got the warnings %q", s.Warnings)
	}
}

func TestNoBreakSpacesAroundASolutionsLinesAreBlanks(t *testing.T) {
	checkSolutions(t, threeColumns, map[string]string{"\u00a0|\u00a0x 1\u00a0": "[1 0 0]"})
}

func TestNamesThatLookLikeRemarks(t *testing.T) {
	m := &model.Model{Cost: make([]float64, 4), ColNames: []string{"#", "# * #", "a", "a 1 #"}}
	checkSolutions(t, m, map[string]string{
		"# 1|# * # 2":              "[1 2 0 0]",
		"# * # 2 (obj:1) # why":    "[0 2 0 0]",
		"a 1 # 2":                  "[0 0 0 2]",
		"a 1 # why|a 1 # 2 # so 3": "[0 0 1 2]",
	})
}

func TestSolutionFaults(t *testing.T) {
	checkFaults(t, func(text io.Reader) error {
		_, err := model.ReadSolution("f", text, threeColumns)
		return err
	}, []fault{
		{"=obj= 1|y 1", `2: no variable "y"`},
		{"x 1||x 1", "3: already has a value, in line 1"},
		{"Optimal - objective value 1|0 x 1 0|1 y 1 0", `3: no variable "y"`},
		{"Optimal - objective value 1|0 x 1", "2: a reduced cost"},
		{"Stopped on time (no integer solution - continuous used) - objective value 1|0 x 0.5 0", "1: no solution"},
		{`<CPLEXSolution>|<variable name="y" value="1"/>`, `2: no variable "y"`},
		{`<CPLEXSolution>|<variable name="x" value="1"/>`, "2: cut off"},
		{`<?xml version="1.0"?>|<other/>`, "2: no solution"},
		{"NAME|C x 1", "2: cut off"},
		{"x nan", "1: finite number"},
		{"x inf", "1: finite number"},
		{"x 1,5", "1: finite number"},
		{"x", "1: name and its value"},
		{"=obj= high", "1: finite number"},
		{"=obj= 1|=obj= 2", "2: second objective"},
		{"=infeas=|x 1", "2: also gives values"},
		{"# only a remark", "1: no solution"},
		{"solution status: time limit reached|no solution available", "2: no solution"},
		{"Model status|Time limit reached||# Primal solution values|None|# Columns 1|x 1", "5: no solution"},
		{"Model status|Optimal|# Columns 3|x 1", "4: cut off"},
	})
}

func TestWriteSolution(t *testing.T) {
	stated := 0.1
	for want, s := range map[string]model.Solution{
		"=infeas=|":                         {Infeasible: true},
		"=obj= 1|":                          {Values: []float64{0, math.Copysign(0, -1), 0}},
		"=obj= 2000001|two  words 1000000|": {Values: []float64{0, 1e6, 0}},
		"=obj= 0.1|x 0.3333333333333333|#3 1e-09|": {Objective: &stated, Values: []float64{1.0 / 3, 0, 1e-9}},
	} {
		var got strings.Builder
		if err := model.WriteSolution(&got, threeColumns, s); err != nil || got.String() != unfold(want) {
			t.Errorf("got %q and %v, want %q", got.String(), err, want)
		}
	}
	for _, values := range [][]float64{{1}, {math.NaN(), 0, 0}} {
		if model.WriteSolution(io.Discard, threeColumns, model.Solution{Values: values}) == nil {
			t.Errorf("no error for %v", values)
		}
	}
}

func TestSolutionRoundTrip(t *testing.T) {
	name := rapid.OneOf(rapid.StringMatching(`[a#*1]([a#*1 ]{0,3}[a#*1])?`),
		rapid.SampledFrom([]string{"=obj=", "=infeas=", "a (obj:1)", "objective value:", "Model", "a\u00a0"}))
	rapid.Check(t, func(t *rapid.T) {
		m := drawModel(t, name)
		values := rapid.SliceOfN(anyNumber, m.NumCols(), m.NumCols()).Draw(t, "values")
		var text strings.Builder
		if err := model.WriteSolution(&text, m, model.Solution{Objective: &m.Offset, Values: values}); err != nil {
			t.Fatal(err)
		}
		got, err := model.ReadSolution("f", strings.NewReader(text.String()), m)
		if err != nil || *got.Objective != m.Offset || !slices.Equal(got.Values, values) {
			t.Fatalf("got %s and %v from\n%s", showSolution(got), err, text.String())
		}
	})
}

func FuzzReadSolution(f *testing.F) {
	f.Add(unfold("=obj= 1|x 2 (obj:1)"))
	f.Add(unfold("Model status|Optimal|Objective 1|# Columns -1|x 1 0"))
	for _, text := range []string{cbcSolution, cplexSolution, xpressSolution} {
		f.Add(unfold(text))
	}
	m := mustRead(f, unfold(ranged))
	f.Fuzz(func(t *testing.T, text string) {
		if s, err := model.ReadSolution("f", strings.NewReader(text), m); err == nil {
			if err := model.WriteSolution(io.Discard, m, s); err != nil {
				t.Fatal(err)
			}
		}
	})
}

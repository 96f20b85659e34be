package model_test

import (
	"strings"
	"testing"
)

// The opening ends in line 3.
const twoVariables, twoVariablesRead = "Minimize| obj: x + y|Subject To|", "min 1 x 1 y"

const byGurobi = `\ LP format - for model browsing. Use MPS format to capture full model detail.|`

func TestLPRows(t *testing.T) {
	var readings []reading
	for _, c := range []struct{ rows, want, warning string }{
		{"a: x + 2 y <= 4", "a: 1 x 2 y [,4]", ""},
		{"a:3x-.5y>=-1e1", "a: 3 x -0.5 y [-10,]", "4: Gurobi"},
		{"x =< 1|x => 2|x < 3|x > 4|x = 5|x == 6", "c1: 1 x [,1]; c2: 1 x [2,]; c3: 1 x [,3]; c4: 1 x [4,]; c5: 1 x [5,5]; c6: 1 x [6,6]", ""},
		{"a: x <-3", "a: 1 x [,-3]", ""},
		{"a: x + 3 - 1 <= 10 + 2", "a: 1 x [,10]", ""},
		{"a: 2 x + 1 >= y - x + 4", "a: 3 x -1 y [3,]", ""},
		{"a: 5 >= x - y", "a: 1 x -1 y [,5]", ""},
		{"a: x + y + 2 x - y = 1", "a: 3 x [1,1]", ""},
		{"a: - - x + - 2 * y = 1", "a: 1 x -2 y [1,1]", ""},
		{"a: -2 <= x - y + 1 <= 8", "a: 1 x -1 y [-3,7]", ""},
		{"a: 8 >= x >= -2", "a: 1 x [-2,8]", ""},
		{"a: 3 <= x <= 2", "a: 1 x [3,2]", ""},
		{"a: -inf <= x <= 1e30", "a: 1 x [,]", ""},
		{"a: 1 <= x +| y <= 2", "a: 1 x 1 y [1,2]", ""},
		{"1 <= x| + y <= 2", "c1: 1 x 1 y [1,2]", "5: part of the range"},
		{"a:|+1 x|+2|y|>=|3|b: x <= 1", "a: 1 x 2 y [3,]; b: 1 x [,1]", ""},
		{"x >= 1|-x + y <= 2|y >= 3|2 y <= 9", "c1: 1 x [1,]; c2: -1 x 1 y [,2]; c3: 1 y [3,]; c4: 2 y [,9]", ""},
		{"a: x >= 1 b: y >= 2", "a: 1 x [1,]; b: 1 y [2,]", ""},
		{"x >= 1|c1: y >= 2", "c1_: 1 x [1,]; c1: 1 y [2,]", ""},
		{"a: >= 1|b: 0 <= 2|-x >= 3|d: 0 x = 0", "a: [1,]; b: [,2]; c3: -1 x [3,]; d: [0,0]", ""},
		{"1: x >= 1|2-b: x >= 2|spaced : x >= 3", "1: 1 x [1,]; 2-b: 1 x [2,]; spaced: 1 x [3,]", ""},
		{"end: x >= 1|bounds: y >= 2|st: x <= 3", "end: 1 x [1,]; bounds: 1 y [2,]; st: 1 x [,3]", ""},
		{"Bounds:| x <= 1", "Bounds: 1 x [,1]", "4: read as a row's name"},
		{`a: x \ + 5 y|\ b: y >= 1| >= 2 \ why`, "a: 1 x [2,]", ""},
		{"a: x − y ≤ 2|b: x≥–1", "a: 1 x -1 y [,2]; b: 1 x [-1,]", ""},
		{"a: x + [ ] >= 1", "a: 1 x [1,]", ""},
		{"Lazy Constraints 2| a: x >= 1|User Cuts| b: y >= 1", "a: 1 x [1,]; b: 1 y [1,]", ""},
		{"Delayed rows| a: x >= 1|Model Cuts| b: y >= 1", "a: 1 x [1,]; b: 1 y [1,]", ""},
		{"<= 4|a: x >= 1", "c1: [,4]; a: 1 x [1,]", ""},
		{"a: x >= 1| <= 4", "a: 1 x [1,]; c2: [,4]", "5: a row without terms"},
		{"a: x+y <= 4", "a: 1 x 1 y [,4]", "4: Gurobi would read it"},
		{"a: x >= 1|SOS|General Constraints|Bounds", "a: 1 x [1,]", ""},
	} {
		readings = append(readings, reading{c.rows, twoVariables + c.rows + "|End", twoVariablesRead + "; " + c.want, c.warning})
	}
	checkReadings(t, readings)
}

func TestLPDomains(t *testing.T) {
	var readings []reading
	for _, c := range []struct{ sections, want, warning string }{
		{"Bounds| x <= 4| y >= -1", "x [0,4]; y [-1,]", ""},
		{"Bound| 4 >= x| -1 <= y", "x [0,4]; y [-1,]", ""},
		{"BOUNDS -1 <= x <= 4 5 >= y >= 2", "x [-1,4]; y [2,5]", ""},
		{"bounds| x = 3| 2 = y", "x [3,3]; y [2,2]", ""},
		{"bounds| x FREE| -Infinity <= y <= +inf", "x [,]; y [,]", ""},
		{"bounds| x >= -1e20| x <= 1e30", "x [,]", ""},
		{"bounds| x free| x <= 5", "x [,5]", ""},
		{"bounds| 3 <= x <= 2", "x [3,2]", ""},
		{"bounds| x <= -1", "x [0,-1]", "5: stays 0"},
		{"General| x|Binary| y", "x int[0,]; y int[0,1]", ""},
		{"Generals x y", "x int[0,]; y int[0,]", ""},
		{"integers| x|bin| y", "x int[0,]; y int[0,1]", "5: under Integers without bounds"},
		{"bounds| x >= 0|integer| x", "x int[0,]", ""},
		{"ints| x|bins| y|bounds| x <= 7", "x int[0,7]; y int[0,1]", ""},
		{"bounds| x <= 9|Semi Continuous| x > 3|s.i.| y >= 2", "x sc[3,9]; y si[2,]", ""},
		{"bounds| x >= 1|s.c.| x >= 3", "x [3,]", "7: cannot be 0"},
		{"bounds| x = 1| y <= 0|binaries| x y", "x int[1,1]; y int[0,0]", ""},
		{"binaries| x|bounds| x free", "x int[0,1]", ""},
		{"bounds| x <= 5|binaries| x", "x int[0,1]", "5: cut to 0 and 1"},
		{"bounds| x >= 2|binaries| x", "x int[2,1]", ""},
		{"bounds| 2 <= x <= 5|Semi-Continuous| x y|gen| y", "x sc[2,5]; y si[0,]", ""},
		{"bin|gen|semis| x", "x sc[0,]", ""},
	} {
		readings = append(readings, reading{c.sections, twoVariables + c.sections + "|End", twoVariablesRead + "; " + c.want, c.warning})
	}
	checkReadings(t, readings)
}

func TestLPFeatures(t *testing.T) {
	readings := []reading{
		{"empty", "Minimize|End", "min", ""},
		{"empty objective", "max| obj:|st| x >= 1|end", "max 0 x; c1: 1 x [1,]", ""},
		{"no objective", "Subject To| x >= 1|End", "min 0 x; c1: 1 x [1,]", ""},
		{"one line", "max 2x - y st x + y <= 4 end", "max 2 x -1 y; c1: 1 x 1 y [,4]", ""},
		{"colons after headers", "Maximize:| x|Subject To:| x <= 4|End", "max 1 x; c1: 1 x [,4]", ""},
		{"objective constants", "min| 2 + x + 3 x - 0.5|st|end", "min 4 x +1.5", ""},
		{"constant before a header", "min| x + 3|bounds| x <= 1|end", "min 1 x +3; x [0,1]", ""},
		{"coefficient before a line end", "min| 3| x + 2| y|end", "min 3 x 2 y", ""},
		{"names like exponents", "min| 2 e1 + 3e + 2e1x + e + 1E+1 E2 + 4ex|end", "min 2 e1 4 e 20 x 10 E2 4 ex", ""},
		{"odd names", "min| x[a-b,2] + f(-1)-g(1)+x#1.a + é + _(1,_'a')|end", "min 1 x[a-b,2] 1 f(-1) -1 g(1) 1 x#1.a 1 é 1 _(1,_'a')", "2: Gurobi"},
		{"no spaces at all", "min| x+y|st|x-y>=1|end", "min 1 x 1 y; c1: 1 x -1 y [1,]", ""},
		{"Gurobi's names", byGurobi + "Maximize| 3 A+B + 2 a-b|Subject To| r:1: A+B - p*q >= -4|Bounds| -infinity <= A+B <= 1e+06|" +
			"Generals| a-b|Semi-continuous| p*q|End",
			"max 3 A+B 2 a-b 0 p*q; r:1: 1 A+B -1 p*q [-4,]; A+B [,1e+06]; a-b int[0,]; p*q sc[0,]", "3: read as one name"},
		{"a number for a name", byGurobi + "min| x|st| 3 + x <= 9|end", "min 1 x; c1: 1 x [,6]", "5: read as a constant"},
		{"Xpress' threshold", `\FICO Xpress v9.9.1|min| x|Semi Continuous| x|end`, "min 1 x; x sc[1,]", "3: threshold 1"},
		{"members named like a header", "min| model + cuts|general| model cuts|end", "min 1 model 1 cuts; model int[0,]; cuts int[0,]", ""},
		{"keywords as variables", "min| obj: st + end + 2 bin + gen + max|st| bin + gen >= 1| end >= 2| st - max <= 3|" +
			"bounds| end <= 4| gen free| bin >= 1|general| end| bin gen|end",
			"min 1 st 1 end 2 bin 1 gen 1 max; c1: 1 bin 1 gen [1,]; c2: 1 end [2,]; c3: 1 st -1 max [,3]; " +
				"end int[0,4]; bin int[1,]; gen int[,]", ""},
		{"keyword as the whole objective", "min| obj: bound|st| bound >= 1|end", "min 1 bound; c1: 1 bound [1,]", ""},
		{"keyword alone on the objective's line", "min| gen|st| gen >= 1|end", "min 1 gen; c1: 1 gen [1,]", ""},
		{"header within a line", "min| x + y|gen x bin y|end", "min 1 x 1 y; x int[0,]; y int[0,1]", "3: start of a section"},
		{"empty objective before a sign", "min|st|-x >= -1|end", "min 0 x; c1: -1 x [-1,]", ""},
		{"unindented keywords as members", "Minimize|bin + end + x|Generals|bin|end|Binaries|x|End",
			"min 1 bin 1 end 1 x; bin int[0,]; end int[0,]; x int[0,1]", ""},
		{"header named like a variable", "min| gen + x + y|bin| x|gen| y|end", "min 1 gen 1 x 1 y; x int[0,1]; y int[0,]", ""},
		{"header or variable", "min|gen + x|bin|gen|x|end", "min 1 gen 1 x; x int[0,]", "4: start of a section"},
		{"variable only in bounds", "min| x|bounds| z <= 3|end", "min 1 x 0 z; z [0,3]", "4: check its spelling"},
		{"variable only in a list", "min| x|binary| z|end", "min 1 x 0 z; z int[0,1]", "4: check its spelling"},
		{"unit after a number", "min| x|st| x <= 3 kg|end", "min 1 x 0 kg; c1: 1 x -3 kg [,0]", "4: read as a variable"},
		{"text after the end", "min| x|end|-----", "min 1 x", "4: after End"},
		{"long line", "min| x" + strings.Repeat(" + x", 99999) + "|end", "min 100000 x", ""},
	}
	for _, sense := range []string{"min", "MINIMIZE", "Minimise", "minimum", "max", "Maximize", "MAXIMISE", "maximum"} {
		for _, rows := range []string{"Subject To", "subject  to", "SUCH THAT", "st", "S.T.", "st."} {
			want := strings.ToLower(sense[:3]) + " 1 x; c1: 1 x [1,]"
			readings = append(readings, reading{sense + " " + rows, sense + "|x|" + rows + "|x >= 1|END", want, ""})
		}
	}
	checkReadings(t, readings)
}

func TestLPFaults(t *testing.T) {
	faults := []fault{
		{"min| x", "2: cut off"},
		{twoVariables + "a: x >= 1|", "4: cut off"},
		{twoVariables + "a: x +", "4: cut off"},
		{twoVariables + "general| x", "5: cut off"},
		{"min| x y|end", `2: found "y"`},
		{"min| x + inf|end", "2: infinity"},
		{"min| 1e30|end", "2: constant is infinite"},
		{"max: 3x + 2y;|c1: x <= 4;", "1: lp_solve"},
		{"min| x + [ x^2 ] / 2|end", "2: quadratic"},
		{"Minimize multi-objectives| a: Priority=1| x|End", "1: multiple objectives"},
		{byGurobi + "Minimize multi-objectives| a: Priority=1| x|End", "2: multiple objectives"},
		{byGurobi + "Minimize| [ 2 x ^2 ] / 2|End", "3: quadratic"},
		{"min| x|max| y|end", "3: multiple objectives"},
	}
	for text, want := range map[string]string{
		"a: x >= 1|a: y >= 1":                   `5: "a" is declared twice`,
		"a: x + y|b: y >= 1":                    `5: found "b"`,
		"a: x >=|b: y >= 1":                     `5: found "b"`,
		"a: x >=|Bounds| x <= 1":                "4: lacks its right-hand side",
		"a: x y >= 1":                           `4: found "y"`,
		"a: nan x >= 1":                         `4: "nan"`,
		"a: x >= NaN":                           `4: "NaN"`,
		"a: inf x >= 1":                         "4: is infinite",
		"a: 1e999 x >= 1":                       "4: is infinite",
		"a: x + inf >= 1":                       "4: infinity",
		"a: x >= inf":                           "4: nothing can meet",
		"a: x <= 1,5":                           "4: decimal point",
		"a: x <= 1.000.000":                     "4: end of the row",
		"a: x <= 2;":                            "4: lp_solve",
		"a: 2 (x + y) <= 2":                     "4: parentheses",
		"a: 2×x <= 2":                           `4: found "×"`,
		"a: 1 <= x >= 0":                        "4: a range has the form",
		"a: x <= y <= 3":                        "4: a range has the form",
		"a: 0 <= x <= y":                        "4: a range has the form",
		"bounds| 2 x <= 4":                      "5: no coefficient",
		"bounds| x <= y":                        "5: expected a number",
		"bounds| x| y <= 1":                     "6: free after \"x\"",
		"bounds| x >= inf":                      "5: plus infinity",
		"general| x, y":                         "5: spaces separate names",
		"general| x+y":                          "5: Gurobi's comment",
		"partial integers| x >= 3":              "4: partial integers",
		"s.c.| x >= -1":                         "5: at least 0",
		"s.c.| x >= 1| x >= 2":                  "6: second threshold",
		"bounds| x free|s.c.| x >= 2":           "7: negative lower bound",
		"general| 3":                            "5: a variable's name",
		"general|end|x":                         "7: second time",
		"a: x * y <= 1":                         "4: quadratic",
		"a: x^2 <= 1":                           "4: quadratic",
		"a: x + [ y ^ 2 ] <= 1":                 "4: quadratic",
		"a: x = 1 -> y <= 1":                    "4: indicator",
		"a: x = 1 <-> y <= 1":                   "4: indicator",
		"SOS| s: S1:: x:1 y:2":                  "4: special ordered sets",
		"s: S2:: x:1 y:2":                       "4: special ordered sets",
		"General Constraints| g: x = MAX ( y )": "4: general constraints",
		"general| x|PWLObj| x: (1, 1) (2, 2)":   "6: piecewise",
	} {
		faults = append(faults, fault{twoVariables + text + "|End", want})
	}
	checkFaults(t, readModel, faults)
}

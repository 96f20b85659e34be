package model_test

import (
	"fmt"
	"strings"
	"testing"
)

// Both openings end in line 6.
const (
	oneRow     = "NAME t|ROWS| N obj| L c|COLUMNS| x obj 1 c 2|"
	oneRowRead = "min 1 x; c: 2 x [,0]"
	oneInteger = "ROWS| N obj|COLUMNS| m 'MARKER' 'INTORG'| x obj 1| m 'MARKER' 'INTEND'|"
)

func TestMPSBounds(t *testing.T) {
	var readings []reading
	for _, c := range []struct{ bounds, want, warning string }{
		{" LO b x -2", "[-2,]", ""},
		{" UP b x 4", "[0,4]", ""},
		{" up b x 0", "[0,0]", ""},
		{" FX b x -3", "[-3,-3]", ""},
		{" FR b x", "[,]", ""},
		{" MI b x", "[,]", ""},
		{" MI b x| UP b x -1", "[,-1]", ""},
		{" LO b x 1| PL b x", "[1,]", ""},
		{" BV b x", "int[0,1]", ""},
		{" BV b x 1.0", "int[0,1]", ""},
		{" LI b x 2", "int[2,]", ""},
		{" UI b x 7", "int[0,7]", ""},
		{" SC b x 5| LO b x 2", "sc[2,5]", ""},
		{" SC b x", "sc[0,]", ""},
		{" SI b x 5", "si[0,5]", ""},
		{" LI b x 2| SC b x 5.5", "si[2,5.5]", ""},
		{" UP b x -1", "[,-1]", "8: negative upper bound"},
		{" UI b x -1", "int[,-1]", "8: negative upper bound"},
		{" UP b x -1| LO b x 0", "[0,-1]", ""},
		{" LO b x 3| UP b x 2", "[3,2]", ""},
		{" LO b x -1e20| UP b x 1e30", "[,]", ""},
		{" LO b x -Infinity| UP b x 9e19", "[,9e+19]", ""},
		{" UP b x 1.5D2| LO b x .1d+1", "[1,150]", ""},
		{" UP x 4| MI x", "[,4]", ""},
		{" BV x 1", "int[0,1]", ""},
		{" UP x x 4", "[0,4]", ""},
		{" UP b x 1| BV b x", "int[0,1]", ""},
		{" BV b x| UP b x 0", "int[0,0]", "9: upper bound of \"x\" is given again"},
		{" UP b x 4| UP other x 5| LO other x 1", "[0,4]", "9: first set, \"b\", is read (and 1 more like it)"},
		{" UP b x 4 $ the capacity| MI b x * no floor", "[,4]", ""},
	} {
		readings = append(readings, reading{c.bounds, oneRow + "BOUNDS|" + c.bounds + "|ENDATA", oneRowRead + "; x " + c.want, c.warning})
	}
	checkReadings(t, readings)
}

func TestMPSRanges(t *testing.T) {
	var readings []reading
	for _, c := range []struct{ sense, span, want string }{
		{"L", "3", "[7,10]"}, {"L", "-3", "[7,10]"}, {"L", "0", "[10,10]"}, {"L", "1e30", "[,10]"},
		{"G", "3", "[10,13]"}, {"G", "-3", "[10,13]"}, {"G", "1e30", "[10,]"},
		{"E", "3", "[10,13]"}, {"E", "-3", "[7,10]"}, {"E", "0", "[10,10]"}, {"E", "-1e30", "[,10]"},
	} {
		text := fmt.Sprintf("ROWS| %s c|COLUMNS| x c 1|RANGES| r c %s|RHS| r c 10|ENDATA", c.sense, c.span)
		readings = append(readings, reading{c.sense + c.span, text, "min 0 x; c: 1 x " + c.want, ""})
	}
	checkReadings(t, readings)
}

func TestMPSFeatures(t *testing.T) {
	const body, maximized = "ROWS| N obj|COLUMNS| x obj 1|ENDATA", "max 1 x"
	checkReadings(t, []reading{
		{"empty", "NAME|ENDATA", "min", ""},
		{"empty sections", "NAME|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA|", "min", ""},
		{"sense on its line", "NAME t|OBJSENSE MAX|" + body, maximized, ""},
		{"sense on the next line", "NAME t|OBJSENSE|    MAXIMIZE|" + body, maximized, ""},
		{"sense not indented", "OBJSENSE|max|NAME t|" + body, maximized, ""},
		{"sense after the columns", "ROWS| N obj|COLUMNS| x obj 1|OBJSENSE MAX|ENDATA", maximized, ""},
		{"sense comment", "*SENSE:Maximize|NAME t|" + body, maximized, "1: PuLP"},
		{"minimising comment", "*SENSE:Minimize|NAME t|" + body, "min 1 x", ""},
		{"section beats comment", "*SENSE:Maximize|OBJSENSE| MIN|" + body, "min 1 x", ""},
		{"constant", oneRow + "RHS| r obj -7 c 3|ENDATA", "min 1 x +7; c: 2 x [,3]", ""},
		{"extra N row", "ROWS| N a| N b|COLUMNS| x a 1 b 2|RHS| r b 5|ENDATA", "min 1 x", "3: \"b\" is dropped"},
		{"OBJNAME", "OBJNAME| b|ROWS| N a| N b|COLUMNS| x a 1 b 2|RHS| r b 5|ENDATA", "min 2 x -5", "4: \"a\" is dropped"},
		{"OBJNAME on its line", "OBJNAME obj|" + body, "min 1 x", ""},
		{"no set name", oneRow + "RHS| c 3 obj 1|RANGES| c 2|ENDATA", "min 1 x -1; c: 2 x [1,3]", ""},
		{"second set", oneRow + "RHS| a c 3| b c 4|ENDATA", "min 1 x; c: 2 x [,3]", "9: first set"},
		{"set named like its section", oneRow + "RHS|RHS c 3|ENDATA", "min 1 x; c: 2 x [,3]", ""},
		{"repeated right-hand side", oneRow + "RHS| a c 3| a c 4|ENDATA", "min 1 x; c: 2 x [,4]", "9: given again"},
		{"infinite right-hand side", oneRow + "RHS| a c 1e30|ENDATA", "min 1 x; c: 2 x [,]", ""},
		{"marker without bounds", oneInteger + " y obj 1|ENDATA", "min 1 x 1 y; x int[0,1]", "5: so it is binary"},
		{"marker with a lower bound", oneInteger + "BOUNDS| LO b x 0|ENDATA", "min 1 x; x int[0,]", ""},
		{"marker with PL", oneInteger + "BOUNDS| PL b x|ENDATA", "min 1 x; x int[0,]", ""},
		{"marker with SC", oneInteger + "BOUNDS| SC b x 9| LO b x 2|ENDATA", "min 1 x; x si[2,9]", "5: it is semi-integer"},
		{"marker with fractional SC", oneInteger + "BOUNDS| SC b x 9| LO b x 2.5|ENDATA", "min 1 x; x sc[2.5,9]", "5: semi-continuous"},
		{"columns named like sections", oneRow + "RHS obj 2|ENDATA c 3| BOUNDS obj 4|NAME obj 5|ENDATA",
			"min 1 x 2 RHS 0 ENDATA 4 BOUNDS 5 NAME; c: 2 x 3 ENDATA [,0]", ""},
		{"names like comments and numbers", "ROWS| N $o| L 1|COLUMNS| *x $o 1 1 2| 2 1 3 $o 4|BOUNDS| BV b 2|ENDATA",
			"min 1 *x 4 2; 1: 2 *x 3 2 [,0]; 2 int[0,1]", ""},
		{"split column", oneRow + " y c 5| x c 1|ENDATA", "min 1 x 0 y; c: 3 x 5 y [,0]", "8: comes again"},
		{"repeated entries", oneRow + " x obj 2| x c -2|ENDATA", "min 3 x; c: [,0]", "7: added up (and 1 more like it)"},
		{"zero entry", oneRow + " y c 0|ENDATA", "min 1 x 0 y; c: 2 x [,0]", ""},
		{"levels of laziness", "ROWS| N o|LAZYCONS 2| G u|LAZYCONS 3| L z|COLUMNS| x u 1 z 2|ENDATA", "min 0 x; u: 1 x [0,]; z: 2 x [,0]", ""},
		{"Xpress' threshold", "* FICO Xpress v9.9.1|ROWS| N o|COLUMNS| x o 1|BOUNDS| SC b x 9|ENDATA", "min 1 x; x sc[1,9]", "5: threshold 1"},
		{"lazy rows and cuts", "ROWS| N o|USERCUTS| G u|LAZYCONS| L z|COLUMNS| x u 1 z 2|ENDATA", "min 0 x; u: 1 x [0,]; z: 2 x [,0]", ""},
		{"empty refused sections", oneRow + "QUADOBJ|QCMATRIX c|SOS|INDICATORS|* none|ENDATA", oneRowRead, ""},
		{"case, tabs and indentation", "  name t|  rows|\tn\tobj|l c|  columns|x\tobj\t1\tc\t2||  * remark 1|  endata", oneRowRead, ""},
		{"text after the end", oneRow + "ENDATA|IMPORTANCES|x 2", oneRowRead, "8: after ENDATA"},
		{"long name", "ROWS| N o|COLUMNS| " + strings.Repeat("n", 1e5) + " o 1|ENDATA", "min 1 " + strings.Repeat("n", 1e5), ""},
	})
}

func TestMPSFixedFormat(t *testing.T) {
	checkReadings(t, []reading{
		{"spaces in names", `NAME          two words
ROWS
 N  the cost
 L  row  1
 G  2 2
COLUMNS
    mark 1    'MARKER'                 'INTORG'
    x 1       the cost           1.5   row  1              2.
    mark 2    'MARKER'                 'INTEND'
    x 2       2 2                 -1   $ a remark
              row  1               3
RHS
    rhs 1     row  1               4
              2 2                 -5
BOUNDS
 UP bnd 1     x 1                  6
 MI           x 2
ENDATA`, "min 1.5 x 1 0 x 2; row  1: 2 x 1 3 x 2 [,4]; 2 2: -1 x 2 [-5,]; x 1 int[0,6]; x 2 [,]", ""},
		{"spaces in a column only", "ROWS| N  o|COLUMNS|    a b       o         1|    c         o         2|ENDATA", "min 1 a b 2 c", ""},
		{"accents as letters", "ROWS| N  o|COLUMNS|    é é é é   o         1|ENDATA", "min 1 é é é é", ""},
		{"accents as bytes", "ROWS| N  o|COLUMNS|    é é é  o         1|ENDATA", "min 1 é é é", ""},
		{"serial numbers", fmt.Sprintf("ROWS|%-72s00000010|COLUMNS|%-72s00000020|ENDATA", " N  o", "    x         o         1"), "min 1 x", ""},
	})
}

func TestMPSFaults(t *testing.T) {
	faults := []fault{
		{oneRow, "6: cut off"},
		{oneRow + " y ob", "7: cut off"},
		{oneRow + " y nowhere 1|ENDATA", `7: row "nowhere" is not declared`},
		{oneRow + " y c 1 nowhere 1|ENDATA", `7: row "nowhere" is not declared`},
		{oneRow + "RHS| r nowhere 1|ENDATA", `8: row "nowhere" is not declared`},
		{oneRow + "RHS|RHS nowhere 1|ENDATA", `8: row "nowhere" is not declared`},
		{oneRow + "RHS|RHS c|ENDATA", "8: pairs of a row and a number"},
		{oneRow + "RANGES| nowhere 1|ENDATA", `8: row "nowhere" is not declared`},
		{oneRow + "BOUNDS| UP b y 1|ENDATA", `8: column "y" is not declared`},
		{oneRow + "BOUNDS| FR b y|ENDATA", `8: column "y" is not declared`},
		{oneRow + "BOUNDS| UP b x|ENDATA", "8: has no value"},
		{oneRow + "BOUNDS| XX b x 1|ENDATA", "8: no type of bound"},
		{oneRow + "BOUNDS| UP b x nan|ENDATA", "8: expected a number"},
		{oneRow + "BOUNDS| LO b x 1e30|ENDATA", "8: plus infinity"},
		{oneRow + "BOUNDS| UP b x -inf|ENDATA", "8: minus infinity"},
		{oneRow + "RHS| r c -1e30|ENDATA", "8: nothing can meet"},
		{oneRow + "RHS| r obj inf|ENDATA", "8: constant is infinite"},
		{oneRow + " y c NaN|ENDATA", "7: expected a number"},
		{oneRow + " y c 1,5|ENDATA", `7: expected a number, found "1,5"`},
		{oneRow + " y c 0x10|ENDATA", "7: expected a number"},
		{oneRow + " y c inf|ENDATA", "7: is infinite"},
		{oneRow + " y obj -1e30|ENDATA", "7: is infinite"},
		{oneRow + " y c|ENDATA", "7: pairs of a row and a number"},
		{oneRow + "SURPRISE|ENDATA", `7: found "SURPRISE"`},
		{oneRow + "NAME again|ENDATA", "7: middle of a model"},
		{oneRow + " m 'MARKER' 'WHAT'|ENDATA", "7: expected the marker"},
		{oneInteger + " x obj 1|ENDATA", "7: declared twice"},
		{"ROWS| N a| L a|ENDATA", `3: "a" is declared twice`},
		{"ROWS| X a|ENDATA", "2: N, L, G or E"},
		{"OBJSENSE| UP|ENDATA", "2: MIN or MAX"},
		{"OBJNAME c|" + oneRow + "ENDATA", "1: no N row"},

		{oneRow + " s 'MARKER' 'SOSORG'|ENDATA", "7: special ordered sets"},
		{oneRow + "ENDATA|NAME t|QMATRIX| x x 1|ENDATA", "9: quadratic"},
		{"ROWS| N first 2 1 0 0|ENDATA", "2: multiple objectives"},
	}
	for section, feature := range map[string]string{
		"QUADOBJ| x x 1": "quadratic", "QMATRIX| x x 1": "quadratic", "QSECTION obj| x x 1": "quadratic",
		"QCMATRIX c| x x 1": "quadratic", "SOS| S1 s| x 1": "special ordered sets", "INDICATORS| IF c x 1": "indicator",
		"CSECTION k 0 QUAD| x": "cone", "GENCONS| MAX g": "general constraints", "PWLOBJ| x 1 1": "piecewise",
	} {
		faults = append(faults, fault{oneRow + section + "|ENDATA", "7: " + feature})
	}
	checkFaults(t, readModel, faults)
}

package risk_test

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs/mip/risk"
	"github.com/coppice-solver/coppice/shared/model"
)

func TestEveryTrapShowsItsHazard(t *testing.T) {
	want := map[string]string{
		"costly-trace":                  `nearly_fixed column "trace"`,
		"false-ray":                     `nearly_parallel row "b"`,
		"fixed-charge":                  `big_m row "use_van", column "hire_van"`,
		"fixed-charge-1e9":              `big_m row "link_west", column "open_west"`,
		"fixed-charge-1e10":             `big_m row "link_old", column "run_old"`,
		"implied-integer":               `free_integer column "carried"`,
		"large-bounds":                  `huge_bound column "v1"`,
		"large-sides":                   `huge_side row "worth"`,
		"narrow-column":                 `nearly_fixed column "tank4"`,
		"scaled-rows":                   `huge_side row "large_meter"`,
		"small-coefficient":             `tiny_coefficient row "c", column "x"`,
		"small-cost":                    `tiny_cost column "x"`,
		"small-cost-among-large":        `huge_cost column "i"`,
		"tiny-row":                      `tiny_row row "r"`,
		"unbounded-column":              `big_m row "r", column "y"`,
		"unbounded-column-market-split": `big_m row "r", column "y"`,
		"weak-ray":                      `tiny_cost column "x"`,
		"wide-range":                    `wide_row row "energy"`,
	}
	for _, trap := range judge.Traps(t) {
		report := risk.Inspect(trap.Model, 10)
		var found []string
		for _, r := range report.Risks {
			for _, place := range r.Places {
				found = append(found, r.Hazard+" "+place.String())
			}
		}
		if !report.Risky || !slices.Contains(found, want[trap.Model.Name]) {
			t.Errorf("%s: got %q, want %s", trap.Model.Name, found, want[trap.Model.Name])
		}
	}
}

func TestOrdinaryNumbersAreNotRisky(t *testing.T) {
	for _, text := range []string{
		"min\n 3",
		"min\n x + y\nst\n 0.1 x + 0.3 y >= 1\n 0.7 x + 2.1 y <= 9",              // parallel but for rounding
		"min\n x\nst\n x + y + z <= 0.8\nbounds\n y >= 0.1\n z >= 0.7",           // fixed but for rounding
		"min\n x\nst\n x - 1000 y <= 0\n x >= 1\nbounds\n x <= 1e12\nbinary\n y", // a bound that a row overrides
		"min\n x\nst\n x - 500000 y <= 0\n x >= 1\nbounds\n y = 1\ngeneral\n y",  // a constant
	} {
		if worst, risky := risk.Assess(judge.Parse(t, text)); risky {
			t.Errorf("got %s for\n%s", worst, text)
		}
	}
}

func TestMostPublicModelsAreNotRisky(t *testing.T) {
	list, err := os.ReadFile(testkit.Instances(t, "mip", "easy.test"))
	if err != nil {
		t.Fatal(err)
	}
	files := strings.Fields(string(list))
	var risky []string
	for _, file := range files {
		if worst, is := risk.Assess(judge.ReadFile(t, testkit.Instances(t, "mip", file))); is {
			risky = append(risky, file+": "+worst)
		}
	}
	if len(risky) > len(files)/8 {
		t.Errorf("of %d models these are risky:\n%s", len(files), strings.Join(risky, "\n"))
	}
}

func TestAssessNamesTheWorstPlacesSafely(t *testing.T) {
	m := judge.Parse(t, "min\n 1e-7 x\nst\n a: x - 1e7 y <= 0\n b: x - 1e9 y <= 0\nbinary\n y")
	m.RowNames[1], m.ColNames = "b\x1b[2J\n%d", nil
	const want = `big M in row "b\x1b[2J\n%d", column "#2" and 1 more; tiny cost in column "#1"`
	if got, risky := risk.Assess(m); !risky || got != want {
		t.Errorf("got %s", got)
	}
}

func TestReportsCountAndEncode(t *testing.T) {
	m := judge.Parse(t, "min\n 2 x - 30 y\nst\n 0.5 x + 4 y + z <= 7\nbounds\n 2 <= z <= 9\nbinary\n x\ngeneral\n y\nsemi-continuous\n z")
	const want = `{"rows":1,"columns":3,"nonzeros":3,"integers":2,"binaries":1,"semi_continuous":1,"ranges":{"coefficients":{"min":0.5,"max":4},` +
		`"costs":{"min":2,"max":30},"sides":{"min":7,"max":7},"bounds":{"min":1,"max":9}},"risky":false,"risks":[]}`
	if got, err := json.Marshal(risk.Inspect(m, 1)); err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
	if report := risk.Inspect(new(model.Model), 1); report.Risky || report.Ranges != (risk.Ranges{}) {
		t.Errorf("the empty model gives %v", report)
	}
}

func TestImpliedBoundsKeepTheOptimum(t *testing.T) {
	for _, family := range []judge.Family{judge.EveryShape, judge.Presolve, judge.SemiContinuous, judge.FixedCharge} {
		for seed := range 100 {
			c := judge.Draw(family, seed)
			lower, upper := risk.ImpliedBounds(c.Model)
			for j, value := range c.Point {
				if value < lower[j]-1e-9 || value > upper[j]+1e-9 {
					t.Fatalf("%s: column %d is %v, outside [%v, %v]", c.Model.Name, j, value, lower[j], upper[j])
				}
			}
		}
	}
}

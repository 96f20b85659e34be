package judge

import (
	"math"
	"reflect"
	"testing"

	"github.com/coppice-solver/coppice/shared/model"
)

func TestSolveKnowsModelsSolvedOnPaper(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"min\n 70 a + 900 b + 13 x + 28 y\nst\n x - 1e6 a <= 0\n y - 1e6 b <= 0\n x + 8 y = 1\nbinary\n a b", "83"},
		{"min\n - x\nst\n x - y <= 0\n 1.000000000001 y - x <= 1", "-1000000000000"},
		{"max\n x + 0.1\nst\n 0.3 x <= 0.1", "13/30"},
		{"min\n x\nst\n x >= 1\nbounds\n 2.5 <= x <= 4\nsemi-continuous\n x", "5/2"},
		{"min\n x\nst\n x >= -1\nbounds\n 2.5 <= x <= 4\nsemi-continuous\n x", "0"},
		{"min\n x\nst\n 2 x - 4 y = 1\nbounds\n x free\n y free\ngeneral\n x y", "infeasible"},
		{"min\n - z\nst\n 3 x >= 1\n 3 x <= 2\ngeneral\n x", "infeasible"},
		{"min\n - x\nst\n 2 x - 3 y = 1\ngeneral\n x y", "unbounded"},
	} {
		answer, decided := Solve(Parse(t, c.text), drawLPs)
		got := string(answer.Status)
		if answer.Status == Optimal {
			got = answer.Exact.RatString()
		}
		if !decided || got != c.want {
			t.Errorf("got %q, want %s, for\n%s", got, c.want, c.text)
		}
	}
}

func TestSolveAgreesWithTheTraps(t *testing.T) {
	for _, trap := range Traps(t) {
		if trap.Model.Name == "unbounded-column-market-split" {
			continue // too large to enumerate
		}
		answer, _ := Solve(trap.Model, 100*drawLPs)
		if answer.Status != trap.Status || math.Abs(answer.Optimum-trap.Optimum) > 1e-9*math.Abs(trap.Optimum) {
			t.Errorf("%s: got %s %v, want %s %v", trap.Model.Name, answer.Status, answer.Optimum, trap.Status, trap.Optimum)
		}
	}
}

func TestFamiliesAreRepeatableAndTheirPointsFeasible(t *testing.T) {
	for _, family := range Families {
		t.Run(string(family), func(t *testing.T) {
			const seeds = 100
			seen := map[Status]int{}
			for seed := range seeds {
				c := Draw(family, seed)
				if err := c.Model.Validate(); err != nil {
					t.Fatal(c.Model.Name, err)
				}
				seen[c.Status]++
				if c.Status != Infeasible && !nearlyFeasible(c.Model, c.Point) {
					t.Errorf("%s: %v is not feasible", c.Model.Name, c.Point)
				}
			}
			t.Log(seen)
			if seen[Optimal] < seeds/3 || (family == EveryShape && len(seen) < 3) {
				t.Errorf("the statuses are %v", seen)
			}
			first, second := Draw(family, 1), Draw(family, 1)
			if !reflect.DeepEqual(first.Model, second.Model) {
				t.Error("one seed gave two models")
			}
		})
	}
}

func nearlyFeasible(m *model.Model, x []float64) bool {
	activity, size := make([]float64, m.NumRows()), make([]float64, m.NumRows())
	for j, value := range x {
		inside := m.Lower[j] <= value && value <= m.Upper[j] || m.Type[j].Semi() && value == 0
		if !inside || (m.Type[j].Integral() && value != math.Round(value)) {
			return false
		}
		index, entries := m.Line(j)
		for p, i := range index {
			activity[i] += entries[p] * value
			size[i] += math.Abs(entries[p] * value)
		}
	}
	for i, value := range activity {
		if max(m.RowLower[i]-value, value-m.RowUpper[i]) > 1e-14*size[i] {
			return false
		}
	}
	return true
}

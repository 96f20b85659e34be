package exact_test

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/jobs/mip/exact"
	"github.com/coppice-solver/coppice/shared/model"
)

var (
	seeds  = flag.Int("seeds", 50, "the number of models to draw from each of the judge's families")
	moment = exact.Options{Limits: exact.Limits{Work: exact.Moment}}
)

func eachCase(t *testing.T, test func(*testing.T, judge.Case)) {
	for _, family := range judge.Families {
		t.Run(string(family), func(t *testing.T) {
			for seed := range *seeds {
				test(t, judge.Draw(family, seed))
			}
		})
	}
}

// check passes a point to the checker of the MIP kind.
func check(m *model.Model, point []float64) error {
	var text bytes.Buffer
	if err := model.WriteSolution(&text, m, model.Solution{Objective: new(0.0), Values: point}); err != nil {
		return err
	}
	instance := mip.NewInstance(m)
	claim, err := instance.ReadSolution("point.sol", &text)
	if err == nil {
		_, err = instance.Check(claim.Solution)
	}
	return err
}

// sense is 1 for minimising and -1 for maximising.
func sense(m *model.Model) int {
	if m.Maximize {
		return -1
	}
	return 1
}

// expectAnswer wants the judge's optimum to the last bit, and a bound that is its neighbour on the safe side.
func expectAnswer(t *testing.T, m *model.Model, got exact.Result, want judge.Answer) {
	t.Helper()
	if got.Status.String() != string(want.Status) || (got.Point == nil) != (want.Point == nil) {
		t.Fatalf("%s: got %v, want %v", m.Name, got, want)
	}
	if got.Point != nil {
		if err := check(m, got.Point); err != nil {
			t.Fatalf("%s: %v", m.Name, err)
		}
	}
	switch want.Status {
	case judge.Optimal:
		if got.Objective != want.Optimum || beatsBound(m, want, got.Bound) || math.Nextafter(got.Bound, want.Optimum) != want.Optimum {
			t.Fatalf("%s: got %v with the bound %v, want %v", m.Name, got.Objective, got.Bound, want.Exact)
		}
	case judge.Unbounded:
		expectRay(t, m, got)
	}
}

func beatsBound(m *model.Model, want judge.Answer, bound float64) bool {
	switch {
	case want.Status == judge.Infeasible || math.IsInf(bound, -sense(m)):
		return false
	case want.Status == judge.Unbounded || math.IsInf(bound, 0):
		return true
	}
	return new(big.Rat).SetFloat64(bound).Cmp(want.Exact) == sense(m)
}

func expectRay(t *testing.T, m *model.Model, got exact.Result) {
	t.Helper()
	far, slope := make([]float64, m.NumCols()), 0.0
	for j, step := range got.Ray {
		far[j] = got.Point[j] + 1000*step
		slope += m.Cost[j] * step
	}
	if err := check(m, far); err != nil || slope*float64(sense(m)) >= 0 {
		t.Fatalf("%s: the ray %v has the slope %v: %v", m.Name, got.Ray, slope, err)
	}
}

func TestSolveAgreesWithTheJudge(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	eachCase(t, func(t *testing.T, c judge.Case) {
		m := c.Model
		whole := exact.Solve(m, moment)
		expectAnswer(t, m, whole, c.Answer)
		expectAnswer(t, m, exact.SolveOnLattice(m, moment), c.Answer)

		started := moment
		started.Start = make([]float64, m.NumCols())
		copy(started.Start, c.Point)
		started.Start[random.IntN(m.NumCols())] += random.NormFloat64()
		expectAnswer(t, m, exact.Solve(m, started), c.Answer)

		cut := exact.Solve(m, exact.Options{Limits: exact.Limits{Work: 1 + random.Int64N(whole.Work)}})
		if cut.Status != exact.GaveUp || beatsBound(m, c.Answer, cut.Bound) || (cut.Point != nil && check(m, cut.Point) != nil) {
			t.Fatalf("%s: a solve with too little work gave %v, want %v", m.Name, cut, c.Answer)
		}

		margin := float64(sense(m)) * (0.3 + 1e-9*math.Abs(c.Optimum))
		limited := moment
		limited.Cutoff = new(c.Optimum + margin)
		if c.Status != judge.Infeasible {
			expectAnswer(t, m, exact.Solve(m, limited), c.Answer)
		}
		limited.Cutoff = new(c.Optimum - margin)
		if got := exact.Solve(m, limited); c.Status == judge.Optimal && (got.Status != exact.CutOff || beatsBound(m, c.Answer, got.Bound)) {
			t.Fatalf("%s: a cutoff beyond the optimum gave %v", m.Name, got)
		}
	})
}

func TestSolveSettlesEveryTrap(t *testing.T) {
	for _, trap := range judge.Traps(t) {
		options := moment
		if trap.Model.Name == "unbounded-column-market-split" {
			options.Work *= 25
		}
		got := exact.Solve(trap.Model, options)
		if got.Status.String() != string(trap.Status) || check(trap.Model, got.Point) != nil {
			t.Errorf("%s: got %v, want %s", trap.Model.Name, got, trap.Status)
		}
		if got.Status == exact.Optimal && (got.Lossy || math.Abs(got.Objective-trap.Optimum) > 1e-9*math.Abs(trap.Optimum)) {
			t.Errorf("%s: got %v, want %v", trap.Model.Name, got, trap.Optimum)
		}
	}
}

func TestThinRelaxationsTakeAMoment(t *testing.T) {
	const free = "\nbounds\n x free\n y free\n z free\ngeneral\n x y z"
	for text, want := range map[string]exact.Status{
		// Each equation has solutions, but one makes x even and the other odd.
		"min\n 0 x\nst\n x - 2 y = 0\n x - 2 z = 1" + free: exact.Infeasible,
		// The continuous column hides a strip without a whole point.
		"min\n 0 z\nst\n 7 x - 21 y + s = 3\n s <= 2" + free: exact.Infeasible,
		// The two rows make a range that holds no multiple of 5, and z lets branching go on for ever.
		"min\n 0 x\nst\n 5 x + 10 y - 15 z + b >= 2\n - 10 x - 20 y + 30 z - 2 b >= -8\nbinary\n b" + free: exact.Infeasible,
		// Strong branching alone would move a bound by 1 at a time.
		"min\n a - 6 b + 9 c + 19 d - 19 e + 15 f + 8 g\nst\n 26 a - 48 b + c + 22 f + 34 g = -25022383972\n" +
			" 25 a + 7 b + 22 c - 49 d + 22 e - 39 g = -53174453028\nbounds\n b <= 2147483647\n -2147483647 <= d <= 2147483647\n" +
			" e <= 2147483647\n g <= 2147483647\ngeneral\n a b c d e f g": exact.Optimal,
		// The side is the Frobenius number of the weights, a*b - a - b.
		"min\n x\nst\n 10000019 x + 10000079 y = 100000960001403\ngeneral\n x y":                                     exact.Infeasible,
		"min\n a + 2 b - c\nst\n 1000003 a + 1000033 b + 2000039 c + 3000081 d = 777777777777777\ngeneral\n a b c d": exact.Optimal,
	} {
		if got := exact.Solve(judge.Parse(t, text), moment); got.Status != want {
			t.Errorf("got %v, want %v, for\n%s", got, want, text)
		}
	}
}

func TestPublicModels(t *testing.T) {
	for name, want := range map[string]float64{"p0033": 3089, "flugpl": 1201500, "egout": 568.1007} {
		m := judge.ReadFile(t, testkit.Instances(t, "mip", name+".mps.gz"))
		full := exact.Solve(m, exact.Options{})
		if full.Status != exact.Optimal || full.Objective != want || check(m, full.Point) != nil {
			t.Errorf("%s: got %v %v, want %v", name, full.Status, full.Objective, want)
		}
	}
}

func TestGapEndsASolveWithATrueBound(t *testing.T) {
	const gap, optimum = 0.1, 568.1007
	m := judge.ReadFile(t, testkit.Instances(t, "mip", "egout.mps.gz"))
	got := exact.Solve(m, exact.Options{Gap: gap})
	if got.Status != exact.Optimal || got.Bound >= optimum-1 || got.Objective-got.Bound > gap*got.Objective {
		t.Errorf("got %v %v with the bound %v", got.Status, got.Objective, got.Bound)
	}
}

// denseSystem is a square system of equations with 15-digit coefficients, whose solution has long numbers.
func denseSystem(t *testing.T, size int) *model.Model {
	random := rand.New(rand.NewPCG(1, 1))
	var text strings.Builder
	text.WriteString("min\n x0\nst\n")
	for range size {
		for j := range size {
			fmt.Fprintf(&text, " + %.14e x%d", random.Float64(), j)
		}
		text.WriteString(" = 1\n")
	}
	text.WriteString("bounds\n")
	for j := range size {
		fmt.Fprintf(&text, " x%d free\n", j)
	}
	return judge.Parse(t, text.String())
}

func TestStopEndsASolveAmongLongNumbers(t *testing.T) {
	const polls = 100
	calls := 0
	stop := func() bool {
		calls++
		return calls == polls
	}
	got := exact.Solve(denseSystem(t, 60), exact.Options{Limits: exact.Limits{Stop: stop}})
	if got.Status != exact.GaveUp || calls != polls || got.Work > exact.Moment {
		t.Errorf("got %v after %d calls and the work %d", got.Status, calls, got.Work)
	}
}

// chain maximises the last of some columns, each of which is at most factor times the one before.
func chain(t *testing.T, length int, factor string) *model.Model {
	text := fmt.Sprintf("max\n x%d\nst\n x0 <= 1\n", length)
	for j := range length {
		text += fmt.Sprintf(" x%d - %s x%d <= 0\n", j+1, factor, j)
	}
	return judge.Parse(t, text)
}

func TestSolveSaysWhenFloatsCannotHoldTheOptimum(t *testing.T) {
	cancelling := exact.Solve(judge.Parse(t, "min\n x - y\nst\n x - y >= 1\n y >= 1e18\ngeneral\n x y"), moment)
	if cancelling.Status != exact.Optimal || cancelling.Objective != 1 || !cancelling.Lossy {
		t.Errorf("got %v", cancelling)
	}
	huge := exact.Solve(chain(t, 30, "1e14"), moment)
	if huge.Status != exact.Optimal || !huge.Lossy || huge.Point[0] != math.MaxFloat64 || !math.IsInf(huge.Bound, 1) {
		t.Errorf("got %v", huge)
	}
}

func TestSolveTakesDegenerateShapes(t *testing.T) {
	for text, want := range map[string]exact.Status{
		"min\n 3":                          exact.Optimal,
		"min\n - x":                        exact.Unbounded,
		"min\n x\nst\n 0 x >= 1":           exact.Infeasible,
		"min\n x\nbounds\n 2 <= x <= 1":    exact.Infeasible,
		"min\n x\nst\n x - x >= -1\n x>=1": exact.Optimal,
	} {
		m := judge.Parse(t, text)
		if got, lp := exact.Solve(m, moment), exact.NewLP(m).Solve(nil, nil, nil, moment.Limits); got.Status != want || lp.Status != want {
			t.Errorf("got %v and %v, want %v, for\n%s", got, lp, want, text)
		}
	}
}

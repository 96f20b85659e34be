package bcp

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/highs"
)

// Two masters get the same rows and bounds, and only one may set variables aside.
func TestSettingVariablesAsideChangesNoResult(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	defer func(batch int, age int32) { siftBatch, siftAge = batch, age }(siftBatch, siftAge)
	random, p := rand.New(rand.NewPCG(1, 0)), &Problem{Variables: 60}
	for range p.Variables {
		p.Terms = append(p.Terms, Term{Cost: float64(random.IntN(30) - 2), Upper: 1})
	}
	var masters [2]*master
	for i := range masters {
		lp, err := highs.New()
		if err != nil {
			t.Fatal(err)
		}
		defer lp.Close()
		masters[i] = &master{Problem: p, lp: &siftedLP{Solver: lp}}
	}
	sifted, infeasible := 0, 0
	for step := range 600 {
		cut, lower, upper := AtLeast(1), make([]float64, p.Variables), slices.Repeat([]float64{1}, p.Variables)
		for _, j := range random.Perm(p.Variables)[:6] {
			cut.Add(int32(j), float64(random.IntN(5)-1))
		}
		for range random.IntN(50) {
			upper[random.IntN(p.Variables)] = 0
		}
		j := random.IntN(p.Variables)
		lower[j] = upper[j]
		var objectives [2]float64
		for i, m := range masters {
			siftBatch, siftAge = []int{1, 1000}[i], 1
			var errs [4]error
			if step%20 == 0 {
				errs[0] = m.load(0)
			}
			_, errs[1] = m.addCuts([]Row{cut})
			errs[2] = m.setBounds(lower, upper, nil)
			var status highs.Status
			status, errs[3] = m.lp.solve(func() highs.Status { return m.lp.Run(0, highs.Callbacks{}) })
			if errs != [4]error{} {
				t.Fatal(errs)
			}
			objectives[i] = -1e9
			if status == highs.Optimal {
				objectives[i] = 0
				for j, value := range m.lp.Solution()[:p.Variables] {
					objectives[i] += value * p.Terms[j].Cost
				}
			} else if len(m.lp.held) < p.Variables {
				infeasible++
			}
			if len(m.lp.held) < p.Variables {
				sifted++
			}
		}
		if math.Abs(objectives[0]-objectives[1]) > 1e-6 {
			t.Fatalf("step %d gives %v", step, objectives)
		}
	}
	if sifted < 200 || infeasible < 10 {
		t.Errorf("%d LPs had variables aside, and %d of them were infeasible", sifted, infeasible)
	}
}

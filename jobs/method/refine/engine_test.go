package refine

import (
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// cover asks for the cheapest items that together weigh enough. Its relaxations round weights up to a unit.
type cover struct {
	Cost, Weight []float64
	Need         float64
}

type choice struct{ Taken []float64 }

// coarse is a state. Lower and Upper are nil until something is fixed.
type coarse struct {
	Unit         float64
	Lower, Upper []float64
}

func (c *cover) Describe() string              { return "" }
func (c *cover) Export() (*model.Model, error) { return nil, errors.ErrUnsupported }
func (c *cover) Plot(io.Writer, *choice) error { return errors.ErrUnsupported }

func (c *cover) Check(s *choice) (cost float64, err error) {
	weight := 0.0
	for i, taken := range s.Taken {
		cost, weight = cost+taken*c.Cost[i], weight+taken*c.Weight[i]
	}
	if weight < c.Need {
		err = errors.New("too light")
	}
	return cost, err
}

var methods = method.Methods[*Engine[coarse]]{Exact: []method.Exact[*Engine[coarse]]{{Name: "refine", Solve: (*Engine[coarse]).Solve}}}

func (c *cover) Plan(options jobs.Options) jobs.Plan { return methods.Plan(options, 0, time.Second) }

func (c *cover) NewSolver(jobs.Options) (jobs.Solver, error) {
	return methods.Solver(New(1, coarse{Unit: 64}, c.relax), lattice.Lattice{Step: 1}), nil
}

func (c *cover) relax(state coarse) *Relaxation[coarse] {
	relaxation, row := new(Relaxation[coarse]), bcp.AtLeast(c.Need)
	for i, cost := range c.Cost {
		term := bcp.Term{Cost: cost, Upper: 1, Priority: 1}
		if state.Lower != nil {
			term.Lower, term.Upper = state.Lower[i], state.Upper[i]
		}
		relaxation.Terms = append(relaxation.Terms, term)
		row.Add(int32(i), state.Unit*math.Ceil(c.Weight[i]/state.Unit))
	}
	if row.At(slices.Repeat([]float64{1}, len(c.Cost))) < c.Need {
		return nil
	}
	relaxation.Variables, relaxation.Rows = len(c.Cost), []bcp.Row{row}
	relaxation.Round = func(p *bcp.Point) error {
		s := &choice{}
		for _, x := range p.X {
			s.Taken = append(s.Taken, math.Ceil(x-bcp.Tolerance))
		}
		_, _ = p.Offer(s) // The checker refuses one that is too light.
		return nil
	}
	// The first rounds are at the root, and the later ones wherever the tree meets a point that is too light.
	relaxation.Refine = func(p *bcp.Point, _ *float64) ([]coarse, bool) {
		if state.Unit == 1 || state.Unit <= 16 && !p.Whole {
			return nil, false
		}
		return []coarse{{state.Unit / 2, slices.Clone(p.Lower), slices.Clone(p.Upper)}}, true
	}
	return relaxation
}

func randomCover(t *testing.T, seed uint64) (instance jobs.Instance, optimum float64) {
	t.Helper()
	const items = 10
	random := rand.New(rand.NewPCG(seed, 0))
	c := &cover{Need: float64(100 + random.IntN(600))}
	for range items {
		weight := float64(10 + random.IntN(90))
		c.Weight, c.Cost = append(c.Weight, weight), append(c.Cost, weight+float64(random.IntN(20)))
	}
	optimum = math.Inf(1)
	for set := range 1 << items {
		var s choice
		for i := range items {
			s.Taken = append(s.Taken, float64(set>>i&1))
		}
		if cost, err := c.Check(&s); err == nil {
			optimum = min(optimum, cost)
		}
	}
	kind := native.Spec[*cover, choice]{Read: func(string, io.Reader) (*cover, error) { return c, nil }}.Kind()
	return kindtest.Read(t, kind, ""), optimum
}

func TestRoundsAndTreesReachTheOptimum(t *testing.T) {
	one, many := 0, 0
	observe := func(_ *wire.Task, report *wire.Report) {
		if report.Result == nil {
			return
		}
		if proof := report.Result.Outcome.Proof; proof == nil {
			t.Errorf("a task failed: %s", report.Result.Reason)
		} else if len(proof.Children) == 1 {
			one++
		} else if len(proof.Children) > 1 {
			many++
		}
	}
	for seed := range kindtest.Seeds(20) {
		instance, optimum := randomCover(t, seed)
		kindtest.Expect(t, inline.Job{Instance: instance, Slots: []int{1, 4}[seed%2], Seed: seed, Hurry: true, Observe: observe}, optimum)
	}
	if one == 0 || many == 0 {
		t.Errorf("%d tasks handed back one child, and %d several", one, many)
	}
}

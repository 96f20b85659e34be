package toy

import (
	"bytes"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// alone is the Env of a cluster of one.
type alone struct {
	*Knapsack
	best wire.Solution
}

func (a *alone) Stopped() bool             { return false }
func (a *alone) Elapsed() time.Duration    { return 0 }
func (*alone) TimeLimit() time.Duration    { return 0 }
func (a *alone) Incumbent() wire.Solution  { return a.best }
func (a *alone) Progress(wire.Progress)    {}
func (a *alone) Interrupted() bool         { return false }
func (a *alone) Wanted() bool              { return false }
func (a *alone) Artefact() ([]byte, error) { return nil, nil }
func (a *alone) Pool() []wire.PoolEntry    { return nil }

func (a *alone) Submit(solution []byte) (float64, error) {
	objective, err := a.Check(solution)
	if err == nil && objective < a.best.Objective {
		a.best = wire.Solution{Objective: objective, Data: solution}
	}
	return objective, err
}

func TestTheTreeAndItsNeighbourhoodReachTheOptimum(t *testing.T) {
	for seed := range uint64(60) {
		generated := Generate(seed, int(seed%20))
		if seed%7 == 0 {
			generated.Capacity = -1
		}
		_, instance, err := Catalog.Read("", "file", bytes.NewReader(generated.Text()))
		if err != nil {
			t.Fatal(err)
		}
		options := jobs.Options{"nodes": "5", "pad": "3"}
		solver, _ := instance.NewSolver(options)
		env := &alone{generated, wire.Solution{Objective: math.Inf(1)}}
		task := generated.RootTask("job", 1, options)
		for open := []wire.Child{{Node: task.Node}}; len(open) > 0; open = open[1:] {
			task.Node = open[0].Node
			outcome, err := solver.Run(task, env)
			if err != nil || len(outcome.Proof.Children) == 0 && !math.IsInf(outcome.Proof.Bound, 1) {
				t.Fatalf("seed %d: the node was neither closed nor divided: %+v, %v", seed, outcome.Proof, err)
			}
			open = append(open, outcome.Proof.Children...)
		}
		if got, want := -env.best.Objective, generated.Optimum(); got != want {
			t.Fatalf("seed %d: value %v, want %v", seed, got, want)
		}
		if env.best.Data == nil {
			continue
		}
		fresh := &alone{generated, wire.Solution{Objective: math.Inf(1)}}
		solver, _ = instance.NewSolver(nil)
		task.Ticket.Type, task.Size, task.Solutions = wire.Neighbourhood, 0.2, []wire.Solution{env.best}
		if outcome, err := solver.Run(task, fresh); err != nil || !outcome.Exhausted || fresh.best.Objective != env.best.Objective {
			t.Fatalf("seed %d: around the optimum: %v, %+v, %v", seed, fresh.best.Objective, outcome, err)
		}
	}
}

func TestBadFilesNameTheirLine(t *testing.T) {
	for text, want := range map[string]string{"": "f:1:", "5 5": "f:1:", "knapsack 5\n\n0 1": "f:3:", "knapsack 5\n1": "f:2:"} {
		if _, err := (Kind{}).Read("f", strings.NewReader(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("reading %q: %v, want an error at %s", text, err, want)
		}
	}
}

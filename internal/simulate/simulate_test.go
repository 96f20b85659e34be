package simulate

import (
	"context"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

func TestMain(m *testing.M) { toy.Main(m, scripted{}) }

// scripted is a kind whose root has a child for each byte of its instance, which names what a task does there.
// A solution is one byte, which is its objective.
type scripted struct {
	toy.Kind
	jobs.Instance
	leaves []byte
}

const (
	// works takes its time, finds a solution and closes its node.
	works = 'w'
	// listens waits for an incumbent, and answers it with a better one.
	listens = 'l'
	work    = 150 * time.Millisecond
)

func (scripted) Name() string                                  { return "scripted" }
func (scripted) Decode(data []byte) (jobs.Instance, error)     { return scripted{leaves: data}, nil }
func (s scripted) Encode() ([]byte, error)                     { return s.leaves, nil }
func (scripted) Describe() string                              { return "" }
func (scripted) Maximize() bool                                { return false }
func (s scripted) NewSolver(jobs.Options) (jobs.Solver, error) { return s, nil }
func (scripted) Close()                                        {}
func (scripted) WriteSolution(io.Writer, []byte) error         { return nil }

func (scripted) Check(solution []byte) (float64, error) {
	if len(solution) != 1 {
		return 0, errors.New("a solution is one byte")
	}
	return float64(solution[0]), nil
}

func (scripted) Plan(jobs.Options) jobs.Plan {
	return jobs.Plan{Bound: 0, Leaf: jobs.Setting{Name: "leaf", SoftBudget: true}}
}

func (s scripted) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	outcome := wire.Outcome{Proof: &wire.Proof{Cutoff: math.Inf(1)}}
	switch {
	case len(task.Node) == 0:
		for i, script := range s.leaves {
			outcome.Proof.Children = append(outcome.Proof.Children, wire.Child{Node: []byte{script, byte(i)}})
		}
	case task.Node[0] == works:
		for env.Elapsed() < work {
			runtime.Gosched()
		}
		_, err := env.Submit([]byte{2})
		outcome.Proof.Bound = 2
		return outcome, err
	case task.Node[0] == listens:
		for math.IsInf(env.Incumbent().Objective, 1) && !env.Stopped() {
			runtime.Gosched()
		}
		if !math.IsInf(env.Incumbent().Objective, 1) {
			_, err := env.Submit([]byte{1})
			outcome.Proof.Bound = 1
			return outcome, err
		}
	}
	return outcome, nil
}

func simulate(t *testing.T, config Config, job coordinator.Submission) Result {
	t.Helper()
	if !slot.CanMeter {
		t.Skip("this system cannot meter a slot")
	}
	config.Command = toy.Command()
	result, err := Run(context.Background(), config, job, func(Result) {})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func script(leaves string) coordinator.Submission {
	return coordinator.Submission{Kind: scripted{}, Instance: scripted{leaves: []byte(leaves)}}
}

// The clocks here are processor time, so a busy machine does not move them.

func TestSlotsWorkSideBySideInVirtualTime(t *testing.T) {
	one := simulate(t, Config{Slots: 1}, script("wwwwwwww"))
	eight := simulate(t, Config{Slots: 8, Cores: 1}, script("wwwwwwww"))
	if one.Status != client.StatusOptimal || one.Seconds < 8*work.Seconds() || one.Simulation.Utilisation < 0.9 {
		t.Errorf("one slot: %+v", one)
	}
	if busy := 8 * eight.Simulation.Utilisation; eight.Status != client.StatusOptimal || eight.Seconds < work.Seconds() || busy < 2 {
		t.Errorf("eight slots on one core: %+v", eight)
	}
}

func TestATaskHearsOfASolutionOnlyAfterItsJourney(t *testing.T) {
	const latency = 100 * time.Millisecond
	result := simulate(t, Config{Slots: 2, Latency: latency}, script("wl"))
	found := slices.DeleteFunc(result.History, func(p client.Point) bool { return p.Source == "" })
	if len(found) != 2 || found[1].Seconds-found[0].Seconds < 2*latency.Seconds()-1e-9 {
		t.Errorf("a solution cannot be answered before it has gone to a slot and back: %+v", found)
	}
	// The split, the two solves and the solution each make the journey there and back.
	if result.Status != client.StatusOptimal || result.Seconds < (work+6*latency).Seconds() {
		t.Errorf("got %+v", result)
	}
}

func TestTheTimeLimitIsVirtual(t *testing.T) {
	job := script("l")
	job.Spec.TimeLimit = 0.2
	result := simulate(t, Config{Slots: 4}, job)
	if result.Status != client.StatusTimeLimit || result.Seconds < 0.2 || result.Seconds > 0.22 || result.Simulation.Utilisation > 0.5 {
		t.Errorf("got %+v", result)
	}
}

func TestASimulatedSearchFindsTheOptimumThroughCrashes(t *testing.T) {
	knapsack := toy.Generate(7, 30)
	options := map[string]string{"nodes": "40", "fault": "crash", "fault_below": "1"}
	result := simulate(t, Config{Slots: 5, Latency: DefaultLatency}, coordinator.Submission{
		Kind: toy.Kind{}, Instance: knapsack, Spec: client.Spec{Gap: new(0.0), Options: options},
	})
	if result.Status != client.StatusOptimal || *result.Objective != knapsack.Optimum() || result.Failures == 0 || result.Solution == nil {
		t.Errorf("got %+v, want the optimum %v", result, knapsack.Optimum())
	}
}

func TestASimulatedSearchFollowsItsArtefacts(t *testing.T) {
	knapsack := toy.Generate(7, 24)
	options := map[string]string{"nodes": "40", "artefact": "100", "restart": "5", "soft": "true", "lns": "false"}
	result := simulate(t, Config{Slots: 3, Latency: DefaultLatency}, coordinator.Submission{
		Kind: toy.Kind{}, Instance: knapsack, Spec: client.Spec{Gap: new(0.0), Options: options},
	})
	if result.Proof != client.ProofExact || *result.Objective != knapsack.Optimum() || result.Failures > 0 || result.Tasks.Subtree < 10 {
		t.Errorf("got %+v, want the optimum %v", result, knapsack.Optimum())
	}
}

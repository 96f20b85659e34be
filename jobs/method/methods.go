package method

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The values of the option "method" that every kind has.
const (
	all        = "all"
	heuristics = "heuristics"
)

// Exact is a way to work on a node of the tree. W is what a slot keeps from task to task.
type Exact[W any] struct {
	Name  string
	Solve func(W, *Run) (wire.Outcome, error)
}

// Neighbourhood is a way to look for solutions. Search reports whether it ended before its budget did.
type Neighbourhood[W any] struct {
	jobs.Neighbourhood
	Search func(W, *Run) (exhausted bool, err error)
}

// Methods is all that a kind can do. By default its first exact method and all its neighbourhoods run together.
type Methods[W any] struct {
	Exact          []Exact[W]
	Neighbourhoods []Neighbourhood[W]
}

// Option describes the key "method".
func (m Methods[W]) Option() jobs.Option {
	names := []string{all}
	for _, exact := range m.Exact {
		names = append(names, exact.Name)
	}
	names = append(names, heuristics)
	for _, n := range m.Neighbourhoods {
		names = append(names, n.Name)
	}
	return jobs.Option{Key: "method", Type: jobs.Choice, Choices: names, Help: "one exact method, all heuristics, or one of them (default all)"}
}

// Plan takes a bound that is known without solving, and the time for a neighbourhood task.
func (m Methods[W]) Plan(options jobs.Options, bound float64, effort time.Duration) jobs.Plan {
	chosen := options["method"]
	plan := jobs.Plan{Bound: bound, Leaf: jobs.Setting{Name: heuristics}, Effort: effort, Patience: 24}
	if at := slices.IndexFunc(m.Exact, func(e Exact[W]) bool { return e.Name == chosen }); at >= 0 {
		plan.Leaf.Name = chosen
		return plan
	}
	together := chosen == "" || chosen == all
	if together && len(m.Exact) > 0 {
		plan.Leaf.Name = m.Exact[0].Name
	}
	for _, n := range m.Neighbourhoods {
		// One that improves solutions needs those that construct them.
		if together || chosen == heuristics || chosen == n.Name || n.FirstOnly {
			plan.Neighbourhoods = append(plan.Neighbourhoods, n.Neighbourhood)
		}
	}
	return plan
}

// Solver runs the methods on a slot's state.
func (m Methods[W]) Solver(state W, objective lattice.Lattice) jobs.Solver {
	return &solver[W]{Methods: m, state: state, lattice: objective}
}

type solver[W any] struct {
	Methods[W]
	slot
	state   W
	lattice lattice.Lattice
}

func (s *solver[W]) Close() {
	for _, engine := range s.engines {
		engine.Close()
	}
}

func (s *solver[W]) Run(task *wire.Task, env jobs.Env) (wire.Outcome, error) {
	r := &Run{Env: env, Task: task, Random: rand.New(rand.NewPCG(task.Seed, 0)), Lattice: s.lattice, cutoff: inf, slot: &s.slot}
	name := task.Ticket.Name
	if task.Ticket.Type == wire.Neighbourhood {
		if at := slices.IndexFunc(s.Neighbourhoods, func(n Neighbourhood[W]) bool { return n.Name == name }); at >= 0 {
			if needs := s.Neighbourhoods[at].Needs; len(task.Solutions) < needs {
				return wire.Outcome{}, fmt.Errorf("neighbourhood %s needs %d solutions", name, needs)
			}
			exhausted, err := s.Neighbourhoods[at].Search(s.state, r)
			return wire.Outcome{Exhausted: exhausted}, err
		}
	} else if at := slices.IndexFunc(s.Exact, func(e Exact[W]) bool { return e.Name == name }); at >= 0 {
		return s.Exact[at].Solve(s.state, r)
	} else if name == heuristics {
		return subtree.Unprovable(task.Bound), nil
	}
	return wire.Outcome{}, fmt.Errorf("this kind has no %s task called %q", task.Ticket.Type, name)
}

// Package search runs one job: reports go in, commands come out.
//
// It joins package tree, which holds the proof, to package policy, which decides what gets the next slot. It checks
// what the policy orders, and alone turns reports into changes of the tree.
//
// It does no I/O and reads no clock, so the coordinator, the simulator and the tests drive the same code. A Search has
// one owner. Every "now" is the job's own clock, which stands still while the job has no slots.
package search

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/policy"
	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The defaults of Config.MaxFrontier and Config.MaxBytes.
const (
	DefaultMaxFrontier = 1_000_000
	defaultMaxBytes    = 512 << 20
)

var inf = math.Inf(1)

// Config describes the job to search.
type Config struct {
	Job  string
	Plan jobs.Plan
	// Gap is the relative gap, from 0 to 1.
	Gap  float64
	Seed uint64
	// Confirm forbids ending on an unconfirmed proof.
	Confirm bool
	// TimeLimit is zero for none.
	TimeLimit time.Duration
	// FirstTask is the least task id to use. A restored search needs one above all ids given out since its snapshot.
	FirstTask uint64
	// MaxFrontier and MaxBytes limit the tree's open nodes and its memory. Near either the policy goes depth first.
	// If the tree gets there all the same, it takes no further children, and nodes are solved whole.
	MaxFrontier, MaxBytes int
	// Durable says that the job can outlive its tasks, so that they should leave their progress in the tree often.
	Durable bool
	// Hint is a start that the checker refused, for Plan.Repair.
	Hint []byte
	// Policy makes the job's policy. Nil means the standard one, with its default tuning.
	Policy func(policy.Config) policy.Policy
}

// Search is the state of one job's search.
type Search struct {
	config Config
	random *rand.Rand
	ledger

	tree *tree.Tree
	view tree.View
	// memory belongs to policy.
	policy  policy.Policy
	memory  policy.Memory
	elite   elite
	history history
	pool    pool

	// tasks holds the tasks given out and not yet heard to end, oldest first. busy counts those not told to stop.
	tasks   []*task
	busy    int
	pending Commands
	// stepped is the time of the last Step, and starved says that it left slots unused.
	stepped time.Duration
	starved bool
}

// ledger is the plain state of a Search, which a snapshot stores as it is. Numbers 6 and 7 are those of policy.Memory,
// and 13 and 14 are retired.
type ledger struct {
	NextTask uint64  `cbor:"1,keyasint"`
	Verdict  Verdict `cbor:"2,keyasint,omitempty"`
	Reason   string  `cbor:"3,keyasint,omitempty"`
	Source   string  `cbor:"4,keyasint,omitempty"`
	// Unbounded says that a task found a ray, and RayLevel what that rests on. The verdict waits for a solution.
	Unbounded bool          `cbor:"5,keyasint,omitempty"`
	RayLevel  wire.Level    `cbor:"15,keyasint,omitempty"`
	Records   []*Strategy   `cbor:"8,keyasint,omitempty"`
	Nodes     int64         `cbor:"9,keyasint,omitempty"`
	Failures  int           `cbor:"10,keyasint,omitempty"`
	Alarms    int           `cbor:"11,keyasint,omitempty"`
	Wasted    time.Duration `cbor:"12,keyasint,omitempty"`
	// Prover is the setting whose result last raised the job's bound, or found the ray.
	Prover string `cbor:"16,keyasint,omitempty"`
	// Opened says that the task under Plan.Opening has come to its end.
	Opened bool         `cbor:"20,keyasint,omitempty"`
	Second confirmation `cbor:"21,keyasint,omitempty"`
}

// New starts a search at the root.
func New(config Config) *Search {
	s := &Search{config: config}
	s.plant(tree.New(s.prepare(), config.Plan.Root, tree.Claim(config.Plan.Bound, config.Plan.BoundLevel)))
	return s
}

// prepare derives what a snapshot does not hold, and returns what the tree needs.
func (s *Search) prepare() tree.Config {
	c := &s.config
	if c.MaxFrontier <= 0 {
		c.MaxFrontier = DefaultMaxFrontier
	}
	if c.MaxBytes <= 0 {
		c.MaxBytes = defaultMaxBytes
	}
	if c.Policy == nil {
		c.Policy = func(job policy.Config) policy.Policy { return policy.New(job, policy.Defaults()) }
	}
	s.NextTask = max(s.NextTask, c.FirstTask, 1)
	s.random = rand.New(rand.NewPCG(c.Seed, s.NextTask))

	plan := c.Plan
	plan.Root, plan.Contains = nil, nil
	s.policy = c.Policy(policy.Config{Plan: plan, Durable: c.Durable, Timed: c.TimeLimit > 0, Seed: s.random.Uint64(), Memory: &s.memory})
	return tree.Config{Contains: c.Plan.Contains, Orders: s.policy.Orders()}
}

func (s *Search) plant(t *tree.Tree) {
	s.tree, s.view = t, t.View()
	s.tree.Prune(s.cutoff())
	s.tree.Tidy()
}

func (s *Search) cutoff() float64 { return wire.Cutoff(s.elite.best(), s.config.Gap) }

// fill is how near the tree is to its limits. It is full from 1 on.
func (s *Search) fill() float64 {
	return max(float64(s.view.Open())/float64(s.config.MaxFrontier), float64(s.view.Bytes())/float64(s.config.MaxBytes))
}

// Step decides what to start and stop, given the number of slots that the job may use.
func (s *Search) Step(now time.Duration, slots int) Commands {
	s.history.noteBound(now, s.elite.best(), s.bound())
	if s.Verdict == Undecided {
		s.decide(now, slots)
	}
	if s.Verdict != Undecided {
		slots = 0
	}
	s.schedule(now, slots)
	s.stepped = now
	commands := s.pending
	s.pending = Commands{}
	return commands
}

// bound is the job's bound, as users see it.
func (s *Search) bound() float64 {
	bound, best := max(s.view.Root().Bound(), s.Second.bounds().Value()), s.elite.best()
	switch {
	case s.Unbounded:
		return -inf
	case len(s.elite) > 0 && bound >= best-wire.Resolution(best):
		return best
	}
	return bound
}

// Wanted is the number of slots that the job could use. While it fills all it has, it asks for twice as many.
func (s *Search) Wanted() int {
	const least = 8
	switch {
	case s.Verdict != Undecided:
		return 0
	case s.starved:
		return max(1, s.busy+s.view.Waiting())
	default:
		return max(least, 2*s.busy, s.busy+s.view.Waiting())
	}
}

// Status sums the search up.
func (s *Search) Status() Status {
	status := Status{
		Verdict: s.Verdict, Reason: s.Reason, Doubt: s.doubt(), Objective: s.elite.best(), Bound: s.bound(), Source: s.Source,
		Nodes: s.Nodes, Open: s.view.Open(), Running: len(s.tasks), Failures: s.Failures, Alarms: s.Alarms, Wasted: s.Wasted,
	}
	switch s.Verdict {
	case Optimal, Infeasible, Unbounded:
		status.Level, status.ProvedBy = s.level(), s.Prover
	default:
	}
	for _, strategy := range s.Records {
		status.Busy += strategy.Time
		if strategy.Type == wire.Neighbourhood {
			status.Neighbourhoods += strategy.Tasks
		} else {
			status.Subtrees += strategy.Tasks
		}
	}
	return status
}

// Incumbent returns the best solution, if there is one.
func (s *Search) Incumbent() (wire.Solution, bool) {
	if len(s.elite) == 0 {
		return wire.Solution{Objective: inf}, false
	}
	return s.elite[0], true
}

// History returns every improvement of the objective, and a thinned record of the bound.
func (s *Search) History() []Point { return slices.Clone(s.history) }

// Strategies returns the record of each setting and neighbourhood that has had a task.
func (s *Search) Strategies() []Strategy {
	list := make([]Strategy, len(s.Records))
	for i, strategy := range s.Records {
		list[i] = *strategy
	}
	return list
}

// Tree returns the top of the tree, level by level, in at most limit nodes.
func (s *Search) Tree(limit int) []TreeNode {
	nodes, parents := s.tree.Levels(limit)
	list := make([]TreeNode, len(nodes))
	for i, n := range nodes {
		list[i] = TreeNode{Parent: parents[i], Bound: n.Bound(), Closed: n.Closed(), Running: n.Occupied()}
	}
	list[0].Running = list[0].Running || s.racing()
	return list
}

// Artefacts lists the hashes of the artefacts that open nodes need.
func (s *Search) Artefacts() []string { return s.tree.Artefacts() }

// strategy returns the record that a ticket's work is booked to.
func (s *Search) strategy(ticket wire.Ticket) *Strategy {
	for _, strategy := range s.Records {
		if strategy.Type == ticket.Type && strategy.Name == ticket.Name {
			return strategy
		}
	}
	strategy := &Strategy{Name: ticket.Name, Type: ticket.Type}
	s.Records = append(s.Records, strategy)
	return strategy
}

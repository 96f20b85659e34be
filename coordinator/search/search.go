// Package search is one job's tree and strategy: reports go in, commands come out.
//
// It does no I/O and reads no clock, so the coordinator, the simulator and the tests drive the same code. A Search has
// one owner. Every "now" is the job's own clock, which stands still while the job has no slots.
package search

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// DefaultMaxFrontier is the default of Config.MaxFrontier.
const DefaultMaxFrontier = 1_000_000

const (
	// maxAttempts is how many tasks may fail on one node, each with more careful settings than the last.
	maxAttempts = 5
	// maxAlarms is how many proofs may be withdrawn before the job gives up trusting its solver.
	maxAlarms = 4
)

var inf = math.Inf(1)

// Config describes the job to search.
type Config struct {
	Job  string
	Plan jobs.Plan
	// Gap is the relative gap, from 0 to 1.
	Gap  float64
	Seed uint64
	// TimeLimit is zero for none.
	TimeLimit time.Duration
	// FirstTask is the least task id to use. A restored search needs one above all ids given out since its snapshot.
	FirstTask uint64
	// MaxFrontier is the number of open nodes at which the tree stops growing: nodes are then solved whole.
	MaxFrontier int
	// Durable says that the job can outlive its tasks, so that long solves should leave their progress in the tree.
	Durable bool
	// Hint is a start that the checker refused, for Plan.Repair.
	Hint []byte
}

// Search is the state of one job's search.
type Search struct {
	config Config
	random *rand.Rand
	ledger

	tree    *tree
	elite   elite
	bandit  bandit
	history history
	pool    pool

	// tasks holds the tasks given out and not yet heard to end, oldest first.
	tasks   []*task
	busy    census
	pending Commands
	// stepped is the time of the last Step, and starved says that it left slots unused.
	stepped time.Duration
	starved bool
	// slots is the number that the job has during a Step.
	slots int
	// credit is the slot time that neighbourhoods are owed, and shortfall the slots by which it has grown since stepped.
	credit    time.Duration
	shortfall float64
}

// ledger is the plain state of a Search, which a snapshot stores as it is.
type ledger struct {
	NextTask uint64  `cbor:"1,keyasint"`
	Verdict  Verdict `cbor:"2,keyasint,omitempty"`
	Reason   string  `cbor:"3,keyasint,omitempty"`
	Source   string  `cbor:"4,keyasint,omitempty"`
	// Unbounded says that a task found a ray. The verdict waits for a solution.
	Unbounded bool `cbor:"5,keyasint,omitempty"`
	// HintTried says that the repair of Config.Hint has come to an end.
	HintTried bool `cbor:"6,keyasint,omitempty"`
	// Retired lists the racers that are not to start again.
	Retired  []string      `cbor:"7,keyasint,omitempty"`
	Records  []*Strategy   `cbor:"8,keyasint,omitempty"`
	Nodes    int64         `cbor:"9,keyasint,omitempty"`
	Failures int           `cbor:"10,keyasint,omitempty"`
	Alarms   int           `cbor:"11,keyasint,omitempty"`
	Wasted   time.Duration `cbor:"12,keyasint,omitempty"`
	// Unrewarded counts the Solve tasks started since the incumbent last improved.
	Unrewarded int `cbor:"13,keyasint,omitempty"`
	// Work is the estimate that came with the root's children, or zero.
	Work time.Duration `cbor:"14,keyasint,omitempty"`
}

// New starts a search at the root.
func New(config Config) *Search {
	s := &Search{config: config, tree: newTree(config.Plan.Root, config.Plan.Bound)}
	s.prepare()
	return s
}

// prepare derives what a snapshot does not hold.
func (s *Search) prepare() {
	if s.config.MaxFrontier <= 0 {
		s.config.MaxFrontier = DefaultMaxFrontier
	}
	s.NextTask = max(s.NextTask, s.config.FirstTask, 1)
	s.random = rand.New(rand.NewPCG(s.config.Seed, s.NextTask))
	s.bandit.enrol(s.config.Plan.Neighbourhoods)
	s.tree.prune(s.cutoff())
}

func (s *Search) cutoff() float64 { return wire.Cutoff(s.elite.best(), s.config.Gap) }

// opaque reports whether a solve of the node keeps its open nodes to itself.
func (s *Search) opaque(n *node) bool { return s.config.Plan.Opaque && !n.Yields }

// Step decides what to start and stop, given the number of slots that the job may use.
func (s *Search) Step(now time.Duration, slots int) Commands {
	s.history.noteBound(now, s.elite.best(), s.bound())
	if s.Verdict == Undecided {
		s.decide(now)
	}
	if s.Verdict != Undecided {
		slots = 0
	}
	s.slots = slots
	s.schedule(now, slots)
	s.stepped = now
	commands := s.pending
	s.pending = Commands{}
	return commands
}

// decide gives the verdict, if there is one yet.
func (s *Search) decide(now time.Duration) {
	solved := len(s.elite) > 0
	switch {
	case s.Alarms > maxAlarms:
		s.Verdict = Failed
		s.Reason = fmt.Sprintf("checked solutions contradicted the solver's proofs %d times", s.Alarms)
	case s.Unbounded && solved:
		s.Verdict = Unbounded
	case s.tree.root.closed && solved:
		s.Verdict = Optimal
	case s.tree.root.closed:
		s.Verdict = Infeasible
	case s.config.TimeLimit > 0 && now >= s.config.TimeLimit:
		s.Verdict = TimeLimit
	default:
		s.decideIfStuck(solved)
	}
	if s.Verdict != Undecided {
		s.history.close(now, s.elite.best(), s.bound())
	}
}

// decideIfStuck ends a search that can no longer reach a proof.
func (s *Search) decideIfStuck(solved bool) {
	for _, n := range s.tree.parked {
		if !n.Final && !s.beingSolved(n) {
			s.Verdict = Failed
			s.Reason = fmt.Sprintf("a task failed %d times, with different settings; the last time: %s", n.Failures, n.Reason)
			return
		}
	}
	if s.tree.open > len(s.tree.parked) || s.beingSolved(s.tree.root) {
		return
	}
	// Every open node is final. With a time limit, neighbourhoods use all of it.
	patient := s.config.TimeLimit > 0 || s.bandit.Fruitless < s.config.Plan.Patience
	switch {
	case patient && s.bandit.usable(len(s.elite)):
	case solved:
		s.Verdict = Feasible
	default:
		s.Verdict, s.Reason = Failed, "the method found no solution, and cannot prove that there is none"
	}
}

// bound is the job's proven bound, as users see it.
func (s *Search) bound() float64 {
	bound, best := s.tree.root.bound, s.elite.best()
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
	switch active := s.busy.all; {
	case s.Verdict != Undecided:
		return 0
	case s.starved:
		return max(1, active+len(s.tree.frontier))
	default:
		return max(least, 2*active, active+len(s.tree.frontier))
	}
}

// Status sums the search up.
func (s *Search) Status() Status {
	status := Status{
		Verdict: s.Verdict, Reason: s.Reason, Objective: s.elite.best(), Bound: s.bound(), Source: s.Source,
		Nodes: s.Nodes, Open: s.tree.open, Running: len(s.tasks), Failures: s.Failures, Alarms: s.Alarms, Wasted: s.Wasted,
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
	nodes, parents := s.tree.levels(limit)
	list := make([]TreeNode, len(nodes))
	for i, n := range nodes {
		list[i] = TreeNode{Parent: parents[i], Bound: n.bound, Closed: n.closed, Running: n.active > 0}
	}
	return list
}

// Pool returns the job's shared entries, and a number that rises whenever they change.
func (s *Search) Pool() (entries []wire.PoolEntry, version uint64) {
	return slices.Clone(s.pool.Entries), s.pool.Version
}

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

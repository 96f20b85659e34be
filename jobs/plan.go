package jobs

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Plan is all that the coordinator's search knows about an instance.
type Plan struct {
	// Root is the content of the node that holds every solution.
	Root []byte
	// Bound is a bound known without solving, or -Inf, and BoundLevel is what it rests on.
	Bound      float64
	BoundLevel wire.Level

	// Opening, if set, names a short task that works on the whole root once, before any other task starts.
	// It hands back no children, and its failure costs nothing.
	Opening string
	// Confirmation is the second route to a proof. The zero value says that there is none.
	Confirmation Confirmation

	// Leaf is the setting that searches the tree, from the root on. It must not be opaque. If it has no name, the search
	// asks for no children, and solves any that a racer hands back under the first racer's setting.
	Leaf Setting
	// Racers work on the whole root, side by side and beside the tree, the most trusted first. May be empty.
	// Beside a Leaf, an opaque racer gives only solutions and a bound: its children and its failures leave the tree alone.
	Racers []Setting
	// Rules is the number of ways in which a task under Leaf can work on a node, such as rules of refinement.
	// Rule 0 always runs. Slots that the tree cannot fill race the others, and the first result counts.
	Rules int
	// Contains, if set, reports whether a node holds a checked solution. With it, a solution that contradicts a proof
	// costs only that proof; without, the whole tree. It is never asked about a node that is written in terms of an
	// artefact: the node that made the artefact answers for all below it.
	Contains func(node, solution []byte) bool

	Neighbourhoods []Neighbourhood
	// Repair names the neighbourhood that makes a solution of a start that the checker refuses. It need not be listed
	// in Neighbourhoods. If it is empty, such a start is an error.
	Repair string
	// Effort is the budget of a neighbourhood task at first. The search raises it while they find nothing.
	Effort time.Duration
	// Patience is how many neighbourhood tasks in a row may find nothing better before a job that has no time limit,
	// and no node left to work on, ends without a proof.
	Patience int

	// Silence is wire.Task.Silence for a first attempt.
	Silence time.Duration
}

// Confirmation says how an unconfirmed proof is checked before the job ends.
//
// If the tree closes first, one task under Name solves the whole root again. It must share no presolve and no cuts with
// the tree, and nor may the opaque racers beside a Leaf. If such a racer ends first, the tree goes on.
type Confirmation struct {
	Name string
	// By default a proof waits for Share of the job's time so far, or for Least if that is more.
	Least time.Duration
	Share float64
	// Risk names the numbers on which floating point may go wrong, for a warning. It is empty if there are none.
	Risk string
}

// Setting is one way to work on a node.
type Setting struct {
	// Name is the task's wire.Ticket.Name. No two settings of a plan have the same.
	Name string
	// Opaque says that a task cannot hand back its open nodes, so all but its bound is lost if it ends early.
	// It gets no budget. Any other task is a slice: when it ends, for whatever reason, its open nodes become children.
	Opaque bool
	// SoftBudget says that a task ends when Env.Wanted asks for its nodes, so its slices need not be short, and that it
	// may go past its budget where ending would lose work. It must still end at once on Env.Interrupted.
	// Such a Leaf has the job's first slot, as its work on the root is what all other nodes wait for.
	SoftBudget bool
}

// Racer returns the racer with the given name, if there is one.
func (p *Plan) Racer(name string) (Setting, bool) {
	at := slices.IndexFunc(p.Racers, func(s Setting) bool { return s.Name == name })
	if at < 0 {
		return Setting{}, false
	}
	return p.Racers[at], true
}

// Neighbourhood is one way to look for solutions.
type Neighbourhood struct {
	Name string
	// Needs is the number of different solutions that it starts from. With zero it can find a first one.
	Needs int
	// FirstOnly says that it is of no use once there is a solution.
	FirstOnly bool
	// Size is its first wire.Task.Size.
	Size float64
	// Alike says that what is learned of the size also hints at that of the others which say so.
	Alike bool
	// Extra is how many budgets its tasks get on top of the usual one.
	Extra int
}

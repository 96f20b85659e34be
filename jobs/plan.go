package jobs

import "time"

// Plan is all that the coordinator's search knows about an instance.
type Plan struct {
	// Root is the content of the node that holds every solution.
	Root []byte
	// Bound is a bound known without solving, or -Inf.
	Bound float64

	// Opaque says that a Solve task cannot hand back its open nodes, so all but its bound is lost if it ends early.
	// The search then lets such tasks run on, and divides their nodes with Split tasks beside them.
	// Otherwise it gives Solve tasks short budgets, expects children from them, and sends no Split task.
	Opaque bool
	// MayYield says that the first Split of an opaque plan may find a much faster method; see wire.Child.Yields.
	MayYield bool
	// Racers name the settings that work on the undivided root side by side, the most trusted first. May be empty.
	Racers []string
	// Leaf names the setting for every other subtree task. If it is empty the search asks for no children, and
	// solves any that a racer hands back under the first racer's setting.
	Leaf string
	// Rules is the number of ways in which a Solve task that is not opaque can work on a node, such as rules of refinement.
	// Rule 0 always runs. Slots that the tree cannot fill race the others, and the first result counts.
	Rules int
	// Contains, if set, reports whether a node holds a checked solution. With it, a solution that contradicts a proof
	// costs only that proof; without, the whole tree.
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

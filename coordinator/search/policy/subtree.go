package policy

import (
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/jobs"
)

const (
	// leastParts is the fewest nodes that a task can usefully hand back.
	leastParts = 2
	// maxDoublings keeps a budget that has been doubled from overflowing.
	maxDoublings = 20
	// slotsForRules is the number of slots from which one can be spared to race another rule.
	slotsForRules = 4
)

// hasTree reports whether the plan has a setting that divides nodes.
func (p *standard) hasTree() bool { return p.Plan.Leaf.Name != "" }

// startRoot gives the first slot to a root whose work every other node waits for.
func (r *round) startRoot() bool {
	return r.Plan.Leaf.SoftBudget && r.Tree.Root().Waiting() && r.startSubtree()
}

// startSubtree puts one slot to work on the tree, if there is anything to do.
func (r *round) startSubtree() bool {
	setting := r.Plan.Leaf
	if !r.hasTree() {
		if !r.Tree.Root().Divided() || len(r.Plan.Racers) == 0 {
			return false
		}
		setting = r.Plan.Racers[0]
	}
	if r.Tree.Waiting() == 0 {
		return r.raceRule()
	}
	return r.start(r.slice(setting, r.selectNode()))
}

// slice returns the order for a task on a node, with its budget and the number of nodes that it should hand back.
func (r *round) slice(setting jobs.Setting, n *tree.Node) Order {
	order, knobs := Order{Name: setting.Name, Node: n}, r.tuning.Slices
	if setting.Opaque || !r.hasTree() {
		return order
	}
	lacking := knobs.NodesPerSlot*r.Slots - r.Tree.Open()
	order.Parts = max(leastParts, lacking)
	order.DepthFirst = r.depthFirst()
	order.Idle = lacking > leastParts && !order.DepthFirst

	order.Budget = min(max(scaled(r.Now, knobs.AgeShare), knobs.Shortest), knobs.Longest)
	if r.Durable {
		order.Budget = min(order.Budget, knobs.Durable)
	}
	if !setting.SoftBudget && r.Tree.Waiting() <= 1 && r.Slots > 1 {
		order.Budget = knobs.Hurried
	}
	// A node on which tasks have got nowhere needs longer ones.
	order.Budget <<= min(n.Overtime(), maxDoublings)
	return order
}

// askForNodes asks a running task for its open nodes for each free slot, lowest bound first.
// It reports whether nodes should come soon enough for the slots to wait.
func (r *round) askForNodes() (soon bool) {
	if !r.Plan.Leaf.SoftBudget || r.depthFirst() {
		return false
	}
	knobs := r.tuning.Slices
	tasks := r.running(isSlice)
	slices.SortStableFunc(tasks, byNodeBound)
	awaited := 0
	for _, t := range tasks {
		if awaited >= r.free() {
			break
		}
		if t.Asked && r.Now-t.AskedAt >= knobs.AskPatience {
			continue
		}
		if r.Now-t.Started >= knobs.BeforeAsking {
			r.slots.AskBack(t.ID)
		}
		// The work on the root may take minutes before it has any nodes.
		if t.Node != r.Tree.Root() {
			awaited++
		}
	}
	return awaited > 0
}

// raceRule gives a spare slot a busy leaf, under a rule that no task there has.
func (r *round) raceRule() bool {
	if r.Plan.Rules < 2 || r.Slots < slotsForRules {
		return false
	}
	solves := r.running(func(t Task) bool { return t.Node != nil && t.Node.Leaf() && !t.Node.Errand() })
	slices.SortStableFunc(solves, byNodeBound)
	taken := map[*tree.Node]uint{}
	for _, t := range solves {
		taken[t.Node] |= 1 << t.Rule
	}
	for _, t := range solves {
		if rule := bits.TrailingZeros(^taken[t.Node]); rule < r.Plan.Rules {
			order := r.slice(r.Plan.Leaf, t.Node)
			order.Rule = rule
			return r.start(order)
		}
	}
	return false
}

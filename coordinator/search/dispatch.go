package search

import (
	"slices"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/policy"
	"github.com/coppice-solver/coppice/coordinator/search/tree"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// schedule stops the tasks that have nothing more to give, and lets the policy use the slots.
func (s *Search) schedule(now time.Duration, slots int) {
	for _, t := range s.tasks {
		switch {
		case t.stopping:
		case t.Node == nil:
			if s.view.Root().Closed() {
				s.stop(t)
			}
		case s.overtaken(t):
			s.stop(t)
		case !t.Node.Errand() && t.Progress.Bound >= s.view.Cutoff():
			s.finish(t)
		}
	}
	// If only the results of such tasks are missing for the verdict, new tasks would be stopped at once.
	ending := s.view.Root().Bound() >= s.view.Cutoff() && slices.ContainsFunc(s.tasks, func(t *task) bool { return t.finishing })
	d := &dispatcher{search: s, now: now, slots: slots}
	switch {
	case ending:
	case s.view.Root().Closed() && s.Verdict == Undecided:
		s.confirm(d)
		s.starved = true
	case s.config.Plan.Opening != "" && !s.Opened && s.Verdict == Undecided:
		s.open(d)
	default:
		starved := s.policy.Schedule(s.state(now, slots), d)
		if slots > 0 {
			s.starved = starved
		}
	}
	for _, t := range slices.Backward(s.tasks) {
		if s.busy > slots {
			s.stop(t)
		}
	}
}

// open starts the task under Plan.Opening, unless it is running.
func (s *Search) open(d *dispatcher) {
	name := s.config.Plan.Opening
	if !slices.ContainsFunc(s.tasks, func(t *task) bool { return t.Name == name && !t.stopping }) {
		d.issue(s.rootTask(), name, s.view.Root())
	}
}

// rootTask is a task on the whole root that the search gives out itself, with no order from the policy.
func (s *Search) rootTask() *wire.Task {
	return &wire.Task{
		Ticket: wire.Ticket{Type: wire.Solve, Node: s.view.Root().ID()}, Node: s.config.Plan.Root, Bound: -inf,
		Solutions: slices.Clone(s.elite[:min(len(s.elite), 1)]),
	}
}

// overtaken reports whether other work has closed or divided a task's node. An opaque racer runs on beside children.
func (s *Search) overtaken(t *task) bool {
	switch {
	case s.onSecondRoute(t.ticket):
		return s.secondProves() || s.Verdict != Undecided || !t.Racer && !s.view.Root().Closed()
	case t.Name == s.config.Plan.Opening:
		return s.Opened
	}
	racer, _ := s.config.Plan.Racer(t.Name)
	runsOn := t.Racer && racer.Opaque
	return !s.view.Holds(t.Node) || t.Node.Divided() && !runsOn
}

func (s *Search) state(now time.Duration, slots int) policy.State {
	state := policy.State{
		Now: now, Slots: slots, Tree: s.view, Fill: s.fill(), Tasks: make([]policy.Task, 0, s.busy),
		Solutions: len(s.elite), Incumbent: s.elite.best(), Hint: s.config.Hint != nil, Nodes: s.Nodes, BoundAt: s.history.boundAt,
	}
	for _, t := range s.tasks {
		if !t.stopping {
			state.Tasks = append(state.Tasks, t.Task)
		}
	}
	return state
}

// dispatcher is the policy.Slots of one Step. All that a proof depends on, it takes from the tree and not from the order.
type dispatcher struct {
	search *Search
	now    time.Duration
	slots  int
}

func (d *dispatcher) Start(order policy.Order) (policy.Task, bool) {
	s := d.search
	if s.busy >= d.slots {
		return policy.Task{}, false
	}
	build := s.subtreeTask
	if order.Node == nil {
		build = s.neighbourhoodTask
	}
	message := build(order)
	if message == nil {
		return policy.Task{}, false
	}
	return d.issue(message, order.Name, order.Node)
}

// issue gives out a task if a slot is free. The node is nil for a neighbourhood.
func (d *dispatcher) issue(message *wire.Task, name string, n *tree.Node) (policy.Task, bool) {
	s := d.search
	if s.busy >= d.slots {
		return policy.Task{}, false
	}
	ticket := &message.Ticket
	ticket.Job, ticket.ID, ticket.Name = s.config.Job, s.NextTask, name
	ticket.Trust, ticket.Issued = uint32(s.Alarms), d.now
	s.NextTask++
	message.Slots, message.Alarms, message.Seed = d.slots, s.Alarms, s.random.Uint64()
	message.Gap, message.Incumbent = s.config.Gap, s.elite.best()
	// A solver that was only slow gets more rope each time.
	message.Silence = s.config.Plan.Silence << min(message.Care(), tree.MaxAttempts)

	t := s.track(*ticket, n, d.now)
	t.Budget, t.Rule = message.Budget, message.Rule
	if n == nil && len(message.Solutions) > 0 {
		t.Centre = message.Solutions[0].Objective
	}
	record := s.strategy(*ticket)
	if t.Racer && name == s.config.Plan.Racers[0].Name && record.Tasks == 0 {
		// The first racer begins as the run that its solver would make alone with this seed, so its luck is no worse.
		message.Seed = s.config.Seed
	}
	record.Tasks++
	s.pending.Start = append(s.pending.Start, message)
	return t.Task, true
}

func (d *dispatcher) Stop(id uint64) {
	if _, t := d.search.find(id); t != nil {
		d.search.stop(t)
	}
}

func (d *dispatcher) AskBack(id uint64) {
	s := d.search
	if _, t := s.find(id); t != nil && t.Node != nil && !t.stopping && !t.Asked && s.fill() < 1 {
		t.Asked, t.AskedAt = true, d.now
		s.pending.AskBack = append(s.pending.AskBack, id)
	}
}

// subtreeTask returns the task for an order, or nil if the plan or the tree does not allow it.
func (s *Search) subtreeTask(order policy.Order) *wire.Task {
	n, plan := order.Node, &s.config.Plan
	setting, known := plan.Racer(order.Name)
	if !known {
		setting, known = plan.Leaf, order.Name == plan.Leaf.Name && order.Name != ""
	}
	wholeRoot := n == s.view.Root() && setting.Opaque
	if !known || !s.view.Holds(n) || !wholeRoot && (n.Divided() || s.besideTree(order.Name)) {
		return nil
	}
	if s.besideTree(order.Name) && s.secondProves() {
		return nil
	}
	bound := n.Inherited()
	message := &wire.Task{
		Ticket: wire.Ticket{Type: wire.Solve, Node: n.ID()}, Artefact: n.Artefact(), Errand: n.Errand(), Attempt: n.Failures(),
		Bound: bound.Value(), BoundLevel: bound.LevelOf(bound.Value()),
		SoftBudget: setting.SoftBudget, DepthFirst: order.DepthFirst, Rule: min(max(order.Rule, 0), max(plan.Rules-1, 0)),
	}
	message.Node, message.Answers = s.tree.Content(n)
	if !setting.Opaque && s.fill() < 1 {
		message.Budget, message.Parts, message.Idle = max(order.Budget, 0), max(order.Parts, 0), order.Idle
	}
	if n == s.view.Root() && len(s.elite) > 0 {
		message.Solutions = []wire.Solution{s.elite[0]}
	}
	return message
}

// neighbourhoodTask returns the task for an order, or nil if the plan does not allow it.
func (s *Search) neighbourhoodTask(order policy.Order) *wire.Task {
	plan := &s.config.Plan
	message := &wire.Task{
		Ticket: wire.Ticket{Type: wire.Neighbourhood}, Bound: s.view.Root().Bound(), Budget: max(order.Budget, 0), Size: order.Size,
	}
	listed := slices.ContainsFunc(plan.Neighbourhoods, func(n jobs.Neighbourhood) bool { return n.Name == order.Name })
	switch {
	case order.Repair && order.Name == plan.Repair && s.config.Hint != nil:
		message.Solutions = []wire.Solution{{Objective: inf, Data: s.config.Hint}}
	case listed:
		message.Solutions = s.elite.draw(s.random, max(order.Starts, 0), order.Elsewhere)
	default:
		return nil
	}
	return message
}

package policy

import "time"

// Tuning has every knob of the standard policy. No value can make a proof wrong.
type Tuning struct {
	Slices    SliceTuning
	Selection SelectionTuning
	Racers    RacerTuning
	Shares    ShareTuning
	Effort    EffortTuning
	Bandit    BanditTuning
}

// SliceTuning sets the budgets of tasks that hand back their nodes. Such a task loses nothing by ending, so its budget
// trades overhead against balance, and against what a crash loses.
type SliceTuning struct {
	// AgeShare is a slice as a share of the job's time so far.
	AgeShare float64
	// Shortest and Longest bound that.
	Shortest, Longest time.Duration
	// Durable is the longest slice of a durable job, and so the most that a lost slot loses.
	Durable time.Duration
	// Hurried is the budget of a task on the last waiting node, if it cannot be asked for its nodes while it runs.
	Hurried time.Duration
	// NodesPerSlot is how many open nodes the tree should have for each slot.
	NodesPerSlot int
	// BeforeAsking is how long a task runs before it is asked for its nodes.
	BeforeAsking time.Duration
	// AskPatience is how long a free slot then waits for them before it takes a neighbourhood.
	AskPatience time.Duration
}

// SelectionTuning chooses the next node.
type SelectionTuning struct {
	// BoundEvery gives one task in so many the node with the lowest bound. The others go by warmth or by estimate.
	BoundEvery int
	// WarmGap is how far above the lowest bound a child may lie, as a share of the gap, to follow its parent on a slot.
	WarmGap float64
	// DepthFirstFill is the share of the tree's limit from which the deepest nodes go first, and tasks go depth first.
	DepthFirstFill float64
}

// RacerTuning is for racers beside a tree. They start only while the root is undivided.
type RacerTuning struct {
	// LeastSlots is the number of slots from which a racer gets one.
	LeastSlots int
	// SecondFrom is the number from which two race. Each doubling adds one more.
	SecondFrom int
	// Trial is how long a racer keeps its slot whatever its bound, as it ends many easy jobs in that time.
	Trial time.Duration
	// Lead is the share of the tree's gap that a racer's bound must have closed to keep its slot while nodes wait.
	Lead float64
}

// ShareTuning sets the neighbourhoods' share of the slots. Their full share is the root of all slots but one.
type ShareTuning struct {
	// LeastFull is the full share on one slot.
	LeastFull float64
	// PatienceEfforts times the plan's effort, or PatienceAge times the time of the last improvement if that is more, is
	// how long each slot of the full share may find nothing.
	PatienceEfforts, PatienceAge float64
	// TriedArms is the share of the neighbourhoods that must have failed since then before the share falls.
	TriedArms float64
	// WideGap is a gap at which they keep their full share while an opaque racer is still at its root.
	WideGap float64
	// InReach and OutOfReach are the parts of the full share that they keep afterwards, with a proof near and far.
	InReach, OutOfReach float64
	// Reach is how many times the time so far a proof may need to be near, and Imminent how many to come before all
	// neighbourhoods have been tried.
	Reach, Imminent float64
	// CreditAge times the job's time, and at least LeastCredit, is the most slot time that they may be owed or may owe.
	CreditAge   float64
	LeastCredit time.Duration
}

// EffortTuning sets the budgets of neighbourhood tasks.
type EffortTuning struct {
	// Round is the number of fruitless tasks that adds the plan's effort to a budget once more.
	Round int
	// AgeShare is the share of the job's time to which a budget may grow so.
	AgeShare float64
	// ElsewherePerRound is the chance that each round adds of a centre other than the incumbent, up to MostElsewhere.
	ElsewherePerRound, MostElsewhere float64
	// Repair is the budget for repairing the user's start, in efforts.
	Repair int
}

// BanditTuning chooses and sizes neighbourhoods.
type BanditTuning struct {
	// Decay is the weight that an arm's record keeps each time any neighbourhood task ends.
	Decay float64
	// MaxFailures is how many of a neighbourhood's tasks may fail in a row before it is given up.
	MaxFailures int
	// PriorReward in PriorEfforts efforts is what every arm is taken to have earned beside its record.
	PriorReward, PriorEfforts float64
	// RunningShare is how much of a running task's budget counts as spent.
	RunningShare float64
	// LongEffort is the effort above which first tries take turns with the arm that pays.
	LongEffort time.Duration
	// Pays is the share of the gap that a task must close for that.
	Pays float64
	// FirstStep, shrinking to LeastStep, is how far one task moves the logit of its arm's size.
	FirstStep, LeastStep float64
	// PayingStep is the share of that step after an improvement, as a size that pays is nearly right.
	PayingStep float64
	// AlikeStep is the share that untried arms which are alike take, so that each need not learn how hard the model is.
	AlikeStep float64
	// LeastSize and MostLogit keep first sizes, and all later ones, away from 0 and 1.
	LeastSize, MostLogit float64
	// LeastReward and MostReward bound the reward of an improvement. A typical one earns 1.
	LeastReward, MostReward float64
	// GainWeight is the weight of the latest gain in the typical one.
	GainWeight float64
	// An improvement is a trifle below both TrifleOfGap times the gap and TrifleOfObjective times the objective.
	TrifleOfGap, TrifleOfObjective float64
}

// Defaults returns the tuning that jobs run with.
func Defaults() Tuning {
	return Tuning{
		Slices: SliceTuning{
			AgeShare: 0.05, Shortest: time.Second, Longest: 20 * time.Second, Durable: 4 * time.Second,
			Hurried: 100 * time.Millisecond, NodesPerSlot: 2,
			BeforeAsking: 20 * time.Millisecond, AskPatience: 100 * time.Millisecond,
		},
		Selection: SelectionTuning{BoundEvery: 2, WarmGap: 0.25, DepthFirstFill: 0.75},
		Racers:    RacerTuning{LeastSlots: 2, SecondFrom: 8, Trial: time.Second, Lead: 1.0 / 3},
		Shares: ShareTuning{
			LeastFull: 0.5, PatienceEfforts: 4, PatienceAge: 0.5, TriedArms: 2.0 / 3, WideGap: 0.1,
			InReach: 0.1, OutOfReach: 0.6, Reach: 10, Imminent: 3, CreditAge: 0.125, LeastCredit: time.Second,
		},
		Effort: EffortTuning{Round: 24, AgeShare: 0.1, ElsewherePerRound: 0.25, MostElsewhere: 0.5, Repair: 10},
		Bandit: BanditTuning{
			Decay: 0.985, MaxFailures: 3, PriorReward: 0.7, PriorEfforts: 0.5, RunningShare: 0.5,
			LongEffort: time.Second, Pays: 0.01,
			FirstStep: 0.8, LeastStep: 0.2, PayingStep: 0.5, AlikeStep: 0.6, LeastSize: 0.01, MostLogit: 7,
			LeastReward: 0.2, MostReward: 2, GainWeight: 0.3, TrifleOfGap: 1e-3, TrifleOfObjective: 1e-5,
		},
	}
}

// scaled multiplies a time.
func scaled(d time.Duration, factor float64) time.Duration { return time.Duration(factor * float64(d)) }

package client

import "time"

// Campaign is a set of runs as it stands. A run solves one instance under one configuration with one seed.
type Campaign struct {
	ID     string         `json:"campaign"`
	Name   string         `json:"name"`
	Status CampaignStatus `json:"status"`
	// Waiting says why a campaign that is running makes no progress.
	Waiting string `json:"waiting,omitempty"`

	// Total counts the runs, Done those that are recorded, and Running those that have slots now.
	Total   int `json:"total"`
	Done    int `json:"done"`
	Running int `json:"running"`
	// Solved counts the runs that ended with a proof which nothing refutes, and Wrong those whose Verdict is Wrong.
	Solved   int             `json:"solved"`
	Wrong    int             `json:"wrong"`
	Verdicts map[Verdict]int `json:"verdicts"`

	Created time.Time `json:"created"`
	// SecondsLeft estimates how long the missing runs will take at the recent pace. It is nil until a run has ended.
	SecondsLeft *float64 `json:"seconds_left,omitempty"`

	// A list of campaigns leaves out the fields below.
	Instances []CampaignInstance `json:"instances,omitempty"`
	Configs   []CampaignConfig   `json:"configs,omitempty"`
	Runs      []Run              `json:"runs,omitempty"`
	// Missing holds the hashes of the instances that the cluster still needs; see Client.UploadInstance.
	Missing []string `json:"missing,omitempty"`
}

// CampaignStatus is the state of a campaign.
type CampaignStatus string

// The statuses. Starting a campaign again takes it back to CampaignRunning if it lacks runs.
const (
	CampaignRunning   CampaignStatus = "running"
	CampaignFinished  CampaignStatus = "finished"
	CampaignCancelled CampaignStatus = "cancelled"
	// CampaignStopped is that of a campaign in a folder which lacks runs, and on which no process works.
	CampaignStopped CampaignStatus = "stopped"
)

// CampaignPlan says what a campaign is to run.
type CampaignPlan struct {
	Name      string             `json:"name"`
	Priority  int                `json:"priority,omitempty"`
	Instances []CampaignInstance `json:"instances"`
	Configs   []CampaignConfig   `json:"configs"`
	// Runs are started in this order.
	Runs []RunID `json:"runs"`
	// Remove names configurations whose recorded runs are to be deleted. Such a plan does not lift a cancellation.
	Remove []string `json:"remove,omitempty"`
}

// CampaignInstance is a problem of a campaign.
type CampaignInstance struct {
	Name  string `json:"name"`
	Kind  string `json:"kind"`
	Sense Sense  `json:"sense"`
	Instance
	Reference Reference `json:"reference"`
	// Group is the family that the report counts it in. If it is empty, the report takes one from the name.
	Group string `json:"group,omitempty"`
	// Options hold for this instance in every configuration, and replace the configuration's own.
	Options map[string]string `json:"options,omitempty"`
	// Variants has, by name, the configurations whose options make another problem of it.
	Variants map[string]Variant `json:"variants,omitempty"`
}

// Variant is the problem that options have made of an instance.
type Variant struct {
	Hash      string    `json:"hash"`
	Reference Reference `json:"reference,omitzero"`
}

// Reference is what has been published about an instance. Its values are in the instance's own sense.
type Reference struct {
	// Status is StatusOptimal, StatusInfeasible, StatusUnbounded, StatusFeasible, or empty if nothing is known.
	Status Status `json:"status,omitempty"`
	// Objective is the optimum or the best value known, and Bound the best dual bound known.
	Objective *float64 `json:"objective,omitempty"`
	Bound     *float64 `json:"bound,omitempty"`
	// ObjectiveTolerance and BoundTolerance say how far the true values may lie from those two, in absolute terms.
	// Zero stands for a solver's usual precision.
	ObjectiveTolerance float64 `json:"objective_tolerance,omitempty"`
	BoundTolerance     float64 `json:"bound_tolerance,omitempty"`
}

// CampaignConfig is a way of solving. Its fields mean what those of Spec do.
type CampaignConfig struct {
	Name      string  `json:"name"`
	TimeLimit float64 `json:"time_limit,omitempty"`
	Gap       float64 `json:"gap"`
	Confirm   bool    `json:"confirm,omitempty"`
	// Slots is the number of slots that each run has to itself.
	Slots   int               `json:"slots"`
	Options map[string]string `json:"options,omitempty"`
	// Compact solves the exported model of a native kind in its place. The options that the kind lacks go to that MIP.
	Compact bool `json:"compact,omitempty"`
}

// RunID names a run within its campaign.
type RunID struct {
	Instance string `json:"instance"`
	Config   string `json:"config"`
	Seed     uint64 `json:"seed"`
}

// Run is one run of a campaign.
type Run struct {
	RunID
	// Key is a digest of the run's names, instance and settings.
	Key     string  `json:"key"`
	Verdict Verdict `json:"verdict"`
	// Note gives the reason for the verdict.
	Note string `json:"note,omitempty"`
	// Result is the run's job, or nil before it has one. Only Client.Run fills in its history.
	Result *Job `json:"result,omitempty"`
	// Checked says that the run's solution file was read back and passed the checker. Fault says why it did not.
	Checked bool   `json:"checked"`
	Fault   string `json:"fault,omitempty"`
	// Machines lists the sorts of machine that worked on the run.
	Machines []Machine `json:"machines,omitempty"`
	// Hosts names those machines.
	Hosts []string `json:"hosts,omitempty"`
	// Usage is nil if it could not be measured whole, as after a crash or on a worker that does not run Linux.
	Usage *Usage `json:"usage,omitempty"`
}

// Usage is what a run's slots have used, with the loading of its instance.
type Usage struct {
	ProcessorSeconds float64 `json:"processor_seconds"`
	// PeakMemory is the largest resident set that was seen in any one of them, in bytes.
	PeakMemory int64 `json:"peak_memory"`
}

// Ended reports whether the run has its result.
func (r Run) Ended() bool { return r.Result != nil && r.Result.Status.Ended() }

// Machine is a processor, with the versions of Coppice and HiGHS that ran on it.
type Machine struct {
	Hardware string `json:"hardware"`
	Build    string `json:"build"`
	Highs    string `json:"highs"`
}

// Verdict is the judgement of a run.
type Verdict string

// The verdicts.
const (
	// VerdictOK is a run that was solved, and agrees with the Reference.
	VerdictOK Verdict = "ok"
	// VerdictNewBest is a solution that beats the best known.
	VerdictNewBest Verdict = "new_best"
	// VerdictUnverified is a run that was solved, with no Reference to confirm it.
	VerdictUnverified Verdict = "unverified"
	// VerdictFeasible is a run that ended by itself with a solution and no proof, as a heuristic does.
	VerdictFeasible Verdict = "feasible"
	// VerdictLimit is a run that reached its limit without a proof, and claims nothing wrong.
	VerdictLimit Verdict = "limit_reached"
	// VerdictWrongObjective is an objective or a status that the Reference rules out.
	VerdictWrongObjective Verdict = "wrong_objective"
	// VerdictInvalidBound is a bound that cuts off the Reference's solution, or the run's own.
	VerdictInvalidBound Verdict = "invalid_bound"
	// VerdictInvalidSolution is a solution file that the checker refuses.
	VerdictInvalidSolution Verdict = "invalid_solution"
	// VerdictContradiction is a proof that another run on the same instance refutes.
	VerdictContradiction Verdict = "contradiction"
	VerdictFailed        Verdict = "failed"
	// VerdictPending is a run that has not been recorded yet.
	VerdictPending Verdict = "pending"
)

// Wrong reports a wrong answer, as opposed to a right one or none.
func (v Verdict) Wrong() bool {
	return v == VerdictWrongObjective || v == VerdictInvalidBound || v == VerdictInvalidSolution || v == VerdictContradiction
}

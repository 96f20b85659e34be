package branchcut

// Tuning has the knobs of the search. None can make a result wrong. Work is in nonzeros touched, of which a core does
// about a billion a second.
type Tuning struct {
	// PresolveEffort multiplies the limits of presolve.
	PresolveEffort float64
	// SymmetryWork is the share of its usual work that the search for symmetry gets.
	SymmetryWork float64
	// ProbingWork is the work that probing may take, for each nonzero of the model.
	ProbingWork float64
	// SlowRootWork is the work after which the root's LP goes to Options.SolveLP.
	SlowRootWork float64

	// CutRounds is the most rounds of cuts at a root, and StallRounds the number in a row that may gain little.
	CutRounds, StallRounds int
	// StallShare is what a round must gain, as a share of the gap, to count as progress.
	StallShare float64
	// GapWork is the work that closing the whole gap would be worth. A round must close its share.
	GapWork float64
	// RootCutWork is the work that the rounds may take, plus RootCutFactor times that of the first LP.
	RootCutWork, RootCutFactor float64
	// SeparatorWork is the work of one separator in one round, for each nonzero of the LP.
	SeparatorWork float64
	// CutsPerRound is the most cuts that a round adds, and Parallelism the largest cosine between two of them.
	CutsPerRound int
	Parallelism  float64
	// CutAge is the number of LPs in a row in which a cut may be slack before it leaves the LP, in the tree.
	CutAge int
	// PoolEvery is the number of levels between two searches of the pool in a plunge.
	PoolEvery int
	// TreeCutShare is the share of the tree's work that may go to new cuts.
	TreeCutShare float64
	// UsualCutGain is the share of a node's gap that cuts must close to keep that effort.
	UsualCutGain float64
	// LocalCuts lets cuts in the tree use the node's bounds. They then hold only below it.
	LocalCuts bool

	// RestartShare is the share of the integers that a root must fix for a restart, and Restarts the most of those.
	RestartShare float64
	Restarts     int

	// Reliability is the number of observations from which a pseudocost is trusted.
	Reliability int
	// Lookahead is the number of candidates in a row that may fail to beat the best before strong branching ends.
	Lookahead int
	// StrongShare is the work of strong branching, as a share of that of the nodes' own LPs, above which it only gives each
	// column a first observation. StrongWork is allowed on top.
	StrongShare, StrongWork float64
	// FullShare is the part of that share up to which the nodes with large subtrees trust no pseudocost.
	FullShare float64
	// StrongIterations is the length of a strong branching LP, as a multiple of a node's mean.
	StrongIterations float64
	// ConflictWeight and InferenceWeight are what conflicts, and implied bounds and prunings, count beside pseudocosts.
	ConflictWeight, InferenceWeight float64

	// PlungeShare is the share of the gap within which a plunge always goes on.
	PlungeShare float64
	// PlungeNodes is the number of nodes up to which a plunge goes on beyond that.
	PlungeNodes int
	// BestBoundEvery is how often a plunge starts from the best bound, and not from the best estimate.
	BestBoundEvery int

	// PropagationWork is the most work of one propagation, in mean node LPs.
	PropagationWork float64
	// ProofLength is the most terms of a dual proof that is kept as a constraint.
	ProofLength int
	// LearnedShare is the share of all work that propagating learned clauses and constraints may take. Above it fewer are kept.
	LearnedShare float64
	// NoConflicts turns the learning of clauses off.
	NoConflicts bool

	// DiveShare and SubMIPShare are the shares of all work that dives and sub-MIPs get while they find nothing.
	DiveShare, SubMIPShare float64
	// RootSubMIPShare is the work of the sub-MIPs at a root, as a share of what that has taken before them.
	RootSubMIPShare float64
	// SubMIPNodes is the most nodes of a sub-MIP.
	SubMIPNodes int
}

// DefaultTuning returns the knobs as they were measured best on public models.
func DefaultTuning() *Tuning {
	return &Tuning{
		PresolveEffort: 1, SymmetryWork: 1, ProbingWork: 200, SlowRootWork: 1e9,
		CutRounds: 150, StallRounds: 3, StallShare: 0.005, GapWork: 1e10, RootCutWork: 2e9, RootCutFactor: 3, SeparatorWork: 100,
		CutsPerRound: 500, Parallelism: 0.85, CutAge: 10, PoolEvery: 3, TreeCutShare: 0.05, UsualCutGain: 0.1,
		RestartShare: 0.15, Restarts: 6,
		Reliability: 4, Lookahead: 8, StrongShare: 0.5, StrongWork: 2e8, FullShare: 0.4, StrongIterations: 2.5, ConflictWeight: 1e-2, InferenceWeight: 1e-4,
		PlungeShare: 0.5, PlungeNodes: 50, BestBoundEvery: 4,
		PropagationWork: 2, ProofLength: 200, LearnedShare: 0.15,
		DiveShare: 0.02, SubMIPShare: 0.04, RootSubMIPShare: 0.5, SubMIPNodes: 500,
	}
}

// ForSubMIP returns the knobs for a search that needs no proof.
func (t Tuning) ForSubMIP() *Tuning {
	t.ProbingWork, t.CutRounds, t.StallRounds, t.RootCutWork, t.TreeCutShare, t.Restarts = 20, 8, 1, 1e7, 0, 1
	t.SeparatorWork, t.GapWork = 20, 2e8
	t.PresolveEffort, t.Reliability, t.Lookahead, t.StrongWork = 0.1, 1, 4, 1e7
	t.SubMIPShare, t.DiveShare, t.SymmetryWork = 0, 0.1, 0
	return &t
}

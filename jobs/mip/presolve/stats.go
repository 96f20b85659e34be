package presolve

// Reduction is the name of a reduction, fit for a log.
type Reduction string

const (
	fixedColumn             Reduction = "fixed column"
	emptyRow                Reduction = "empty row"
	singletonRow            Reduction = "singleton row"
	redundantSide           Reduction = "redundant side"
	forcingRow              Reduction = "forcing row"
	tightenedBound          Reduction = "tightened bound"
	tightenedCoefficient    Reduction = "tightened coefficient"
	dividedRow              Reduction = "divided row"
	roundedSide             Reduction = "rounded side"
	shiftedColumn           Reduction = "shifted column"
	dualFixing              Reduction = "dual fixing"
	dualBound               Reduction = "dual bound"
	unlockedColumn          Reduction = "unlocked column"
	tightRow                Reduction = "tight row"
	dualSubstitution        Reduction = "dual substitution"
	slackColumn             Reduction = "slack column"
	doubletonEquation       Reduction = "doubleton equation"
	impliedFreeColumn       Reduction = "implied free column"
	primalImpliedInteger    Reduction = "primal implied integer"
	dualImpliedInteger      Reduction = "dual implied integer"
	congruence              Reduction = "congruence"
	parallelRow             Reduction = "parallel row"
	mergedColumns           Reduction = "merged columns"
	dominatedParallelColumn Reduction = "dominated parallel column"
	dominatedColumn         Reduction = "dominated column"
	stuffedColumn           Reduction = "stuffed column"
	sparsifiedRow           Reduction = "sparsified row"
	probingFixing           Reduction = "probing fixing"
	probingBound            Reduction = "probing bound"
	probingEquivalence      Reduction = "probing equivalence"
	probingCoefficient      Reduction = "probing coefficient"
	mergedClique            Reduction = "merged clique"
	cliqueFixing            Reduction = "clique fixing"
	groupedBound            Reduction = "bound by cliques"
	groupedRedundancy       Reduction = "redundancy by cliques"
	groupedCoefficient      Reduction = "coefficient by cliques"
)

// Stats say what a run did.
type Stats struct {
	// Applied counts the applications of each reduction.
	Applied map[Reduction]int
	Rounds  int
	// Work is roughly the number of matrix entries visited.
	Work int64
	// Stopped says that Options.Stop or the limit on work ended the run.
	Stopped bool

	total int // of Applied
}

func (p *problem) count(reduction Reduction) {
	p.stats.Applied[reduction]++
	p.stats.total++
}

package exact

import "github.com/coppice-solver/coppice/shared/model"

// SolveOnLattice is Solve with the second tree started at once, which small models would not live to see.
func SolveOnLattice(m *model.Model, options Options) Result {
	options.eagerLattice = true
	return Solve(m, options)
}

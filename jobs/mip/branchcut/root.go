package branchcut

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/cuts"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/jobs/mip/presolve"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

// Root is a model made ready for its tree. If the model that it came from has a solution below Cutoff, Model has one as good.
type Root struct {
	// Model minimises. Its rows from OwnRows on were cuts before a restart.
	Model   *model.Model `cbor:"-"`
	OwnRows int          `cbor:"1,keyasint"`
	// Implied marks the integers that need no branching.
	Implied []bool `cbor:"2,keyasint"`
	// Postsolves lead back to the model that Prepare got, the last one first.
	Postsolves []*presolve.Postsolve `cbor:"-"`

	Cutoff float64 `cbor:"3,keyasint"`
	Trust  Trust   `cbor:"4,keyasint"`
	// AssumedReach is the size that columns without a bound are taken to stay within, where rounding noise multiplies them.
	AssumedReach float64 `cbor:"5,keyasint"`
	// Unfinished says that the work on the root was stopped, so that its one open node is best given to Resume.
	Unfinished bool `cbor:"6,keyasint,omitempty"`

	// The rest saves an engine from doing the root's work again. Basis is for the model's rows and then the cuts.
	Bounds      []domain.Bound  `cbor:"7,keyasint,omitempty"`
	Probing     domain.Probing  `cbor:"8,keyasint"`
	Cuts        []cuts.Row      `cbor:"9,keyasint,omitempty"`
	Basis       []simplex.Place `cbor:"10,keyasint,omitempty"`
	Point       []float64       `cbor:"11,keyasint,omitempty"`
	Proofs      []rootProof     `cbor:"12,keyasint,omitempty"`
	Pseudocosts []observed      `cbor:"13,keyasint,omitempty"`
}

// Plain returns the root that is a model as it stands. The model must minimise, and have only continuous and integer columns.
func Plain(m *model.Model) *Root {
	return &Root{Model: m, OwnRows: m.NumRows(), Implied: make([]bool, m.NumCols()), Cutoff: inf}
}

// undo takes a point back to the model that Prepare got.
func (r *Root) undo(x []float64) []float64 {
	x = slices.Clone(x)
	for _, p := range slices.Backward(r.Postsolves) {
		x = p.Undo(x)
	}
	return x
}

// reduce is the other way. The result need not be a solution.
func (r *Root) reduce(x []float64) []float64 {
	x = slices.Clone(x)
	for _, p := range r.Postsolves {
		x = p.Reduce(x)
	}
	return x
}

// record writes what the engine has learned at the root into it. The LP must be at the root.
func (e *Engine) record() {
	r, lp := e.root, e.relaxation
	r.Cutoff, r.Trust, r.AssumedReach = e.hostCutoff, e.trust(), e.prover.assumedReach
	r.Bounds, r.Proofs, r.Point = e.globalBounds(), e.rootProofs, e.brancher.rootPoint
	r.Pseudocosts = listObserved(&e.brancher.pseudocosts, e.integers)
	for _, b := range r.Bounds {
		e.rootBounds[b] = true
	}

	r.Cuts, r.Basis = nil, lp.Basis(nil)[:lp.NumCols()+lp.ownRows]
	placeOf := map[*cuts.Cut]simplex.Place{}
	for k, c := range lp.cuts {
		placeOf[c.Cut] = lp.Place(lp.NumCols() + lp.ownRows + k)
	}
	for _, c := range e.cutter.required {
		place, inLP := placeOf[c]
		if !inLP {
			place = simplex.Basic
		}
		r.Basis = append(r.Basis, place)
	}
	for _, c := range lp.cuts {
		if !c.Required && !c.local {
			c.Origin = inherited
			r.Cuts, r.Basis = append(r.Cuts, c.Row), append(r.Basis, placeOf[c.Cut])
		}
	}
}

// globalBounds lists those that are tighter than the model's.
func (e *Engine) globalBounds() (bounds []domain.Bound) {
	for j := range int32(e.NumCols()) {
		if lower := e.domain.GlobalLower(j); lower > e.Lower[j] {
			bounds = append(bounds, domain.AtLeast(j, lower))
		}
		if upper := e.domain.GlobalUpper(j); upper < e.Upper[j] {
			bounds = append(bounds, domain.AtMost(j, upper))
		}
	}
	return bounds
}

package branchcut

import (
	"errors"
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/cuts"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
	"github.com/coppice-solver/coppice/jobs/mip/presolve"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// formatVersion is that of roots, of bundles of nodes and of what engines tell each other. Checkpoints store all three.
const formatVersion = 1

var errMisfit = errors.New("it does not fit its model")

func encode(value any) []byte { return wire.MustEncodeAs(formatVersion, value) }

func decode(data []byte, value any) error { return wire.DecodeAs(formatVersion, data, value) }

// storedRoot is a root with the parts that have an encoding of their own.
type storedRoot struct {
	Root       *Root    `cbor:"1,keyasint"`
	Model      []byte   `cbor:"2,keyasint"`
	Postsolves [][]byte `cbor:"3,keyasint,omitempty"`
}

// Encode returns the stored form.
func (r *Root) Encode() []byte {
	stored := storedRoot{Root: r, Model: r.Model.Encode()}
	for _, p := range r.Postsolves {
		stored.Postsolves = append(stored.Postsolves, p.Encode())
	}
	return encode(stored)
}

// DecodeRoot reads what Encode wrote, for a model that had so many columns when Prepare got it.
func DecodeRoot(data []byte, columns int) (*Root, error) {
	r, err := decodeRoot(data, columns)
	if err != nil {
		return nil, fmt.Errorf("the prepared model is damaged: %w", err)
	}
	return r, nil
}

func decodeRoot(data []byte, columns int) (*Root, error) {
	stored := storedRoot{Root: new(Root)}
	err := decode(data, &stored)
	if err != nil || stored.Root == nil {
		return nil, errors.Join(err, errMisfit)
	}
	r := stored.Root
	r.Model, err = model.Decode(stored.Model)
	if err != nil {
		return nil, err
	}
	for _, encoded := range stored.Postsolves {
		p, err := presolve.DecodePostsolve(encoded)
		if err != nil || p.OriginalColumns != columns {
			return nil, errors.Join(err, errMisfit)
		}
		r.Postsolves, columns = append(r.Postsolves, p), len(p.Columns)
	}
	return r, r.check(columns)
}

func (r *Root) check(columns int) error {
	m := r.Model
	fits := m.NumCols() == columns && len(r.Implied) == columns && r.OwnRows >= 0 && r.OwnRows <= m.NumRows() &&
		(r.Point == nil || len(r.Point) == columns) && len(r.Basis) == columns+m.NumRows()+len(r.Cuts)
	for _, pair := range r.Probing.Exclusions {
		fits = fits && hasSide(m, pair[0]) && hasSide(m, pair[1])
	}
	for _, i := range r.Probing.Implications {
		fits = fits && hasSide(m, i.If) && hasSide(m, i.Then.Side)
	}
	for _, p := range r.Proofs {
		fits = fits && len(p.From) == len(p.Terms) && !slices.ContainsFunc(p.Terms, func(t domain.Term) bool { return !hasSide(m, t.Side) })
	}
	return errors.Join(misfitUnless(fits), checkBounds(r.Bounds, m), checkRows(r.Cuts, m), checkObserved(r.Pseudocosts, m))
}

func misfitUnless(fits bool) error {
	if !fits {
		return errMisfit
	}
	return nil
}

func hasColumn(m *model.Model, j int32) bool { return j >= 0 && int(j) < m.NumCols() }

func hasSide(m *model.Model, side domain.Side) bool { return hasColumn(m, side.Col()) }

func checkBounds(bounds []domain.Bound, m *model.Model) error {
	return misfitUnless(!slices.ContainsFunc(bounds, func(b domain.Bound) bool { return !hasSide(m, b.Side) }))
}

func checkObserved(list []observed, m *model.Model) error {
	return misfitUnless(!slices.ContainsFunc(list, func(o observed) bool { return !hasColumn(m, o.Col) }))
}

func checkRows(rows []cuts.Row, m *model.Model) error {
	for _, row := range rows {
		last := int32(-1)
		for _, j := range row.Index {
			if j <= last || !hasColumn(m, j) {
				return errMisfit
			}
			last = j
		}
		if len(row.Index) != len(row.Value) {
			return errMisfit
		}
	}
	return nil
}

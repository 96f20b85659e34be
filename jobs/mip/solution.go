package mip

import (
	"errors"
	"fmt"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// solutionVersion is the format version of solutions, which checkpoints store.
const solutionVersion = 1

// sparse is a solution's nonzero values. Each has the number of zeros that stand before it.
type sparse struct {
	Skips  []uint32  `cbor:"1,keyasint,omitempty"`
	Values []float64 `cbor:"2,keyasint,omitempty"`
}

func encodeSolution(x []float64) []byte {
	var packed sparse
	skip := uint32(0)
	for _, value := range x {
		if value == 0 {
			skip++
			continue
		}
		packed.Skips, packed.Values = append(packed.Skips, skip), append(packed.Values, value)
		skip = 0
	}
	return wire.MustEncodeAs(solutionVersion, packed)
}

func decodeSolution(data []byte, cols int) ([]float64, error) {
	var packed sparse
	if err := wire.DecodeAs(solutionVersion, data, &packed); err != nil {
		return nil, fmt.Errorf("the solution is damaged: %w", err)
	}
	misfit := errors.New("the solution is for another model")
	if len(packed.Skips) != len(packed.Values) {
		return nil, misfit
	}
	x, j := make([]float64, cols), -1
	for p, skip := range packed.Skips {
		j += int(skip) + 1
		if j >= cols {
			return nil, misfit
		}
		x[j] = packed.Values[p]
	}
	return x, nil
}

// decodePoint reads a solution as a value for every column of the standard form.
func decodePoint(f *form.Standard, solution []byte) ([]float64, error) {
	x, err := decodeSolution(solution, f.UserCols)
	if err != nil {
		return nil, err
	}
	return f.Extend(x), nil
}

package mip

import (
	"errors"
	"fmt"

	"github.com/coppice-solver/coppice/shared/wire"
)

// The format versions of solutions and nodes, both of which checkpoints store.
const (
	solutionVersion = 1
	nodeVersion     = 1
)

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
		packed.Skips, packed.Values, skip = append(packed.Skips, skip), append(packed.Values, value), 0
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
		if j += int(skip) + 1; j >= cols {
			return nil, misfit
		}
		x[j] = packed.Values[p]
	}
	return x, nil
}

// limit confines one integer column of the form.
type limit struct {
	_            struct{} `cbor:",toarray"`
	Col          int32
	Lower, Upper float64
}

// A node is the limits that set it apart from the root. They all hold at once, so a column may have several.
func encodeNode(limits []limit) []byte { return wire.MustEncodeAs(nodeVersion, limits) }

func decodeNode(data []byte, cols int) ([]limit, error) {
	var limits []limit
	if err := wire.DecodeAs(nodeVersion, data, &limits); err != nil {
		return nil, fmt.Errorf("the node is damaged: %w", err)
	}
	for _, l := range limits {
		if l.Col < 0 || int(l.Col) >= cols {
			return nil, errors.New("the node is for another model")
		}
	}
	return limits, nil
}

package mip

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	cutsPool    = "cuts"
	cutsVersion = 1
	// cutsEffort is the most time to wait for HiGHS' root.
	cutsEffort = 3 * time.Second
)

// cuts are rows that hold for every solution of the form whose objective is below a value. Nil means none.
type cuts struct {
	Below float64   `cbor:"1,keyasint"`
	Lower []float64 `cbor:"2,keyasint"`
	Upper []float64 `cbor:"3,keyasint"`
	Start []int32   `cbor:"4,keyasint"`
	Index []int32   `cbor:"5,keyasint"`
	Value []float64 `cbor:"6,keyasint"`
	// encoded is the pool entry that they came from or went to.
	encoded []byte
}

// rootOnly keeps HiGHS to the form's own columns, and from every reduction that could lose a solution which matters.
var rootOnly = highs.Options{"presolve": "off", "mip_allow_restart": "false", "mip_detect_symmetry": "false", "mip_max_nodes": "1", "mip_rel_gap": "0"}

// makeCuts returns the cuts that HiGHS' root ends with. They only save time, so any failure just gives none.
func (r *run) makeCuts() *cuts {
	c, cutoff := (*cuts)(nil), r.cutoff()
	if errors.Join(r.mip.Reset(seedOf(r.task), noHeuristics, rootOnly), r.mip.SetFloat("objective_bound", cutoff), r.mip.Pass(&r.Model)) != nil {
		return nil
	}
	deadline, sound := r.env.Elapsed()+cutsEffort, true
	r.mip.Run(r.env.TimeLimit(), highs.Callbacks{
		Poll: func(highs.MIPState) bool { return c != nil || r.env.Stopped() || r.env.Elapsed() > deadline },
		Improved: func(objective float64, x []float64) {
			// From here on HiGHS may cut off all that is not better than this point.
			checked := r.deliver(x)
			sound = sound && forgive(objective, checked) == checked
			cutoff = min(cutoff, r.lattice.Tighten(wire.Cutoff(checked, 0)))
		},
		Cuts: func(rows model.Matrix, lower, upper []float64) {
			c = &cuts{Below: cutoff, Lower: lower, Upper: upper, Start: rows.Start, Index: rows.Index, Value: rows.Value}
		},
	})
	if c == nil || len(c.Lower) == 0 || !sound {
		return nil
	}
	c.encoded = wire.MustEncodeAs(cutsVersion, c)
	return c
}

func (c *cuts) entry() wire.PoolEntry { return wire.PoolEntry{Pool: cutsPool, Data: c.encoded} }

// sharedCuts returns the cuts in the job's pool. They are passed over if they lean on a solution that the job has lost.
func (r *run) sharedCuts(kept *denseLP) *cuts {
	for _, entry := range slices.Backward(r.env.Pool()) {
		if entry.Pool != cutsPool {
			continue
		}
		c := &cuts{encoded: entry.Data}
		if kept.cuts != nil && slices.Equal(kept.cuts.encoded, entry.Data) {
			c = kept.cuts
		} else if wire.DecodeAs(cutsVersion, entry.Data, c) != nil {
			continue
		}
		if c.Below >= r.cutoff() {
			return c
		}
	}
	return nil
}

func (c *cuts) below() float64 {
	if c == nil {
		return math.Inf(1)
	}
	return c.Below
}

// addTo returns the model with the cuts as further rows.
func (c *cuts) addTo(m *model.Model) *model.Model {
	if c == nil {
		return m
	}
	cut, rows := *m, m.Transpose(m.NumRows())
	for _, end := range c.Start[1:] {
		rows.Start = append(rows.Start, int32(len(rows.Index))+end)
	}
	rows.Index, rows.Value = append(rows.Index, c.Index...), append(rows.Value, c.Value...)
	cut.Matrix, cut.RowLower, cut.RowUpper = rows.Transpose(m.NumCols()), slices.Concat(m.RowLower, c.Lower), slices.Concat(m.RowUpper, c.Upper)
	return &cut
}

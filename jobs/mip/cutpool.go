package mip

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/shared/wire"
)

// The name and the format version of the cuts in a job's pool.
const (
	cutsName    = "cuts"
	cutsVersion = 1
)

// cutPool remembers the last entry of cuts, so that it gives the same pointer and the dense tree keeps its tableaus.
type cutPool struct {
	encoded []byte
	cuts    *form.Cuts
}

// entry returns the pool entry for new cuts.
func (p *cutPool) entry(cuts *form.Cuts) wire.PoolEntry {
	p.encoded, p.cuts = wire.MustEncodeAs(cutsVersion, cuts), cuts
	return wire.PoolEntry{Pool: cutsName, Data: p.encoded}
}

// Cuts returns the newest cuts in the job's pool. They are passed over if they lean on a solution that the job has lost.
func (r *run) Cuts() *form.Cuts {
	for _, entry := range slices.Backward(r.Pool()) {
		if entry.Pool != cutsName {
			continue
		}
		cuts := r.cuts.cuts
		if cuts == nil || !slices.Equal(r.cuts.encoded, entry.Data) {
			cuts = new(form.Cuts)
			if wire.DecodeAs(cutsVersion, entry.Data, cuts) != nil {
				continue
			}
		}
		if cuts.Below >= r.Cutoff() {
			r.cuts = cutPool{encoded: entry.Data, cuts: cuts}
			return cuts
		}
	}
	return nil
}

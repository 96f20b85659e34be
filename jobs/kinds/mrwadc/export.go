package mrwadc

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/shared/model"
)

// Export implements native.Problem. Of wavelengths that are alike, it has no more than there are destinations.
func (p *Problem) Export() (*model.Model, error) {
	const most = 40_000_000
	n, b, q := p.newNetwork(), &method.Builder{Named: true}, len(p.Destinations)
	for _, d := range p.Destinations {
		b.Row(1, inf, "reach", int(d))
	}
	for at, band := range n.bands {
		for _, l := range band.wavelengths[:min(len(band.wavelengths), max(q, 1))] {
			if b.NumCols()+b.NumRows()+q*len(p.Arcs) > most {
				return nil, fmt.Errorf("the compact model would have more than %d rows and columns", most)
			}
			// A solver has a tolerance of its own.
			for i, serves := range n.addTree(b, at, int(l), p.Limit+1e-3*p.tolerance()).serves {
				b.Add(int32(i), serves, 1)
			}
		}
	}
	return b.Finish(), nil
}

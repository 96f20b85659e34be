package steiner

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
	"github.com/coppice-solver/coppice/shared/model"
)

// Export implements native.Problem.
func (p *Problem) Export() (*model.Model, error) {
	c := core{TreeBuilder: arbor.NewTreeBuilder(arbor.NewNetwork(len(p.Numbers), p.Edges), p.Prizes)}
	b := &method.Builder{Named: true}
	b.Offset = p.Fixed + finiteSum(p.Prizes)
	arbor.Flow(b, c.Network, p.Prizes, c.rooting(), func(int32) float64 { return 1 }, float64(c.Nodes), 1)
	return b.Finish(), nil
}

package lns

import (
	"github.com/coppice-solver/coppice/jobs/mip/dense"
	"github.com/coppice-solver/coppice/jobs/mip/form"
)

// mostDenseEntries is more than for a whole search, as fixed columns and the rows that they settle leave the tableau.
const mostDenseEntries = 5 * dense.MostEntries

func suitsDense(f *form.Standard) bool { return f.NumRows()*f.NumCols() <= mostDenseEntries }

// withDenseTree searches a region of a solution with the dense tree. HiGHS can spend all of a short budget on the cuts of
// its root, where this does thousands of nodes.
func (s *search) withDenseTree() (bool, error) {
	choices := []func(*search) []int32{(*search).nearby, (*search).inRandomRows, (*search).atRandom, (*search).inWindows}
	choose := choices[s.random.IntN(len(choices))]
	b := s.around(s.Points[0], choose(s))
	node := form.Node{Bound: s.Bound}
	for _, j := range s.Integers {
		if b.Lower[j] == b.Upper[j] {
			node.Changes = append(node.Changes, form.BoundChange{Col: j, Lower: b.Lower[j], Upper: b.Upper[j]})
		}
	}
	return len(s.dense.Search(node, s.host.Cuts(), s.Budget, s.host).Open) == 0, nil
}

package cuts

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// tracked is a sum in floating point. Its error is at most domain.Roundoff times its magnitude, which adds up the sizes of all
// terms and partial sums (Higham's running error bound).
type tracked struct{ value, magnitude float64 }

func (t *tracked) add(term float64) {
	t.value += term
	t.magnitude += math.Abs(term) + math.Abs(t.value)
}

// atMost is a number that the exact sum does not exceed.
func (t tracked) atMost() float64 { return t.value + domain.Roundoff*t.magnitude }

// noise reports whether the sum is what cancellation has left of zero.
func (t tracked) noise() bool {
	const share = 1e-11
	return math.Abs(t.value) <= share*t.magnitude
}

// sparseSum is a sum of sparse vectors.
type sparseSum struct {
	entries []tracked
	// support lists the entries with a magnitude.
	support []int32
}

func (s *sparseSum) resize(length int) {
	if len(s.entries) != length {
		s.entries, s.support = make([]tracked, length), nil
	}
}

func (s *sparseSum) clear() {
	for _, j := range s.support {
		s.entries[j] = tracked{}
	}
	s.support = s.support[:0]
}

func (s *sparseSum) add(j int32, value float64) {
	if value == 0 {
		return
	}
	e := &s.entries[j]
	if e.magnitude == 0 {
		s.support = append(s.support, j)
	}
	e.add(value)
}

func (s *sparseSum) addRow(multiple float64, row *Row) {
	for p, j := range row.Index {
		s.add(j, multiple*row.Value[p])
	}
}

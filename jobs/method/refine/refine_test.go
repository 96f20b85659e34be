package refine

import (
	"math"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

func TestAnotherSlotGoesOnFromTheStoredRound(t *testing.T) {
	var seen []int
	solve := func(version int, node []byte) (*wire.Proof, error) {
		loop := Loop[int]{Version: version, First: 1, Round: func(_ *method.Run, state int) (Step[int], error) {
			seen = append(seen, state)
			return Step[int]{Done: true, Children: []branching.Open[int]{{Node: state + 1, Bound: float64(state)}}}, nil
		}}
		solver := method.Methods[Loop[int]]{Exact: []method.Exact[Loop[int]]{{Solve: Loop[int].Solve}}}.Solver(loop, lattice.Lattice{})
		_, outcome, err := inline.Run(nil, solver, &wire.Task{Node: node, Budget: 1, Incumbent: math.Inf(1)}, nil)
		return outcome.Proof, err
	}
	var node []byte
	for _, version := range []int{1, 1, 1, 2} {
		proof, err := solve(version, node)
		if err != nil || len(proof.Children) != 1 || proof.Bound != float64(seen[len(seen)-1]) {
			t.Fatalf("got %+v, %v", proof, err)
		}
		node = proof.Children[0].Node
	}
	if !slices.Equal(seen, []int{1, 2, 3, 1}) {
		t.Errorf("the rounds saw %v", seen)
	}
	if _, err := solve(2, node[:len(node)-1]); err == nil {
		t.Error("a damaged node was read")
	}
}

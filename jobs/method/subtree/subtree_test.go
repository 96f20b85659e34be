package subtree

import (
	"encoding/hex"
	"math"
	"reflect"
	"testing"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/lattice"
	"github.com/coppice-solver/coppice/shared/wire"
)

var inf = math.Inf(1)

func TestNoReportClaimsMoreThanItsCutoff(t *testing.T) {
	whole := lattice.Lattice{Step: 1}
	for _, c := range [][2]float64{{3.5, 4}, {50, 10}, {inf, 10}, {math.NaN(), -inf}} {
		if got := Progress(whole, c[0], 9.1, 0).Bound; got != c[1] {
			t.Errorf("the bound %v is reported as %v, want %v", c[0], got, c[1])
		}
	}
	open := []branching.Open[string]{{Node: "a", Bound: 6.5}, {Node: "b", Bound: 2.5}}
	got := HandBack(whole, open, 9.1, func(name string) []byte { return []byte(name) }).Proof
	want := &wire.Proof{Bound: 3, Cutoff: 10, Children: []wire.Child{{Node: []byte("a"), Bound: 7}, {Node: []byte("b"), Bound: 3}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("the proof is %+v, want %+v", got, want)
	}
}

func TestBoundChangesKeepTheirStoredForm(t *testing.T) {
	codec := Codec[[]branching.BoundChange]{Version: 1, Check: func(node []branching.BoundChange) error { return branching.CheckColumns(node, 8) }}
	node := []branching.BoundChange{{Col: 7, Lower: -inf, Upper: 2}}
	data := codec.Encode(node)
	if got := hex.EncodeToString(data); got != "01818307f9fc00f94000" {
		t.Errorf("the node is stored as %s", got)
	}
	if back, err := codec.Decode(data); err != nil || !reflect.DeepEqual(back, node) {
		t.Errorf("the node comes back as %v: %v", back, err)
	}
	for _, damaged := range [][]byte{data[:4], {2, 0x80}, codec.Encode([]branching.BoundChange{{Col: 8}})} {
		if _, err := codec.Decode(damaged); err == nil {
			t.Errorf("%x is taken for a node", damaged)
		}
	}
}

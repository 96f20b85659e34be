package dense

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

var root = form.Node{Bound: -inf}

func TestWhatADenseSearchHandsBackHoldsAllThatItHasNotSearched(t *testing.T) {
	handed := 0
	for seed := range miptest.Seeds(6) {
		b := miptest.SubsetSum(rand.New(rand.NewPCG(seed, 3)))
		host := miptest.NewHost(&b.Model)
		s := New(host.Form)
		tree := s.newTree(root, nil, host)
		if seed%2 == 0 {
			tree.limit = 3 * time.Microsecond
		}
		proof := tree.search(0)
		handed += len(proof.Open)
		b.Enumerate(func(x []float64, objective float64) {
			holds := func(child form.Node) bool {
				return child.Bound <= objective && form.Satisfies(x, child.Changes)
			}
			if objective < proof.Cutoff && !slices.ContainsFunc(proof.Open, holds) {
				t.Fatalf("seed %d: %v with objective %v escapes %+v", seed, x, objective, proof)
			}
		})
		for _, child := range proof.Open {
			if len(s.Search(child, nil, time.Hour, host).Open) > 0 {
				t.Fatalf("seed %d: a search without a deadline left nodes open", seed)
			}
		}
		if host.Best() != b.Optimum() {
			t.Errorf("seed %d: got %v, want %v", seed, host.Best(), b.Optimum())
		}
	}
	if handed < 10 {
		t.Errorf("only %d nodes were handed back", handed)
	}
}

func TestASampleEstimatesTheWorkOfTheWholeTree(t *testing.T) {
	b := miptest.SubsetSum(rand.New(rand.NewPCG(1, 3)))
	host := miptest.NewHost(&b.Model)
	s, random := New(host.Form), rand.New(rand.NewPCG(1, 0))
	// The first search finds the optimum and learns how to branch.
	s.newTree(root, nil, host).search(time.Hour)
	whole := s.newTree(root, nil, host)
	whole.search(time.Hour)
	work, sampled := float64(whole.problem.Work-whole.began), 0.0
	const samples = 40
	for range samples {
		tree := s.newTree(root, nil, host)
		tree.sample = &sample{weight: 1, random: random, booked: tree.problem.Work}
		tree.search(time.Hour)
		sampled += tree.sample.work / samples
	}
	if sampled < work/2 || sampled > 2*work {
		t.Errorf("the samples say %.0f, and the tree took %.0f", sampled, work)
	}
}

func TestCutsHoldForEverySolutionBelowTheirValue(t *testing.T) {
	made := 0
	for seed := range miptest.Seeds(8) {
		b := miptest.SubsetSum(rand.New(rand.NewPCG(seed, 4)))
		host := miptest.NewHost(&b.Model)
		s := New(host.Form)
		whole, err := blackbox.New(host.Form)
		if err != nil {
			t.Fatal(err)
		}
		c := whole.RootCuts(seed, host)
		whole.Close()
		if c == nil {
			continue
		}
		made++
		rows := model.Matrix{Start: c.Start, Index: c.Index, Value: c.Value}
		b.Enumerate(func(x []float64, objective float64) {
			for i := range c.Lower {
				index, entries := rows.Line(i)
				activity := 0.0
				for p, j := range index {
					activity += entries[p] * x[j]
				}
				if objective < c.Below && (activity < c.Lower[i]-1e-6 || activity > c.Upper[i]+1e-6) {
					t.Fatalf("seed %d: cut %d is broken by %v with objective %v, below %v", seed, i, x, objective, c.Below)
				}
			}
		})
		if proof := s.Search(root, c, time.Hour, host); host.Best() != b.Optimum() || proof.Cutoff > c.Below {
			t.Errorf("seed %d: got %v with %+v, want %v", seed, host.Best(), proof, b.Optimum())
		}
	}
	if made < 3 {
		t.Errorf("only %d models had cuts", made)
	}
}

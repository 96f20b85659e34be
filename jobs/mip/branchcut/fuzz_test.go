package branchcut_test

import (
	"math/rand/v2"
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
)

// sample is a search in mid-tree, in its stored forms. The fuzz targets damage one of them and go on with the search.
// What passes its decoder may lead to a wrong result, as only a hash could tell, but never to a panic or a hang.
type sample struct {
	model                 *miptest.Builder
	root, bundle, message []byte
}

func newSample(f *testing.F) sample {
	s := sample{model: miptest.SubsetSum(rand.New(rand.NewPCG(1, 0)))}
	host := s.host()
	e, result := branchcut.Prepare(&host.Form.Model, host, branchcut.Options{NoHeuristics: true}, branchcut.Limits{Nodes: 10})
	result = e.Search(result.Open, host, branchcut.Limits{Nodes: 10})
	if len(result.Open) == 0 {
		f.Fatal("the sample has no open nodes")
	}
	s.root, s.bundle, s.message = e.Root().Encode(), branchcut.Bundle(result.Open).Encode(), e.Tell()
	if err := s.goOn(); err != nil {
		f.Fatal(err)
	}
	return s
}

func (s sample) host() *miptest.Host {
	host := miptest.NewHost(&s.model.Model)
	host.Polls = 1000
	return host
}

func (s sample) goOn() error {
	root, err := branchcut.DecodeRoot(s.root, s.model.NumCols())
	if err != nil {
		return err
	}
	limits := branchcut.Limits{Nodes: 10}
	if root.Unfinished {
		branchcut.Resume(root, s.host(), branchcut.Options{NoHeuristics: true}, limits)
		return nil
	}
	bundle, err := branchcut.DecodeBundle(s.bundle, root)
	if err != nil {
		return err
	}
	e := branchcut.New(root, branchcut.Options{NoHeuristics: true})
	// The second message replaces the first.
	for range 2 {
		if err := e.Hear("other", s.message, -inf); err != nil {
			return err
		}
	}
	branchcut.Bundle(e.Search(bundle, s.host(), limits).Open).Encode()
	e.Tell()
	return nil
}

// fuzz varies the part of a sample that pick points to. Its seeds have one byte changed, at places throughout.
func fuzz(f *testing.F, pick func(*sample) *[]byte) {
	s := newSample(f)
	whole, random := *pick(&s), rand.New(rand.NewPCG(2, 0))
	f.Add(whole)
	f.Add(whole[:len(whole)/2])
	for range miptest.Seeds(100) {
		damaged := append([]byte(nil), whole...)
		damaged[random.IntN(len(damaged))] = byte(random.Uint32())
		f.Add(damaged)
	}
	f.Fuzz(func(_ *testing.T, data []byte) {
		changed := s
		*pick(&changed) = data
		_ = changed.goOn()
	})
}

func FuzzDecodeRoot(f *testing.F) { fuzz(f, func(s *sample) *[]byte { return &s.root }) }

func FuzzDecodeBundle(f *testing.F) { fuzz(f, func(s *sample) *[]byte { return &s.bundle }) }

func FuzzHear(f *testing.F) { fuzz(f, func(s *sample) *[]byte { return &s.message }) }

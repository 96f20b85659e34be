package search

import (
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
)

func FuzzRestore(f *testing.F) {
	w := newWorld(f, 3)
	for range 4 {
		data, err := w.search.Snapshot()
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
		for range 10 {
			w.step()
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		testkit.Frugal(t, len(data), func() {
			if s, err := Restore(w.config, data); err == nil {
				if _, err := s.Snapshot(); err != nil {
					t.Errorf("a search at %+v cannot be saved: %v", s.Status(), err)
				}
			}
		})
	})
}

package blackbox

import (
	"maps"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/shared/highs"
)

func TestEverySettingIsOneThatHighsTakes(t *testing.T) {
	solver, err := highs.New()
	if err != nil {
		t.Fatal(err)
	}
	defer solver.Close()
	for _, set := range slices.Concat(care, slices.Collect(maps.Values(settings)), []highs.Options{}) {
		if err := solver.Reset(set); err != nil {
			t.Error(err)
		}
	}
}

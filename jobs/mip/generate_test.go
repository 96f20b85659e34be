package mip_test

import (
	"bytes"
	"testing"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip"
)

func TestGeneratedModelsAreReadBackAndFollowTheirSeed(t *testing.T) {
	sizes := map[string]string{
		"tiny": "3 rows, 20 columns (20 integer), 60 nonzeros", "knapsack": "5 rows, 100 columns (100 integer), 500 nonzeros",
		"set-cover": "500 rows, 1000 columns (1000 integer)", "market-split": "4 rows, 38 columns (30 integer), 128 nonzeros",
	}
	for _, family := range (mip.Kind{}).Families() {
		var files [3]bytes.Buffer
		for i := range files {
			if err := jobs.Generate(mip.Kind{}, family.Name, uint64(i/2), &files[i]); err != nil {
				t.Fatal(err)
			}
		}
		body := func(i int) string { return string(files[i].Bytes()[bytes.IndexByte(files[i].Bytes(), '\n'):]) }
		if body(0) != body(1) || body(0) == body(2) {
			t.Errorf("%s does not follow its seed", family.Name)
		}
		instance, err := mip.Kind{}.Read("generated", &files[0])
		if err != nil || !bytes.HasPrefix([]byte(instance.Describe()), []byte(sizes[family.Name])) {
			t.Errorf("%s: got %v, %v", family.Name, instance, err)
		}
	}
}

package mip_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit/inline"
	"github.com/coppice-solver/coppice/internal/testkit/kindtest"
	"github.com/coppice-solver/coppice/jobs/mip"
)

// The files are one model as five programs write it; exchange.py beside their folder has the model.
func TestTheFilesOfOtherProgramsHaveOneOptimum(t *testing.T) {
	paths, _ := filepath.Glob("../../shared/model/testdata/awkward/*")
	if len(paths) != 11 {
		t.Fatalf("got %q", paths)
	}
	for _, path := range paths {
		name := filepath.Base(path)
		t.Run(name, func(t *testing.T) {
			text, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			optimum := -23.75
			// These two leave the objective's constant out.
			if !strings.HasPrefix(name, "glpk") && !strings.HasPrefix(name, "pulp") {
				optimum -= 7
			}
			kindtest.Expect(t, inline.Job{Instance: kindtest.Read(t, mip.Kind{}, string(text)), Slots: 1}, optimum)
		})
	}
}

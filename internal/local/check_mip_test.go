package local_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/internal/local"
	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/mip"
)

func TestASolutionThatLeaksThroughABigMIsInvalid(t *testing.T) {
	problem := filepath.Join(testkit.Root(), "internal/testkit/judge/testdata/fixed-charge-1e10.lp")
	verdict, err := local.Check(jobs.Catalog{mip.Kind{}}, client.Spec{}, problem, "testdata/fixed-charge-1e10-leak.sol")
	if err != nil || verdict.Valid || verdict.Objective != nil || !strings.Contains(verdict.Reason, `"run_old" leaks`) {
		t.Errorf("got %+v, error %v", verdict, err)
	}
}

package lns

import (
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/blackbox"
	"github.com/coppice-solver/coppice/jobs/mip/form"
	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

// begin returns a search whose Request the test fills in.
func begin(t *testing.T, m *model.Model, seed uint64) (*search, *miptest.Host) {
	t.Helper()
	host := miptest.NewHost(m)
	solver, err := blackbox.New(host.Form)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(solver.Close)
	return NewSearcher(solver).begin(Request{Bound: -inf, Seed: seed}, host), host
}

func suited(f *form.Standard, name string) bool {
	return slices.ContainsFunc(Suited(f), func(n Neighbourhood) bool { return n.Name == name })
}

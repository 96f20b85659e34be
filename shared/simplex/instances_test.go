package simplex_test

import (
	"flag"
	"path/filepath"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/simplex"
)

var all = flag.Bool("all", false, "also solve the large public models, which takes minutes")

// eachPublicModel visits the public MIPs. Without -all it leaves out the files of more than 40 kB.
func eachPublicModel(tb testing.TB, visit func(name string, read func(testing.TB) *model.Model)) {
	paths, _ := filepath.Glob(testkit.Instances(tb, "mip", "*.mps.gz"))
	for _, path := range paths {
		if *all || testkit.FileSize(tb, path) <= 40_000 {
			visit(input.Stem(path), func(tb testing.TB) *model.Model { return testkit.ReadModel(tb, path) })
		}
	}
}

func TestPublicRelaxationsAgreeWithHiGHS(t *testing.T) {
	eachPublicModel(t, func(name string, read func(testing.TB) *model.Model) {
		t.Run(name, func(t *testing.T) {
			m := read(t)
			lp, other := simplex.New(m), peer(t, m)
			defer other.Close()
			certify(t, m, lp, lp.Solve(simplex.NoLimits))
			if status := other.Run(0, highs.Callbacks{}); status != highs.Optimal || !near(lp.Objective(), other.Objective()) {
				t.Errorf("got %v, and HiGHS %v with status %d", lp.Objective(), other.Objective(), status)
			}
		})
	})
}

// BenchmarkRelaxation solves each relaxation from the basis of logicals, here and with HiGHS' dual simplex, for at most 20 s each.
func BenchmarkRelaxation(b *testing.B) {
	const limit = 20 * time.Second
	eachPublicModel(b, func(name string, read func(testing.TB) *model.Model) {
		b.Run(name, func(b *testing.B) {
			m := read(b)
			var ours, theirs time.Duration
			var ourIterations, theirIterations float64
			for b.Loop() {
				began := time.Now()
				lp := simplex.New(m)
				lp.Solve(simplex.Limits{Cutoff: inf, Stop: func() bool { return time.Since(began) > limit }})
				ours += time.Since(began)
				ourIterations += float64(lp.Iterations())

				other := peer(b, m)
				began = time.Now()
				other.Run(limit, highs.Callbacks{})
				theirs += time.Since(began)
				theirIterations += float64(other.Iterations())
				other.Close()
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ours.Seconds()*1e3/float64(b.N), "ms")
			b.ReportMetric(theirs.Seconds()*1e3/float64(b.N), "highs-ms")
			b.ReportMetric(ourIterations/ours.Seconds(), "iterations/s")
			b.ReportMetric(theirIterations/theirs.Seconds(), "highs-iterations/s")
		})
	})
}

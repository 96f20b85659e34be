package symmetry

import (
	"flag"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/judge"
	"github.com/coppice-solver/coppice/jobs/mip/presolve"
	"github.com/coppice-solver/coppice/shared/input"
)

var list = flag.String("list", "", "a list of public instances to work on, such as broad.test")

// BenchmarkDetect reports the groups of presolved models, and what Break adds to them:
//
//	go test ./jobs/mip/symmetry -run - -bench Detect -benchtime 1x -list broad.test
func BenchmarkDetect(b *testing.B) {
	if *list == "" {
		b.Skip("name public instances with -list")
	}
	files, err := os.ReadFile(testkit.Instances(b, "mip", *list))
	if err != nil {
		b.Fatal(err)
	}
	for file := range strings.FieldsSeq(string(files)) {
		b.Run(input.Stem(file), func(b *testing.B) {
			m := presolve.Run(judge.ReadFile(b, testkit.Instances(b, "mip", file)), presolve.Options{}).Model
			if m == nil {
				b.Skip("the model is infeasible")
			}
			var group *Group
			var before, after syscall.Rusage
			_ = syscall.Getrusage(syscall.RUSAGE_SELF, &before)
			for b.Loop() {
				group = Detect(m, DefaultWork, nil)
			}
			_ = syscall.Getrusage(syscall.RUSAGE_SELF, &after)
			spent := time.Duration(after.Utime.Nano() + after.Stime.Nano() - before.Utime.Nano() - before.Stime.Nano())
			figures := map[string]float64{"cpu-ms": 1e3 * spent.Seconds() / float64(b.N)}
			for _, c := range group.Components {
				checkGenerators(b, m, c)
				figures["components"]++
				figures["generators"] += float64(len(c.Generators))
				figures["orbitopes"] += float64(min(1, len(c.Orbitope)))
			}
			if group.Partial {
				figures["partial"] = 1
			}
			broken := Break(m, group)
			figures["new-rows"] = float64(broken.NumRows() - m.NumRows())
			for j := range m.Upper {
				if broken.Upper[j] != m.Upper[j] {
					figures["fixed"]++
				}
			}
			for unit, figure := range figures {
				b.ReportMetric(figure, unit)
			}
		})
	}
}

package worker

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"testing/synctest"
	"time"

	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
)

func TestTheCacheKeepsTheLatestWithinItsLimit(t *testing.T) {
	var downloads []string
	c := newCache(t.Context(), 6, func(_ context.Context, hash string) ([]byte, error) {
		if downloads = append(downloads, hash); hash == "?" {
			return nil, errors.New("not found")
		}
		return []byte(hash), nil
	})
	for hash := range strings.FieldsSeq("aa bb cc aa dd aa bb ? ? oversize oversize aa") {
		data, err := c.get(t.Context(), hash)
		if (err != nil) != (hash == "?") || err == nil && string(data) != hash || c.bytes.Load() > max(6, int64(len(hash))) {
			t.Fatalf("%s: data %q, error %v, %d bytes cached", hash, data, err, c.bytes.Load())
		}
	}
	if got := strings.Join(downloads, " "); got != "aa bb cc dd bb ? ? oversize aa" {
		t.Errorf("downloads: %s", got)
	}
}

func TestOneDownloadServesAllAndOutlastsWhoeverAsked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := newCache(t.Context(), 1, func(ctx context.Context, hash string) ([]byte, error) {
			wait.For(ctx, time.Minute)
			return []byte(hash), ctx.Err()
		})
		impatient, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if _, err := c.get(impatient, "blob"); err == nil {
			t.Error("get outwaited its context")
		}
		var group sync.WaitGroup
		for range 8 {
			group.Go(func() {
				if data, err := c.get(t.Context(), "blob"); string(data) != "blob" {
					t.Errorf("data %q, error %v", data, err)
				}
			})
		}
		if group.Wait(); c.downloads.Load() != 1 {
			t.Errorf("%d downloads", c.downloads.Load())
		}
	})
}

func TestABlockedOutboxKeepsOrderTheBestSolutionAndTheLastProgress(t *testing.T) {
	ballast := make([]byte, 2*outboxBytes)
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		open := make(chan struct{})
		var sent []*wire.Report
		o := newOutbox(func(report *wire.Report) {
			<-open
			sent = append(sent, report)
		})
		best, last := &wire.Report{Solution: &wire.Solution{Objective: math.Inf(1)}}, (*wire.Report)(nil)
		for i := range 200 {
			report := &wire.Report{Slot: i}
			if i%3 == 0 {
				report.Progress, last = new(wire.Progress), report
			} else {
				report.Solution = &wire.Solution{Objective: random.Float64(), Data: ballast[:random.IntN(len(ballast)>>(seed%12))]}
				if report.Solution.Objective < best.Solution.Objective {
					best = report
				}
			}
			o.add(report)
		}
		o.add(&wire.Report{Slot: 200, Result: new(wire.Result)})
		close(open)
		o.wait()

		if !slices.IsSortedFunc(sent, func(a, b *wire.Report) int { return a.Slot - b.Slot }) {
			t.Fatalf("seed %d: the reports are out of order", seed)
		}
		if !slices.Contains(sent, best) || !slices.Contains(sent, last) {
			t.Fatalf("seed %d: the best solution or the last progress is lost", seed)
		}
		// The first report may have left the outbox before the others came.
		solutions, bytes := 0, 0
		for _, report := range sent[1:] {
			if report.Solution != nil {
				solutions, bytes = solutions+1, bytes+len(report.Solution.Data)
			}
		}
		if len(sent) > solutions+3 || solutions > outboxSolutions || solutions > 1 && bytes > outboxBytes {
			t.Fatalf("seed %d: %d reports were kept, with %d solutions of %d bytes", seed, len(sent), solutions, bytes)
		}
	}
}

func TestTheRosterGoesByTheLeadersTerm(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := newRoster()
		order := func(term, id uint64) { r.stop(wire.Stop{Term: term, Tasks: []wire.TaskRef{{Job: job, ID: id}}}) }
		take := func(term, id uint64, want string) context.Context {
			t.Helper()
			ctx, wanted := r.take(&wire.Task{Term: term, Ticket: wire.Ticket{Job: job, ID: id}}, 0)
			got := "dropped"
			if wanted {
				got = fmt.Sprint(context.Cause(ctx))
			}
			if !strings.Contains(got, want) {
				t.Errorf("task %d of term %d: %s, want %s", id, term, got, want)
			}
			return ctx
		}
		r.follow(5)
		take(4, 1, "dropped")
		running := take(5, 2, "nil")
		take(5, 2, "dropped")
		if order(4, 2); running.Err() != nil {
			t.Error("a deposed leader stopped a task")
		}
		order(5, 3)
		take(5, 3, "stopped")
		order(5, 4)
		take(6, 4, "nil")

		order(5, 5)
		for range 2 {
			time.Sleep(stopMemory + time.Second)
			order(5, 6)
		}
		take(5, 5, "nil")

		r.follow(1)
		take(1, 6, "nil")
		if order(1, 2); running.Err() == nil {
			t.Error("the leader of a cluster that was reset cannot stop a task")
		}
		r.close()
		take(1, 7, "leaving")
	})
}

func TestSlotsRespectCgroupQuotas(t *testing.T) {
	const (
		v2 = "30 23 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw\n"
		v1 = "33 32 0:30 /docker/abc /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct\n" +
			"34 32 0:31 / /cg/cpuset rw - cgroup cgroup rw,cpuset\n"
		v1Groups = "3:cpuset:/\n2:cpu,cpuacct:/docker/abc/inner\n0::/\n"
	)
	v1Quota := func(folder, quota string) map[string]string {
		return map[string]string{folder + "/cpu.cfs_quota_us": quota + "\n", folder + "/cpu.cfs_period_us": "100000\n"}
	}
	for name, c := range map[string]struct {
		groups, mounts string
		files          map[string]string
		want           int
	}{
		"no cgroups":          {"", "", nil, 16},
		"garbage":             {"::\nx", " - \n1 2 - 3", nil, 16},
		"v2 without a limit":  {"0::/\n", v2, map[string]string{"cg/cpu.max": "max 100000\n"}, 16},
		"v2 rounded down":     {"0::/\n", v2, map[string]string{"cg/cpu.max": "250000 100000\n"}, 2},
		"v2 below one core":   {"0::/\n", v2, map[string]string{"cg/cpu.max": "5000 100000\n"}, 1},
		"v2 above the cores":  {"0::/\n", v2, map[string]string{"cg/cpu.max": "6400000 100000\n"}, 16},
		"v2 in an ancestor":   {"0::/a/b\n", v2, map[string]string{"cg/a/cpu.max": "150000 50000", "cg/a/b/cpu.max": "8 1"}, 3},
		"v2 in a sibling":     {"0::/a\n", v2, map[string]string{"cg/b/cpu.max": "1 1"}, 16},
		"v1 at the mount":     {v1Groups, v1, v1Quota("cg/cpu,cpuacct", "400000"), 4},
		"v1 below the mount":  {v1Groups, v1, v1Quota("cg/cpu,cpuacct/inner", "300000"), 3},
		"v1 without a limit":  {v1Groups, v1, v1Quota("cg/cpu,cpuacct", "-1"), 16},
		"v1 other controller": {v1Groups, v1, v1Quota("cg/cpuset", "100000"), 16},
	} {
		root := fstest.MapFS{"proc/self/cgroup": {Data: []byte(c.groups)}, "proc/self/mountinfo": {Data: []byte(c.mounts)}}
		for file, text := range c.files {
			root[file] = &fstest.MapFile{Data: []byte(text)}
		}
		if got := slotsWithin(root, 16); got != c.want {
			t.Errorf("%s: %d slots, want %d", name, got, c.want)
		}
	}
}

func TestTheProcessorIsNamed(t *testing.T) {
	root := fstest.MapFS{"proc/cpuinfo": {Data: []byte("processor\t: 0\nmodel\t\t: 85\nmodel name\t: Some CPU @ 2 GHz\n")}}
	if got := processorModel(root); got != "Some CPU @ 2 GHz" {
		t.Errorf("the model is %q", got)
	}
}

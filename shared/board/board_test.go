package board

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/wire"
)

// TestContract holds both forms to the same rules.
func TestContract(t *testing.T) {
	t.Parallel()
	forms := map[string]func(t *testing.T, lifetime time.Duration) Board{
		"memory": func(_ *testing.T, lifetime time.Duration) Board {
			b := NewMemory()
			b.(*memory).lifetime = lifetime
			return b
		},
		"redis": func(t *testing.T, lifetime time.Duration) Board {
			b := dial(t, Config{URL: startServer(t, ServerConfig{}).URL()})
			b.lifetime = lifetime
			return b
		},
	}
	rules := map[string]func(*testing.T, Board){
		"offers only improve":            offersOnlyImprove,
		"every digit is kept":            everyDigitIsKept,
		"concurrent offers are atomic":   concurrentOffersAreAtomic,
		"the bound is overwritten":       boundIsOverwritten,
		"non-numbers are refused":        nonNumbersAreRefused,
		"jobs are apart":                 jobsAreApart,
		"watch sees incumbent and bound": watchSeesChanges,
	}
	for form, open := range forms {
		t.Run(form, func(t *testing.T) {
			t.Parallel()
			b := open(t, Lifetime)
			for name, rule := range rules {
				t.Run(name, func(t *testing.T) { rule(t, b) })
			}
			t.Run("entries expire", func(t *testing.T) { entriesExpire(t, open(t, 20*time.Millisecond)) })
		})
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func offer(t *testing.T, b Board, job string, s wire.Solution, want bool) {
	t.Helper()
	if improved, err := b.Offer(t.Context(), job, s); err != nil || improved != want {
		t.Fatalf("offering %v: improved %v, error %v; want %v", s.Objective, improved, err, want)
	}
}

func wantState(t *testing.T, b Board, job string, want State) {
	t.Helper()
	if got, err := b.State(t.Context(), job); err != nil || got != want {
		t.Fatalf("state %v, error %v; want %v", got, err, want)
	}
}

func wantIncumbent(t *testing.T, b Board, job string, want wire.Solution) {
	t.Helper()
	got, err := b.Incumbent(t.Context(), job)
	if err != nil || got.Objective != want.Objective || !bytes.Equal(got.Data, want.Data) {
		t.Fatalf("incumbent %v of %d bytes, error %v; want %v of %d", got.Objective, len(got.Data), err, want.Objective, len(want.Data))
	}
}

func labelled(objective float64) wire.Solution {
	return wire.Solution{Objective: objective, Data: []byte(format(objective))}
}

func offersOnlyImprove(t *testing.T, b Board) {
	job := t.Name()
	wantState(t, b, job, emptyState())
	wantIncumbent(t, b, job, wire.Solution{Objective: math.Inf(1)})
	offer(t, b, job, labelled(10), true)
	offer(t, b, job, labelled(11), false)
	offer(t, b, job, wire.Solution{Objective: 10, Data: []byte("a tie")}, false)
	wantIncumbent(t, b, job, labelled(10))
	large := wire.Solution{Objective: 9, Data: bytes.Repeat([]byte{0, 0xff, '\r', '\n'}, 1<<20)}
	offer(t, b, job, large, true)
	wantIncumbent(t, b, job, large)
}

func everyDigitIsKept(t *testing.T, b Board) {
	random := rand.New(rand.NewPCG(1, 2))
	values := []float64{math.MaxFloat64, -math.MaxFloat64, 0, math.SmallestNonzeroFloat64, -math.SmallestNonzeroFloat64}
	for len(values) < 200 {
		if x := math.Float64frombits(random.Uint64()); !math.IsNaN(x) {
			values = append(values, x, math.Nextafter(x, 0))
		}
	}
	slices.Sort(values)
	for _, x := range slices.Backward(values) {
		offer(t, b, t.Name(), labelled(x), true)
		offer(t, b, t.Name(), labelled(x), false)
		check(t, b.SetBound(t.Context(), t.Name(), x))
		wantState(t, b, t.Name(), State{x, x})
	}
}

func concurrentOffersAreAtomic(t *testing.T, b Board) {
	var winners [50]atomic.Int32
	var group sync.WaitGroup
	for range 4 {
		group.Go(func() {
			for i := range winners {
				improved, err := b.Offer(t.Context(), t.Name(), labelled(float64(-i)))
				s, readErr := b.Incumbent(t.Context(), t.Name())
				if err != nil || readErr != nil || s.Objective > float64(-i) || string(s.Data) != format(s.Objective) {
					t.Errorf("after offering %d: incumbent %v with data %q, errors %v, %v", -i, s.Objective, s.Data, err, readErr)
				}
				if improved {
					winners[i].Add(1)
				}
			}
		})
	}
	group.Wait()
	for i := range winners {
		if n := winners[i].Load(); n != 1 {
			t.Errorf("%d offers of %d improved, want one", n, -i)
		}
	}
}

func boundIsOverwritten(t *testing.T, b Board) {
	for _, bound := range []float64{5, 3, math.Inf(1), math.Inf(-1)} {
		check(t, b.SetBound(t.Context(), t.Name(), bound))
		wantState(t, b, t.Name(), State{math.Inf(1), bound})
	}
}

func nonNumbersAreRefused(t *testing.T, b Board) {
	for _, objective := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if _, err := b.Offer(t.Context(), t.Name(), labelled(objective)); err == nil {
			t.Errorf("an objective of %v was taken", objective)
		}
	}
	if b.SetBound(t.Context(), t.Name(), math.NaN()) == nil {
		t.Error("a bound of NaN was taken")
	}
	wantState(t, b, t.Name(), emptyState())
}

func jobsAreApart(t *testing.T, b Board) {
	names := []string{"a", "a}", "a%7D", "{a} *\r\n"}
	for i, job := range names {
		offer(t, b, job, labelled(float64(i)), true)
		check(t, b.SetBound(t.Context(), job, -1))
	}
	for i, job := range names {
		wantState(t, b, job, State{float64(i), -1})
		check(t, b.Forget(t.Context(), job))
		wantState(t, b, job, emptyState())
	}
}

// watching runs Watch until the test ends, and returns a function that waits for a state.
func watching(t *testing.T, b Board, job string) (await func(State)) {
	var last atomic.Value
	var group sync.WaitGroup
	group.Go(func() { b.Watch(t.Context(), job, func(s State) { last.Store(s) }) })
	t.Cleanup(group.Wait)
	return func(want State) {
		t.Helper()
		testkit.Eventually(t, "the watcher sees the state", func() bool { return last.Load() == want })
	}
}

func watchSeesChanges(t *testing.T, b Board) {
	await := watching(t, b, t.Name())
	await(emptyState())
	offer(t, b, t.Name(), labelled(7), true)
	await(State{7, math.Inf(-1)})
	check(t, b.SetBound(t.Context(), t.Name(), 2))
	await(State{7, 2})
}

func entriesExpire(t *testing.T, b Board) {
	offer(t, b, "offered", labelled(1), true)
	check(t, b.SetBound(t.Context(), "bounded", 1))
	for _, job := range []string{"offered", "bounded"} {
		testkit.Eventually(t, job+" expires", func() bool {
			state, err := b.State(context.Background(), job)
			return err == nil && state == emptyState()
		})
	}
}

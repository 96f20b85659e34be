package stats

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/client"
)

// The seeds of an instance move together here, so an interval that took them for independent would be far too narrow.
func TestIntervalsCoverTheTrueRatio(t *testing.T) {
	const trials, truth = 100, 0.8
	random, covered := rand.New(rand.NewPCG(3, 4)), 0
	for range trials {
		blocks := make([]Block, 30)
		for i := range blocks {
			seconds, luck := math.Exp(2*random.NormFloat64()), math.Exp(random.NormFloat64()/2)
			for range 5 {
				blocks[i].Add(seconds, seconds*truth*luck, 0)
			}
		}
		r := BootstrapRatio(blocks, 0)
		if *r.Low <= truth && truth <= *r.High {
			covered++
		}
		if *r.Low > *r.Value || *r.Value > *r.High || *r.High > 2**r.Low {
			t.Fatalf("got %v [%v, %v]", *r.Value, *r.Low, *r.High)
		}
	}
	if covered < 88 {
		t.Errorf("%d of %d intervals hold the true ratio", covered, trials)
	}
}

func TestRatiosAtTheEdges(t *testing.T) {
	of := func(first, second float64) Ratio {
		var b Block
		b.Add(first, second, 0.001)
		return BootstrapRatio([]Block{b}, 0.001)
	}
	if r := of(2, 3); math.Abs(*r.Value-1.5) > 1e-12 || r.Low != nil {
		t.Errorf("one block has no interval: got %+v", r)
	}
	if *of(0, 0).Value != 1 || of(0, 1).Value != nil || of(math.NaN(), 1).Value != nil {
		t.Error("a mean of zero, or none, gives a wrong ratio")
	}
	if got := Deviation([]float64{1e9 + 1, 1e9 + 3, 1e9 + 5}); got != 2 {
		t.Errorf("the deviation is %v", got)
	}
}

func TestTheTimeLeft(t *testing.T) {
	c := client.Campaign{Total: 12, Done: 4, Configs: []client.CampaignConfig{{Name: "c", Slots: 1}}, Runs: make([]client.Run, 12)}
	if SecondsLeft(c) != nil {
		t.Error("there is an estimate before any run")
	}
	// Two runs of 10 s go side by side, and two more after a break of an hour.
	for i := range 4 {
		began := time.Unix(int64(i/2*3600), 0)
		c.Runs[i].Result = &client.Job{Status: client.StatusOptimal, Seconds: 10, Submitted: began, Finished: new(began.Add(10 * time.Second))}
	}
	if left := *SecondsLeft(c); math.Abs(left-40) > 1e-9 {
		t.Errorf("8 more runs take %v s, want 40", left)
	}
}

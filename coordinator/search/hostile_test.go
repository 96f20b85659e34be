package search

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/coordinator/search/policy"
	"github.com/coppice-solver/coppice/coordinator/search/tree"
)

// hostile is a policy that does at random whatever its interface allows: it ranks nodes by no order, stops sound tasks,
// asks for more slots than there are, and starts any name on any node that it has ever seen, with absurd figures.
type hostile struct {
	random *rand.Rand
	seen   []*tree.Node
}

func (h *hostile) Orders() []tree.Order {
	toss := func(_, _ *tree.Node) bool { return h.random.IntN(2) == 0 }
	return []tree.Order{toss, toss, toss, toss}
}

func (h *hostile) Schedule(state policy.State, slots policy.Slots) bool {
	for _, task := range state.Tasks {
		switch h.random.IntN(30) {
		case 0:
			slots.Stop(task.ID)
		case 1:
			slots.AskBack(task.ID)
		case 2:
			slots.Stop(task.ID + 1000)
		}
	}
	h.seen = append(h.seen, state.Tree.Root(), nil)
	for range 3 {
		n := state.Tree.First(h.random.IntN(3))
		h.seen = append(h.seen, n)
		if h.random.IntN(2) == 0 {
			n = h.seen[h.random.IntN(len(h.seen))]
		}
		slots.Start(policy.Order{
			Node: n, Name: []string{"leaf", "leaf", "leaf", "leaf", "guess", "cross", "first", "unknown", ""}[h.random.IntN(9)],
			Budget: time.Duration(h.random.IntN(5)-1) * time.Second, Parts: h.random.IntN(9) - 1, Rule: h.random.IntN(5) - 2,
			Idle: h.random.IntN(2) == 0, Size: h.random.NormFloat64(), Starts: h.random.IntN(40) - 10, Repair: h.random.IntN(2) == 0,
		})
	}
	clear(state.Tasks)
	return h.random.IntN(2) == 0
}

func (h *hostile) Learn(event policy.Event) {
	if ended, is := event.(policy.Ended); is {
		h.seen = append(h.seen, ended.Children...)
		clear(ended.Children)
	}
}

func (h *hostile) Hopeful(int) bool { return h.random.IntN(2) == 0 }

func TestAHostilePolicyCannotBreakAProof(t *testing.T) {
	playWorlds(t, func(c *Config) {
		c.Policy = func(job policy.Config) policy.Policy { return &hostile{random: rand.New(rand.NewPCG(job.Seed, 0))} }
	})
}

package search

import (
	"bytes"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

func TestANodeWaitsForItsErrandsAndGetsEachAnswerOnce(t *testing.T) {
	s := tell(t, nil)
	answer := func(text, rest string) wire.Proof {
		// Whatever an errand says of bounds must count for nothing.
		return wire.Proof{Cutoff: inf, Bound: inf, Answer: []byte(text), Errands: bytes.Fields([]byte(rest))}
	}
	fork := answer("round", "a b")
	fork.Bound = 10
	s.proves(s.next(1, wire.Solve), fork)
	errands := s.after(time.Second, 4).Start
	if len(errands) != 2 || !errands[0].Errand || !errands[1].Errand {
		t.Fatalf("started %+v, want two errands", errands)
	}
	s.proves(errands[0], answer("first", "c"))
	s.proves(errands[0], answer("again", "d"))
	s.proves(errands[1], answer("", ""))

	s.restart()
	for range 2 {
		errand := s.next(1, wire.Solve)
		s.expect(Undecided, inf, 10)
		s.Lose(errand.Ticket.ID)
		s.proves(s.next(1, wire.Solve), answer("more", ""))
	}
	resumed := s.next(4, wire.Solve)
	if got := string(bytes.Join(resumed.Answers, []byte(" "))); resumed.Errand || got != "round first more more" || s.Status().Open != 1 {
		t.Fatalf("the node went out again with %q, and %d are open", got, s.Status().Open)
	}
	s.expect(Undecided, inf, 10)
	s.proves(resumed, wire.Proof{Cutoff: inf, Bound: inf})
	s.expect(Infeasible, inf, inf)
}

package coordinator

import (
	"context"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	boardPoll    = time.Second
	boardTimeout = 10 * time.Second
	// boardDoubts is how many polls in a row the board may claim a solution that the log has not brought.
	boardDoubts = 5
)

// posts is what a session wants on the board.
type posts struct {
	mu        sync.Mutex
	incumbent wire.Solution
	bound     float64
	changed   chan struct{}
}

func (p *posts) set(incumbent wire.Solution, bound float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if incumbent.Objective != p.incumbent.Objective || bound != p.bound {
		signal(p.changed)
	}
	p.incumbent, p.bound = incumbent, bound
}

func (p *posts) get() (wire.Solution, float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.incumbent, p.bound
}

// tendBoard keeps the job's entry on the board true, through flushes and outages. The job never waits for it.
func (s *session) tendBoard() {
	poll := time.NewTicker(boardPoll)
	defer poll.Stop()
	var unseen float64
	for doubts, away := 0, false; ; {
		incumbent, bound := s.posts.get()
		claimed, err := s.post(incumbent, bound, doubts >= boardDoubts)
		if err != nil && !away && s.ctx.Err() == nil {
			s.log.Warn("cannot reach the board; tasks will prune later until it is back", "error", err)
		}
		away = err != nil
		if away || claimed != unseen || claimed == incumbent.Objective {
			unseen, doubts = claimed, 0
		}
		select {
		case <-s.ctx.Done():
			return
		case <-s.posts.changed:
		case <-poll.C:
			doubts++
		}
	}
}

// post writes to the board, and returns the objective that the board had. With wipe it starts the entry afresh:
// a proof that prunes with a solution which the search does not have would never count.
func (s *session) post(incumbent wire.Solution, bound float64, wipe bool) (float64, error) {
	ctx, cancel := context.WithTimeout(s.ctx, boardTimeout)
	defer cancel()
	board, id := s.l.cfg.Board, s.j.id
	if !s.l.term.Held() {
		return incumbent.Objective, nil
	}
	if wipe {
		if err := board.Forget(ctx, id); err != nil {
			return 0, err
		}
	}
	state, err := board.State(ctx, id)
	if err == nil && incumbent.Objective < state.Objective {
		_, err = board.Offer(ctx, id, incumbent)
	}
	if err == nil {
		// Even an unchanged bound is written, as that keeps the entry from expiring.
		err = board.SetBound(ctx, id, bound)
	}
	return min(state.Objective, incumbent.Objective), err
}

// forget removes a job from the board without waiting. If the board is away, the entry expires by itself.
func (l *leader) forget(id string) {
	l.helpers.Go(func() {
		ctx, cancel := context.WithTimeout(l.ctx, boardTimeout)
		defer cancel()
		_ = l.cfg.Board.Forget(ctx, id)
	})
}

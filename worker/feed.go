package worker

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/board"
	"github.com/coppice-solver/coppice/shared/wait"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

// feedLinger keeps a job's watch open between its tasks, which may be milliseconds long.
const feedLinger = 3 * time.Second

// feeds is all of the worker's dealings with the board. They run on goroutines of their own, so no task waits for it.
type feeds struct {
	ctx     context.Context
	board   board.Board
	running sync.WaitGroup

	// mu guards byJob and the fields of every feed.
	mu    sync.Mutex
	byJob map[string]*feed
}

// feed carries one job's incumbent between the board and the worker's slots.
type feed struct {
	*feeds
	job string
	// best is durable, since it came from the board or from a stored report. So any task may prune with it.
	best      wire.Solution
	mailboxes map[chan wire.Solution]bool
	offers    chan wire.Solution
	expiry    *time.Timer
}

func newFeeds(ctx context.Context, b board.Board) *feeds {
	return &feeds{ctx: ctx, board: b, byJob: map[string]*feed{}}
}

// subscribe returns a channel that holds the job's best solution whenever that is news to the subscriber.
func (fs *feeds) subscribe(job string) (f *feed, incumbents <-chan wire.Solution, unsubscribe func()) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if f = fs.byJob[job]; f == nil {
		f = fs.open(job)
	}
	mailbox := make(chan wire.Solution, 1)
	mailbox <- f.best
	f.mailboxes[mailbox] = true
	return f, mailbox, func() {
		fs.mu.Lock()
		defer fs.mu.Unlock()
		delete(f.mailboxes, mailbox)
		f.expiry.Reset(feedLinger)
	}
}

// open starts a feed. The caller holds mu.
func (fs *feeds) open(job string) *feed {
	f := &feed{
		feeds: fs, job: job, best: wire.Solution{Objective: math.Inf(1)},
		mailboxes: map[chan wire.Solution]bool{}, offers: make(chan wire.Solution, 1),
	}
	fs.byJob[job] = f
	ctx, cancel := context.WithCancel(fs.ctx)
	f.expiry = time.AfterFunc(feedLinger, func() {
		fs.mu.Lock()
		defer fs.mu.Unlock()
		if len(f.mailboxes) == 0 && fs.byJob[job] == f {
			delete(fs.byJob, job)
			cancel()
		}
	})
	fs.running.Go(func() { fs.board.Watch(ctx, job, func(state board.State) { f.see(ctx, state) }) })
	fs.running.Go(func() { f.keepOffering(ctx) })
	return f
}

// wait returns when the feeds have ended after their context, or when the limit has passed.
func (fs *feeds) wait(limit time.Duration) {
	ctx, ended := context.WithCancel(context.Background())
	go func() {
		fs.running.Wait()
		ended()
	}()
	wait.For(ctx, limit)
}

// see passes on the objective first, which is enough to prune with, and then the data, which may be large.
func (f *feed) see(ctx context.Context, state board.State) {
	f.mu.Lock()
	f.spread(wire.Solution{Objective: state.Objective})
	lacking := f.best.Data == nil && f.best.Objective == state.Objective && !math.IsInf(state.Objective, 1)
	f.mu.Unlock()
	if !lacking {
		return
	}
	// After an error the next poll tries again.
	if s, err := f.board.Incumbent(ctx, f.job); err == nil {
		f.mu.Lock()
		defer f.mu.Unlock()
		f.spread(s)
	}
}

// stored takes a solution whose report is durable. The job's other slots here get it even while the board is away.
func (f *feed) stored(s wire.Solution) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.spread(s) {
		replace(f.offers, s)
	}
}

// spread reports whether the solution is news. The caller holds mu.
func (f *feed) spread(s wire.Solution) bool {
	if !slot.Improves(s, f.best) {
		return false
	}
	f.best = s
	for mailbox := range f.mailboxes {
		replace(mailbox, s)
	}
	return true
}

func (f *feed) keepOffering(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case s := <-f.offers:
			// One try is enough: the coordinator has the report and keeps the board up to date. The board logs outages.
			_, _ = f.board.Offer(ctx, f.job, s)
		}
	}
}

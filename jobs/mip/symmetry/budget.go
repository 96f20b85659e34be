package symmetry

// pollInterval is the work between two calls of the stop function: about a millisecond.
const pollInterval = 100_000

// budget counts work, in edges and vertices visited.
type budget struct {
	left, sincePoll int64
	stop            func() bool
}

func (b *budget) spend(work int) {
	b.left -= int64(work)
	b.sincePoll += int64(work)
	if b.sincePoll < pollInterval {
		return
	}
	b.sincePoll = 0
	if b.stop != nil && b.stop() {
		b.left = 0
	}
}

func (b *budget) exhausted() bool { return b.left <= 0 }

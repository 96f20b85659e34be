package board

import (
	"context"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

type memory struct {
	lifetime time.Duration

	mu      sync.Mutex
	entries map[string]*entry
	// watchers maps each watcher's hint channel to its job.
	watchers map[chan struct{}]string
}

type entry struct {
	State
	data    []byte
	expires time.Time
}

// NewMemory returns a board for a cluster that lives in one process.
func NewMemory() Board {
	return &memory{lifetime: Lifetime, entries: map[string]*entry{}, watchers: map[chan struct{}]string{}}
}

// read returns the job's entry, or a new one that is not yet stored. The caller holds mu.
func (m *memory) read(job string) *entry {
	if e := m.entries[job]; e != nil && time.Now().Before(e.expires) {
		return e
	}
	return &entry{State: emptyState()}
}

// refresh returns the job's entry for writing, and drops those that have expired. The caller holds mu.
func (m *memory) refresh(job string) *entry {
	e, now := m.read(job), time.Now()
	e.expires = now.Add(m.lifetime)
	m.entries[job] = e
	for name, other := range m.entries {
		if now.After(other.expires) {
			delete(m.entries, name)
		}
	}
	return e
}

func (m *memory) Offer(_ context.Context, job string, s wire.Solution) (bool, error) {
	if err := checkObjective(s.Objective); err != nil {
		return false, err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	e := m.refresh(job)
	if s.Objective >= e.Objective {
		return false, nil
	}
	e.Objective, e.data = s.Objective, s.Data
	for hints, watched := range m.watchers {
		if watched == job && len(hints) == 0 {
			hints <- struct{}{}
		}
	}
	return true, nil
}

func (m *memory) SetBound(_ context.Context, job string, bound float64) error {
	if err := checkBound(bound); err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.refresh(job).Bound = bound
	return nil
}

func (m *memory) State(_ context.Context, job string) (State, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.read(job).State, nil
}

func (m *memory) Incumbent(_ context.Context, job string) (wire.Solution, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	e := m.read(job)
	return wire.Solution{Objective: e.Objective, Data: e.data}, nil
}

func (m *memory) Watch(ctx context.Context, job string, seen func(State)) {
	hints := make(chan struct{}, 1)
	m.mu.Lock()
	m.watchers[hints] = job
	m.mu.Unlock()

	watch(ctx, m, job, hints, seen)

	m.mu.Lock()
	delete(m.watchers, hints)
	m.mu.Unlock()
}

func (m *memory) Forget(_ context.Context, job string) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	delete(m.entries, job)
	return nil
}

func (m *memory) Close() error { return nil }

package worker

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// meter sums up by job what tasks have used, until the leader has heard it.
type meter struct {
	mu      sync.Mutex
	serial  uint64
	unheard map[string]wire.Spent
}

func (m *meter) add(job string, processor time.Duration, memory int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.unheard == nil {
		m.unheard = map[string]wire.Spent{}
	}
	spent, open := m.unheard[job]
	if !open {
		m.serial++
		spent = wire.Spent{Job: job, Serial: m.serial}
	}
	spent.Processor += processor
	spent.Memory = max(spent.Memory, memory)
	m.unheard[job] = spent
}

func (m *meter) read() []wire.Spent {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Collect(maps.Values(m.unheard))
}

// heard forgets the entries of an answered heartbeat, unless they have grown since.
func (m *meter) heard(sent []wire.Spent) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, spent := range sent {
		if m.unheard[spent.Job] == spent {
			delete(m.unheard, spent.Job)
		}
	}
}

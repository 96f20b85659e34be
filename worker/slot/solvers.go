package slot

import (
	"maps"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// A child keeps a few solvers, so that jobs can share a slot without reloading. The limit on bytes counts encoded
// instances, which are several times smaller than what a solver makes of them. The newest solver stays at any size.
const (
	cachedSolvers = 4
	cachedBytes   = 64 << 20
)

// solverCache is the parent's record of the solvers that a child holds.
type solverCache struct {
	// held has the most recently used last.
	held   []cachedSolver
	lastID uint64
}

type cachedSolver struct {
	id             uint64
	kind, instance string
	options        map[string]string
	size           int64
}

// find returns the solver for a task, if the child has it.
func (s *solverCache) find(task *wire.Task) (cachedSolver, bool) {
	for i, h := range s.held {
		if h.kind == task.Kind && h.instance == task.Instance && maps.Equal(h.options, task.Options) {
			s.held = append(slices.Delete(s.held, i, i+1), h)
			return h, true
		}
	}
	return cachedSolver{}, false
}

// add records a new solver, and names those that must go to keep within room bytes.
func (s *solverCache) add(task *wire.Task, size, room int64) (added cachedSolver, drop []uint64) {
	s.lastID++
	added = cachedSolver{id: s.lastID, kind: task.Kind, instance: task.Instance, options: task.Options, size: size}
	for _, h := range s.held {
		size += h.size
	}
	for len(s.held) > 0 && (len(s.held) >= cachedSolvers || size > room) {
		drop, size, s.held = append(drop, s.held[0].id), size-s.held[0].size, s.held[1:]
	}
	s.held = append(s.held, added)
	return added, drop
}

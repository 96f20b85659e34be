package highs

import (
	"fmt"
	"math"
	"runtime"
	"strconv"
	"sync"
	"time"
)

// Status is HiGHS' model status. Under a cutoff, Optimal and Infeasible both mean only that nothing better than the
// cutoff and the solutions found exists.
type Status int32

// The statuses that callers tell apart, with the values of the C interface. Any other is an error inside HiGHS.
const (
	NotSet                Status = 0
	Empty                 Status = 6
	Optimal               Status = 7
	Infeasible            Status = 8
	UnboundedOrInfeasible Status = 9
	Unbounded             Status = 10
	ObjectiveBound        Status = 11
	TimeLimit             Status = 13
	IterationLimit        Status = 14
	Unknown               Status = 15
	// SolutionLimit also stands for a limit on nodes.
	SolutionLimit Status = 16
	Interrupted   Status = 17
)

// Limited reports whether the run ended at a limit that the caller set.
func (s Status) Limited() bool {
	return s == TimeLimit || s == IterationLimit || s == SolutionLimit || s == Interrupted
}

const failure = -1 // kHighsStatusError

// Solver is one HiGHS instance: a model, options, and the state of the last run.
type Solver struct {
	h handle
}

// New returns a silent, single-threaded solver.
func New() (*Solver, error) {
	if err := Load(); err != nil {
		return nil, err
	}
	s := &Solver{h: c.create()}
	if err := s.Reset(); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// Close frees the solver.
func (s *Solver) Close() {
	if s.h != 0 {
		c.destroy(s.h)
		s.h = 0
	}
}

// Options are values of HiGHS options as they are written in its options file.
type Options map[string]string

// serial keeps HiGHS to one core. Left to itself, 1.16 searches a MIP's tree on all of them.
var serial = Options{"threads": "1", "parallel": "off"}

// Reset puts all options back to those of a new solver, and then applies the given sets in order.
func (s *Solver) Reset(sets ...Options) error {
	c.resetOptions(s.h)
	// Silence comes first, or HiGHS greets the next option with its banner.
	base := []Options{{"output_flag": "false"}, serial}
	if !before116() {
		// Later versions call Pivot only now and then, which is too seldom where an iteration is slow.
		base = append(base, Options{"simplex_callback_frequency": "1"})
	}
	if listener.Load() != nil {
		s.connect()
		base = append(base, Options{"log_to_console": "false"}, Options{"output_flag": "true"})
	}
	for _, options := range append(base, sets...) {
		for name, value := range options {
			if err := s.Set(name, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// Set changes an option of any type.
func (s *Solver) Set(name, value string) error {
	if c.setStringOptionValue(s.h, name, value) == failure {
		return fmt.Errorf("HiGHS refuses %s=%s", name, value)
	}
	return nil
}

// SetFloat changes a real-valued option, keeping every digit.
func (s *Solver) SetFloat(name string, value float64) error {
	if c.setDoubleOptionValue(s.h, name, value) == failure {
		return fmt.Errorf("HiGHS refuses %s=%g", name, value)
	}
	return nil
}

// Run solves an LP, starting from the basis of the last run; for a MIP see SolveMIP. A positive limit bounds the run's
// wall-clock time, as far as HiGHS keeps to it.
func (s *Solver) Run(limit time.Duration, callbacks Callbacks) Status {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	seconds := math.Inf(1)
	if limit > 0 {
		seconds = limit.Seconds()
	}
	// The clock of an instance runs on from one run to the next.
	c.zeroAllClocks(s.h)
	c.setDoubleOptionValue(s.h, "time_limit", seconds)
	defer s.listen(callbacks)()
	c.run(s.h)
	return Status(c.getModelStatus(s.h))
}

// runOn is Run for a MIP on several threads. Poll and Improved are then called from any of them, one at a time.
func (s *Solver) runOn(threads int, limit time.Duration, callbacks Callbacks) Status {
	if threads <= 1 {
		return s.Run(limit, callbacks)
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	// The scheduler keeps the number of threads that it began with.
	use := func(threads int, parallel string) {
		c.resetGlobalScheduler(1)
		c.setStringOptionValue(s.h, "threads", strconv.Itoa(threads))
		c.setStringOptionValue(s.h, "parallel", parallel)
	}
	use(threads, "on")
	defer use(1, "off")
	callbacks.turn = new(sync.Mutex)
	return s.Run(limit, callbacks)
}

// Objective returns the objective of the last run's solution. After a dual simplex run that hit a limit, it is an
// estimate of the optimum and no bound, as HiGHS perturbs costs.
func (s *Solver) Objective() float64 { return c.getObjectiveValue(s.h) }

// Feasible reports whether the last run left a solution that HiGHS holds to be feasible.
func (s *Solver) Feasible() bool {
	const feasible = 2 // kHighsSolutionStatusFeasible
	var status int32
	return c.getIntInfoValue(s.h, "primal_solution_status", &status) != failure && status == feasible
}

// Solution returns the values of the columns.
func (s *Solver) Solution() []float64 {
	x := make([]float64, c.getNumCol(s.h))
	c.getSolution(s.h, x, nil, nil, nil)
	return x
}

// Duals returns the reduced costs and the row duals of an LP solution.
func (s *Solver) Duals() (reduced, rows []float64) {
	reduced, rows = make([]float64, c.getNumCol(s.h)), make([]float64, c.getNumRow(s.h))
	c.getSolution(s.h, nil, reduced, nil, rows)
	return reduced, rows
}

// DualRay returns multipliers of the rows that show an LP to be infeasible, with the signs of duals, or nil.
func (s *Solver) DualRay() []float64 {
	found, ray := int32(0), make([]float64, c.getNumRow(s.h))
	// Asked for the values of a ray that it does not have, HiGHS would solve again.
	if c.getDualRay(s.h, &found, nil) == failure || found == 0 || c.getDualRay(s.h, &found, ray) == failure || found == 0 {
		return nil
	}
	return ray
}

// setStart gives a MIP its first solution, with a value for every column.
func (s *Solver) setStart(x []float64) error {
	if len(x) != int(c.getNumCol(s.h)) || c.setSolution(s.h, x, nil, nil, nil) == failure {
		return fmt.Errorf("HiGHS refuses a start of %d values", len(x))
	}
	return nil
}

// dualBound returns the bound that the last MIP run proved, or -Inf.
func (s *Solver) dualBound() float64 {
	var bound float64
	if s.nodes() < 0 || c.getDoubleInfoValue(s.h, "mip_dual_bound", &bound) != 0 {
		return math.Inf(-1)
	}
	return bound
}

// nodes returns the number of nodes of the last run, or -1 if that did not reach the MIP solver.
func (s *Solver) nodes() int64 {
	var nodes int64
	if c.getInt64InfoValue(s.h, "mip_node_count", &nodes) != 0 {
		return -1
	}
	return nodes
}

package highs

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"

	"github.com/coppice-solver/coppice/shared/model"
)

// Callbacks are called on Run's goroutine while HiGHS works. Any may be nil.
type Callbacks struct {
	// Poll is called at every node and cut round of a MIP, but not in presolve, in an LP solve or in HiGHS' own sub-MIPs.
	// It returns true to end the run.
	Poll func(state MIPState) (stop bool)
	// Improved receives each improving solution of a MIP, and may keep it.
	Improved func(objective float64, x []float64)
	// Supply is asked before each dive for a solution of the MIP, and returns nil if it has no new one.
	// HiGHS 1.15 may ignore a better solution if the objective of its presolved model has a positive constant.
	Supply func() []float64
	// Cuts receives the cuts in the LP of a MIP once its root is done, by rows, in the columns of the presolved model.
	Cuts func(rows model.Matrix, lower, upper []float64)
	// Pivot is called at every iteration of an LP. It returns true to end the run.
	Pivot func() (stop bool)

	// turn is set if HiGHS has several threads.
	turn *sync.Mutex
}

// MIPState is the state of a running MIP solve.
type MIPState struct {
	// DualBound holds for the solutions better than PrimalBound, which is the lesser of the incumbent and the cutoff.
	DualBound, PrimalBound float64
	Nodes                  int64
}

// The kHighsCallback values.
const (
	onLog      = 0
	onSimplex  = 1
	onIPM      = 2
	onImproved = 4
	onPoll     = 6
	onCuts     = 7
	onSupply   = 9
)

// dataOut mirrors the start of HighsCallbackDataOut.
type dataOut struct {
	_            uintptr
	logType      int32
	_            float64
	_            [4]int32 // iteration counts; in 1.15 the fourth is padding
	objective    float64
	nodes        int64
	_            int64
	primalBound  float64
	dualBound    float64
	_            float64
	solution     *float64
	solutionSize int32

	_, cuts, cutEntries          int32
	cutStart, cutIndex           *int32
	cutValue, cutLower, cutUpper *float64
}

// dataIn mirrors HighsCallbackDataIn.
type dataIn struct {
	interrupt    int32
	solution     *float64
	_            uintptr
	hasSolution  int32
	solutionSize int32
}

// listeners maps a handle to the *Callbacks of its current run. A process can make only a limited number of C function
// pointers, so all solvers share one, and pass their handle as its user data.
var (
	listeners  sync.Map
	trampoline = sync.OnceValue(func() uintptr { return purego.NewCallback(dispatch) })
)

func dispatch(event int32, message *byte, out *dataOut, in *dataIn, h handle) {
	if event == onLog {
		hear(out.logType, message)
		return
	}
	value, _ := listeners.Load(h)
	callbacks := value.(*Callbacks)
	if callbacks.turn != nil {
		callbacks.turn.Lock()
		defer callbacks.turn.Unlock()
	}
	stop := false
	switch event {
	case onSimplex, onIPM:
		stop = callbacks.Pivot()
	case onPoll:
		stop = callbacks.Poll(MIPState{DualBound: out.dualBound, PrimalBound: out.primalBound, Nodes: out.nodes})
	case onImproved:
		callbacks.Improved(out.objective, fromC(out.solution, out.solutionSize))
	case onCuts:
		if out.cuts > 0 && out.cutEntries > 0 {
			rows := model.Matrix{
				Start: append(fromC(out.cutStart, out.cuts), out.cutEntries),
				Index: fromC(out.cutIndex, out.cutEntries), Value: fromC(out.cutValue, out.cutEntries),
			}
			callbacks.Cuts(rows, fromC(out.cutLower, out.cuts), fromC(out.cutUpper, out.cuts))
		}
	case onSupply:
		// Highs_setCallbackSolution would not do: HiGHS overwrites the flag that it sets with the one in this structure.
		if x := callbacks.Supply(); len(x) > 0 && len(x) == int(in.solutionSize) {
			copy(unsafe.Slice(in.solution, len(x)), x)
			in.hasSolution = 1
		}
	}
	// HiGHS keeps the flag from one run to the next, so it is cleared as well as set.
	if in != nil {
		in.interrupt = 0
		if stop {
			in.interrupt = 1
		}
	}
}

func fromC[T any](first *T, count int32) []T { return slices.Clone(unsafe.Slice(first, count)) }

// connect gives HiGHS our callback function. That turns off all events, so it asks for the log again.
func (s *Solver) connect() {
	c.setCallback(s.h, trampoline(), s.h)
	if listener.Load() != nil {
		c.startCallback(s.h, onLog)
	}
}

// listen turns the callbacks on, and returns the function that turns them off.
func (s *Solver) listen(callbacks Callbacks) (off func()) {
	var events []int32
	if callbacks.Pivot != nil {
		events = append(events, onSimplex, onIPM)
	}
	if callbacks.Poll != nil {
		events = append(events, onPoll)
	}
	if callbacks.Improved != nil {
		events = append(events, onImproved)
	}
	if callbacks.Cuts != nil {
		events = append(events, onCuts)
	}
	if callbacks.Supply != nil {
		events = append(events, onSupply)
	}
	if len(events) == 0 {
		return func() {}
	}
	listeners.Store(s.h, &callbacks)
	s.connect()
	for _, event := range events {
		c.startCallback(s.h, event)
	}
	return func() {
		for _, event := range events {
			c.stopCallback(s.h, event)
		}
		listeners.Delete(s.h)
	}
}

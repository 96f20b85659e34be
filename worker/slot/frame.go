// Package slot runs tasks in a child process, so that a solver which crashes, hangs or eats memory can be killed alone.
// Process is the parent's end and Serve the child's. Neither knows of the queue or the board.
//
// The two talk through pipes of their own, since C code may print to standard output. Instances and artefacts go
// through the pipes too, so no file is left behind however the processes end.
package slot

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"time"

	"github.com/coppice-solver/coppice/shared/wire"
)

// The child's descriptors of the two pipes.
const (
	orderFD = 3
	eventFD = 4
)

// tick is how often a busy child tells of itself, and how often its parent looks at the clocks.
const tick = 50 * time.Millisecond

// order goes from parent to child. All but a Task applies to the latest Task, even if that has ended.
type order struct {
	Task *wire.Task `cbor:"1,keyasint,omitempty"`
	// Solver names the solver for Task. The parent decides which solvers the child keeps, so it never has to ask.
	Solver uint64 `cbor:"2,keyasint,omitempty"`
	// Load says that Solver is new, and that the next frame is its encoded instance.
	Load bool `cbor:"3,keyasint,omitempty"`
	// Drop names solvers to close first.
	Drop []uint64 `cbor:"4,keyasint,omitempty"`
	// Pool has the encoded lists that bring the child's pool up to Task's. Without KeepPool it is emptied first.
	Pool      [][]byte       `cbor:"5,keyasint,omitempty"`
	KeepPool  bool           `cbor:"6,keyasint,omitempty"`
	Incumbent *wire.Solution `cbor:"7,keyasint,omitempty"`
	Stop      bool           `cbor:"8,keyasint,omitempty"`
	// Metered is Config.Metered.
	Metered bool `cbor:"9,keyasint,omitempty"`
	// Wanted makes Env.Wanted true.
	Wanted bool `cbor:"10,keyasint,omitempty"`
	// Artefact answers event.Need: the next frame is the task's artefact. NoArtefact says why it is not to be had.
	Artefact   bool   `cbor:"11,keyasint,omitempty"`
	NoArtefact string `cbor:"12,keyasint,omitempty"`

	instance, artefact []byte
}

// stage is how far a child has got with a task.
type stage uint8

const (
	// taken means that the order has arrived. From here on a death is the task's doing.
	taken stage = iota + 1
	// started means that the instance is loaded and Solver.Run begins.
	started
	// returned means that Solver.Run has ended with an artefact, which is on its way.
	returned
)

// event goes from child to parent. The first is empty, and says that the child is up.
// Each task's last has its Result.
type event struct {
	Stage stage `cbor:"1,keyasint,omitempty"`
	// Alive says that the solver has called its Env since the last such event.
	Alive    bool           `cbor:"2,keyasint,omitempty"`
	Elapsed  time.Duration  `cbor:"3,keyasint,omitempty"`
	Solution *wire.Solution `cbor:"4,keyasint,omitempty"`
	Progress *wire.Progress `cbor:"5,keyasint,omitempty"`
	Result   *wire.Result   `cbor:"6,keyasint,omitempty"`
	// Need asks for the task's artefact.
	Need bool `cbor:"7,keyasint,omitempty"`
	// Artefact says that the next frame is the artefact of Result's proof. That spares copies of a large one.
	Artefact bool `cbor:"8,keyasint,omitempty"`
}

// readEvent reads an event, with the frame that may follow it.
func readEvent(r io.Reader) (ev event, err error) {
	if err := readMessage(r, &ev); err != nil || !ev.Artefact {
		return ev, err
	}
	if ev.Result == nil || ev.Result.Outcome.Proof == nil {
		return ev, errGarbled
	}
	ev.Result.Outcome.Proof.Artefact, err = readFrame(r)
	return ev, err
}

var errGarbled = errors.New("the pipe holds something other than a frame")

// A frame is a length of 8 bytes and then that many bytes.
func writeFrame(w io.Writer, body []byte) error {
	frame := binary.LittleEndian.AppendUint64(nil, uint64(len(body)))
	// A small frame is worth a copy, to wake the reader only once.
	if len(body) <= 64<<10 {
		_, err := w.Write(append(frame, body...))
		return err
	}
	if _, err := w.Write(frame); err != nil {
		return err
	}
	_, err := w.Write(body)
	return err
}

func readFrame(r io.Reader) ([]byte, error) {
	var head [8]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return nil, err
	}
	size := binary.LittleEndian.Uint64(head[:])
	// Printed text, taken for a length, is far above this.
	if size > 1<<36 {
		return nil, errGarbled
	}
	// Memory goes with what has arrived, and not with the length that is claimed. The steps are large to spare copying.
	var body []byte
	for have := 0; have < int(size); have = len(body) {
		grown := make([]byte, min(int(size), max(1<<20, 16*have)))
		copy(grown, body)
		body = grown
		if _, err := io.ReadFull(r, body[have:]); err != nil {
			return nil, err
		}
	}
	return body, nil
}

func writeMessage(w io.Writer, message any) error {
	body, err := wire.Encode(message)
	if err != nil {
		return err
	}
	return writeFrame(w, body)
}

func readMessage(r io.Reader, message any) error {
	body, err := readFrame(r)
	if err != nil {
		return err
	}
	return wire.Decode(body, message)
}

// Improves reports whether s tells more than known: a lower objective, or the data of one that had come without.
func Improves(s, known wire.Solution) bool {
	if math.IsInf(s.Objective, 0) {
		return false
	}
	return s.Objective < known.Objective || s.Objective == known.Objective && s.Data != nil && known.Data == nil
}

// firstIncumbent is the best that a task's own message tells of.
func firstIncumbent(task *wire.Task) wire.Solution {
	best := wire.Solution{Objective: task.Incumbent}
	for _, s := range task.Solutions {
		if Improves(s, best) {
			best = s
		}
	}
	return best
}

package wire

import "time"

// Heartbeat is a worker's word to the leader, sent once a second and soon after a task starts.
// It is the only record of who runs what: a task that no heartbeat names for a while is given out again.
type Heartbeat struct {
	// Worker is new for every start of a worker process.
	Worker string `cbor:"1,keyasint"`
	Host   string `cbor:"2,keyasint"`
	// Build and Highs are version strings, and Hardware describes the processor.
	Build    string `cbor:"3,keyasint"`
	Highs    string `cbor:"4,keyasint"`
	Hardware string `cbor:"5,keyasint"`
	// Kinds are the job kinds that the worker can solve.
	Kinds []string `cbor:"6,keyasint"`
	Slots int      `cbor:"7,keyasint"`
	// Running names every task that the worker has taken and whose result is not yet stored.
	Running []Running `cbor:"8,keyasint,omitempty"`
	// Leaving says that the worker takes no more tasks and is about to exit.
	Leaving bool `cbor:"9,keyasint,omitempty"`
	// Contract is that of the worker's build.
	Contract int `cbor:"10,keyasint,omitempty"`
	// Spent has what ended tasks have used, until a heartbeat with it has been answered.
	Spent []Spent `cbor:"11,keyasint,omitempty"`
}

// Spent is what some of a job's tasks have used on a worker. It travels with heartbeats, since the results of the tasks
// that a job's end stops are never read.
type Spent struct {
	Job string `cbor:"1,keyasint"`
	// Serial tells it from the worker's other entries. An entry that comes again has the same figures, or higher ones.
	Serial    uint64        `cbor:"2,keyasint"`
	Processor time.Duration `cbor:"3,keyasint"`
	// Memory is the largest resident set that was seen in a slot, in bytes.
	Memory int64 `cbor:"4,keyasint"`
}

// Contract rises when tasks gain a field that a worker must not skip. The leader turns away a worker with a lower one.
// Unlike Version it leaves stored reports readable. 1 brought artefacts.
const Contract = 1

// Running is one task in a Heartbeat.
type Running struct {
	Ticket  Ticket        `cbor:"1,keyasint"`
	Slot    int           `cbor:"2,keyasint"`
	Elapsed time.Duration `cbor:"3,keyasint"`
}

// HeartbeatReply is the leader's answer to a Heartbeat.
type HeartbeatReply struct {
	// Term is the leader's. A worker drops queued tasks of earlier terms.
	Term uint64 `cbor:"1,keyasint"`
	// Stop repeats the stop orders that concern this worker's tasks, as a Stop message may be lost.
	Stop []TaskRef `cbor:"2,keyasint,omitempty"`
	// Refusal, if not empty, says why the worker cannot serve this cluster. The worker exits with it.
	Refusal string `cbor:"3,keyasint,omitempty"`
	// AskBack repeats Stop.AskBack in the same way.
	AskBack []TaskRef `cbor:"4,keyasint,omitempty"`
}

// Stop is broadcast to all workers, to end tasks without waiting for their next heartbeat.
type Stop struct {
	Term  uint64    `cbor:"1,keyasint"`
	Tasks []TaskRef `cbor:"2,keyasint"`
	// AskBack names tasks that need not stop, but whose open nodes idle slots are waiting for.
	AskBack []TaskRef `cbor:"3,keyasint,omitempty"`
}

// TaskRef names a task across jobs.
type TaskRef struct {
	Job string `cbor:"1,keyasint"`
	ID  uint64 `cbor:"2,keyasint"`
}

// Ref returns the name of the ticket's task.
func (t Ticket) Ref() TaskRef { return TaskRef{Job: t.Job, ID: t.ID} }

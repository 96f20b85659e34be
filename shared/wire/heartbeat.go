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
}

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
}

// Stop is broadcast to all workers, to end tasks without waiting for their next heartbeat.
type Stop struct {
	Term  uint64    `cbor:"1,keyasint"`
	Tasks []TaskRef `cbor:"2,keyasint"`
}

// TaskRef names a task across jobs.
type TaskRef struct {
	Job string `cbor:"1,keyasint"`
	ID  uint64 `cbor:"2,keyasint"`
}

// Ref returns the name of the ticket's task.
func (t Ticket) Ref() TaskRef { return TaskRef{Job: t.Job, ID: t.ID} }

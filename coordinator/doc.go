// Package coordinator runs a cluster's jobs: it stands by or leads, shares out the slots, drives each job's search, and
// keeps all that it has shown to a user durable.
//
// # What is stored
//
// A job is a record, a checkpoint and a log, in the stores of package queue.
//
//   - The record (class "job", version 1) has the job's terms, its state, a summary for listing it, the hash of its
//     checkpoint, and the sequence number of the last report that the checkpoint covers.
//   - The checkpoint (a blob, version 1) has the search's snapshot, the best solution and the job's detail.
//   - The log has the reports. It is trimmed only up to a stored record's number, so a successor that replays the rest
//     knows every solution and bound that was ever shown.
//
// A job that has ended keeps its record, a checkpoint without a snapshot, and its instance. A job whose record or
// checkpoint this release cannot read is left as it is, and says so.
//
// # Goroutines and locks
//
// A leader lives for one term, and its one mutex guards all that its goroutines share. No I/O waits under it.
// A job with something to do has a runner, the one goroutine that changes its record. While the job has slots or tasks,
// the runner holds a session: the instance, the search and a reader of the log. Other jobs cost only their records.
//
// This package and those below it are not offered as a Go API, and may change in any release. Only package client is.
package coordinator

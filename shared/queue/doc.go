// Package queue is all that Coppice asks of NATS: it carries tasks, reports and heartbeats, elects the leading
// coordinator, and stores what must last. Workers use a Queue. Only the leader holds a Term, through which it writes.
//
// # Layout, version 1
//
// Each stream states the layout's version in its metadata, refuses new messages when full, and has three replicas on a
// clustered server.
//
//	COPPICE_TASKS    coppice.task                      a work queue in memory, read through the consumer "workers"
//	COPPICE_REPORTS  coppice.report.JOB                each job's write-ahead log
//	COPPICE_RECORDS  coppice.lease                     the leader and its term
//	                 coppice.record.CLASS.ID           the latest version of each record
//	                 coppice.reserve                   filler, given up so that a leader can be elected on full storage
//	COPPICE_BLOBS    coppice.blob.HASH.OWNER.N         the object store
//
// Three subjects store nothing:
//
//	coppice.heartbeat    request and reply; a refusal travels in the header Coppice-Refusal, which every version reads
//	coppice.stop         stop orders and requests for open nodes, to all workers
//	coppice.stored.JOB   the server's echo of each report that it has stored
//
// Tasks, reports, heartbeats and stop orders are in package wire's format. The lease has a version of its own, and
// records have their writer's. A task, report or record of more than 512 KiB is stored as a blob, and its message has
// only the header Coppice-Blob, with the hash.
//
// # Blobs
//
// HASH is the SHA-256 of the content. Piece N is a zstd frame of the content's Nth 512 KiB. Piece 0 is written last and
// has the header Coppice-Size. OWNER is a job's id, "_" for an instance, or "_CLASS_ID" for a long record.
//
// The NATS client's own object store does not serve here. It sends a large object without waiting for the server, which
// refuses part of it when its disk is slow and then lists it as stored. It also keeps a marker of every deleted object.
package queue

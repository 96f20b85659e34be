package queue

import "github.com/nats-io/nats.go"

const PieceSize = pieceSize

var CheckVersion = checkVersion

// Conn lets a test speak to the server behind the Queue's back.
func (q *Queue) Conn() *nats.Conn { return q.nc }

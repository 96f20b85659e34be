package wire_test

import (
	"bytes"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/wire"
)

// FuzzDecode reads the bytes as every sort of message. What is accepted must come through a second trip unchanged.
func FuzzDecode(f *testing.F) {
	ticket := wire.Ticket{Job: "job", ID: 7, Type: wire.Solve, Node: wire.NodeID{1}, Name: "caf\xe9", Issued: time.Second}
	solution, pool := wire.Solution{Objective: 0.1, Data: []byte{1}}, []wire.PoolEntry{{Pool: "cuts", Data: []byte{2}}}
	proof := &wire.Proof{Cutoff: math.Inf(1), Bound: math.Inf(-1), Children: []wire.Child{{Node: []byte{3}, Bound: 1e-300}}}
	messages := []any{
		&wire.Task{Ticket: ticket, Options: map[string]string{"a": "b"}, Incumbent: math.Inf(1), Solutions: []wire.Solution{solution}},
		&wire.Report{Ticket: ticket, Result: &wire.Result{End: wire.Done, Outcome: wire.Outcome{Proof: proof, Pool: pool}}},
		&wire.Report{Ticket: ticket, Solution: &solution},
		&wire.Heartbeat{Worker: "w", Kinds: []string{"mip"}, Running: []wire.Running{{Ticket: ticket}}},
		&wire.HeartbeatReply{Term: 1, Stop: []wire.TaskRef{ticket.Ref()}},
		&wire.Stop{Term: 1, Tasks: []wire.TaskRef{ticket.Ref()}},
		&pool,
	}
	trip := func(tb testing.TB, message any) (data []byte, back any) {
		back = reflect.New(reflect.TypeOf(message).Elem()).Interface()
		data, err := wire.Encode(message)
		if err == nil {
			err = wire.Decode(data, back)
		}
		if err != nil {
			tb.Fatalf("%+v: %v", message, err)
		}
		return data, back
	}
	for _, message := range messages {
		data, back := trip(f, message)
		if !reflect.DeepEqual(back, message) {
			f.Errorf("%+v comes back as %+v", message, back)
		}
		f.Add(data)
	}
	// A list, a map and a string that claim a thousand million elements.
	for _, major := range []byte{0x9a, 0xba, 0x5a} {
		f.Add([]byte{wire.Version, major, 0x40, 0, 0, 0})
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		testkit.Frugal(t, len(data), func() {
			for _, like := range messages {
				if message := reflect.New(reflect.TypeOf(like).Elem()).Interface(); wire.Decode(data, message) == nil {
					first, back := trip(t, message)
					if second, _ := trip(t, back); !bytes.Equal(first, second) {
						t.Errorf("%+v comes back as %+v", message, back)
					}
				}
			}
		})
	})
}

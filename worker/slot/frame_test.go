package slot

import (
	"bytes"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/shared/wire"
)

func TestALongFrameArrivesWhole(t *testing.T) {
	var pipe bytes.Buffer
	body := bytes.Repeat([]byte("0123456"), 300_000)
	if err := writeFrame(&pipe, body); err != nil {
		t.Fatal(err)
	}
	if got, err := readFrame(&pipe); err != nil || !bytes.Equal(got, body) {
		t.Errorf("got %d of %d bytes, and %v", len(got), len(body), err)
	}
}

func FuzzReadMessage(f *testing.F) {
	for _, message := range []any{order{Task: &wire.Task{Node: []byte("node")}, Drop: []uint64{1}}, event{Result: &wire.Result{Reason: "why"}}} {
		var pipe bytes.Buffer
		if err := writeMessage(&pipe, message); err != nil {
			f.Fatal(err)
		}
		f.Add(pipe.Bytes())
	}
	f.Add([]byte("\x00\x00\x00\x40\x00\x00\x00\x00 is no gigabyte"))
	f.Fuzz(func(t *testing.T, pipe []byte) {
		testkit.Frugal(t, len(pipe), func() {
			_, _ = readMessage(bytes.NewReader(pipe), new(order)), readMessage(bytes.NewReader(pipe), new(event))
		})
	})
}

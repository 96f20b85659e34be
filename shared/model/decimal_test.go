package model_test

import (
	"testing"

	"github.com/coppice-solver/coppice/shared/model"
)

func TestReadersAddDecimalsExactly(t *testing.T) {
	const ranged = "ROWS\n N obj\n G a\n L b\nCOLUMNS\n x a 0.1 a 0.2\n x b 1\nRHS\n a 0.1 b 0.3\nRANGES\n a 0.2 b 0.1\nENDATA\n"
	const moved = "min\n 0.1 x + 0.2 x + 0.1 + 0.2\nst\n a: 0.1 x + 0.2 x - 0.3 x + y + 0.1 <= 0.3\n b: 0.3 <= y + 0.1 <= 0.4\nend\n"
	for text, plain := range map[string]string{
		ranged: "min\n 0 x\nst\n a: 0.1 <= 0.3 x <= 0.3\n b: 0.2 <= x <= 0.3\nend\n",
		moved:  "min\n 0.3 x + 0.3\nst\n a: y <= 0.2\n b: 0.2 <= y <= 0.3\nend\n",
	} {
		m, want := mustRead(t, text), show(mustRead(t, plain))
		if got := show(m); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
		if got := show(mustRead(t, written(t, model.WriteMPS, m))); got != want {
			t.Errorf("written and read again:\n got %s\nwant %s", got, want)
		}
	}
}

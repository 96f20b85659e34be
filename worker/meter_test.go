package worker

import (
	"testing"
	"time"
)

func TestTheMeterLosesNothingAndCountsNothingTwice(t *testing.T) {
	var m meter
	told := map[uint64]time.Duration{}
	for i, answered := range []bool{false, true, true, false, true, true} {
		m.add("job", 1, 0)
		sent := m.read()
		told[sent[0].Serial] = sent[0].Processor
		if i == 1 {
			m.add("job", 10, 0)
		}
		if answered {
			m.heard(sent)
		}
	}
	var sum time.Duration
	for _, used := range told {
		sum += used
	}
	if sum != 16 || len(m.read()) != 0 {
		t.Errorf("the leader was told %v, and %v is left", told, m.read())
	}
}

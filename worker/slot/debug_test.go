package slot_test

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/hashicorp/go-hclog"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
	"github.com/coppice-solver/coppice/worker/slot"
)

func init() {
	scripts["warn"] = func(jobs.Env) (wire.Outcome, error) {
		fmt.Fprintln(os.Stderr, "debugging is", slot.Debugging())
		return wire.Outcome{}, nil
	}
}

func TestASlotsOutputReachesADebugLog(t *testing.T) {
	var text bytes.Buffer
	var mu sync.Mutex
	r := start(t, slot.Config{Log: hclog.New(&hclog.LoggerOptions{Level: hclog.Debug, Output: &text, Mutex: &mu})})
	r.run(scriptTask("warn"), wire.Done)
	testkit.Eventually(t, "the slot's line", func() bool {
		mu.Lock()
		defer mu.Unlock()
		return strings.Contains(text.String(), "debugging is true")
	})
}

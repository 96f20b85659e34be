package slot

import (
	"os"
	"strings"

	"github.com/hashicorp/go-hclog"
)

// debugVariable is set in the environment of a slot whose standard error goes to a debug log.
const debugVariable = "COPPICE_SLOT_DEBUG"

// Debugging reports whether this process is a slot whose worker logs what it writes to standard error.
func Debugging() bool { return os.Getenv(debugVariable) != "" }

func (c Config) debugging() bool {
	return c.Log != nil && c.Log.IsDebug()
}

// debugLog passes a child's output to a log, line by line.
type debugLog struct{ log hclog.Logger }

func (d debugLog) Write(p []byte) (int, error) {
	for line := range strings.Lines(string(p)) {
		d.log.Debug("a slot wrote", "text", strings.TrimSpace(line))
	}
	return len(p), nil
}

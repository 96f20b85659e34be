package install

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

const (
	// quotedLines is how much of a failed command's output goes into the error.
	quotedLines = 8
	// grace is the time that an interrupted command has to stop its own children.
	grace = 5 * time.Second
)

// run works in the given folder, because `python3 -m` would import a pip.py that lay in the user's.
// It copies the command's output to watcher, which may be nil, and its error holds the end of that output.
func run(ctx context.Context, dir string, watcher io.Writer, words ...string) error {
	var output bytes.Buffer
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir, command.Stdout = dir, &output
	if watcher != nil {
		command.Stdout = io.MultiWriter(&output, watcher)
	}
	command.Stderr = command.Stdout
	// Ninja stops its compilers when it is interrupted. If it were killed, they would run on.
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGINT) }
	command.WaitDelay = grace
	err := command.Run()
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		lines := strings.Split(strings.TrimSpace(output.String()), "\n")
		return fmt.Errorf("%w\n%s", err, strings.Join(lines[max(0, len(lines)-quotedLines):], "\n"))
	}
	return nil
}

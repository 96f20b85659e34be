// Package program builds the coppice program and runs it in real processes, for tests.
// Whatever a test starts is killed when the test ends.
package program

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"
	"testing"

	"github.com/coppice-solver/coppice/internal/testkit"
)

// Path returns the built program. The packages of one test run share a single build.
func Path(tb testing.TB) string {
	tb.Helper()
	path, err := built()
	if err != nil {
		tb.Fatal(err)
	}
	return path
}

var built = sync.OnceValues(func() (string, error) {
	// `go test` caches a result until a file that the test looked at changes, and cannot see what the compiler reads.
	for _, sources := range []string{"client", "cmd", "coordinator", "internal", "jobs", "shared", "worker"} {
		_ = filepath.WalkDir(filepath.Join(testkit.Root(), sources), func(string, fs.DirEntry, error) error { return nil })
	}
	folder := filepath.Join(testkit.Root(), "bin", "test")
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return "", err
	}
	lock, err := os.Open(folder)
	if err != nil {
		return "", err
	}
	defer lock.Close()
	if err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX); err != nil {
		return "", err
	}
	// Go leaves a program alone that is up to date.
	path := filepath.Join(folder, "coppice")
	build := exec.Command("go", "build", "-o", path, "./cmd/coppice")
	build.Dir, build.Env = testkit.Root(), append(os.Environ(), "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build the program: %w\n%s", err, output)
	}
	return path, nil
})

// Example returns the path of a model in examples/.
func Example(name string) string { return filepath.Join(testkit.Root(), "examples", name) }

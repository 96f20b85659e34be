package install

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

const (
	scratchPrefix = "build-"
	// lockPoll is how often a waiting process tries the lock. A blocking call could not be interrupted.
	lockPoll = 100 * time.Millisecond
)

// claimScratch waits until no other process builds in dir, and makes an empty folder there. The system's temporary folder
// would not do, as it often forbids running programs. The caller must call release, which also removes the folder.
func claimScratch(ctx context.Context, dir string, log io.Writer) (scratch string, release func(), err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", nil, err
	}
	lock, err := os.OpenFile(filepath.Join(dir, "lock"), os.O_CREATE|os.O_RDWR, 0o644)
	if err != nil {
		return "", nil, err
	}
	// A file system without locks costs only work done twice, since each build has a folder of its own.
	if awaitLock(ctx, lock, log) {
		removeScratch(dir)
	}
	if err = ctx.Err(); err == nil {
		scratch, err = os.MkdirTemp(dir, scratchPrefix)
	}
	if err != nil {
		return "", nil, errors.Join(err, lock.Close())
	}
	release = func() {
		_ = os.RemoveAll(scratch) // What stays is removed by the next build.
		_ = lock.Close()
	}
	return scratch, release, nil
}

// awaitLock reports whether it got the lock, which ends when the file is closed or the process dies.
func awaitLock(ctx context.Context, lock *os.File, log io.Writer) bool {
	for first := true; ; first = false {
		err := syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB)
		if !errors.Is(err, syscall.EWOULDBLOCK) {
			return err == nil
		}
		if first {
			fmt.Fprintln(log, "Waiting for another process that is building HiGHS")
		}
		select {
		case <-ctx.Done():
			return false
		case <-time.After(lockPoll):
		}
	}
}

// removeScratch removes the folders of builds that were killed. One that stays only takes up room.
func removeScratch(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), scratchPrefix) {
			_ = os.RemoveAll(filepath.Join(dir, entry.Name()))
		}
	}
}

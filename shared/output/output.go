// Package output writes the files that users ask for, and finds out beforehand whether it can.
package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/google/renameio/v2"
	"golang.org/x/sys/unix"
)

// Check says why Write would fail on a path, or would destroy one of the inputs. It leaves the path as it was.
func Check(path string, inputs ...string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return failure(path, checkNew(followLinks(path)))
	}
	if err != nil {
		return failure(path, err)
	}
	if info.IsDir() {
		return failure(path, errors.New("it is a folder"))
	}
	for _, input := range inputs {
		if other, err := os.Stat(input); err == nil && info.Mode().IsRegular() && os.SameFile(info, other) {
			return failure(path, errors.New("it is the file being read"))
		}
	}
	if !info.Mode().IsRegular() {
		// Opening a pipe would wait for its reader, and closing it would end the reader's input.
		return failure(path, unix.Access(path, unix.W_OK))
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return failure(path, err)
	}
	return file.Close()
}

func checkNew(path string) error {
	folder, name := filepath.Split(path)
	if name == "" {
		return errors.New("it names a folder, not a file")
	}
	pending, err := begin(path)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s that takes files", filepath.Clean(folder))
	}
	if err != nil {
		return err
	}
	return pending.Cleanup()
}

// Write replaces a file's content. A regular file is replaced in one step, so that a crash or a full disk leaves
// the old one whole. A device, a pipe, or a file in a folder that takes no new files is written in place.
func Write(path string, content []byte) error {
	info, err := os.Stat(path)
	exists := err == nil
	if exists {
		// Replacing /dev/stdout, when that is a file, would cut the rest of the output off from it.
		if stream := ownStream(info); stream != nil {
			_, err = stream.Write(content)
			return failure(path, err)
		}
	}
	if !exists || info.Mode().IsRegular() {
		// A file that is mounted into a container on its own is busy, and cannot be replaced.
		if err = replace(followLinks(path), content); !exists || !errors.Is(err, fs.ErrPermission) && !errors.Is(err, unix.EBUSY) {
			return failure(path, err)
		}
	}
	return failure(path, os.WriteFile(path, content, 0o666))
}

// Replaceable reports whether a second Write takes the place of the first, as it does not in a pipe or a stream.
func Replaceable(path string) bool {
	info, err := os.Stat(path)
	return err != nil || info.Mode().IsRegular() && ownStream(info) == nil
}

// ownStream returns standard output or standard error if it is the given file, or else nil.
func ownStream(info fs.FileInfo) *os.File {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := stream.Stat(); err == nil && os.SameFile(info, own) {
			return stream
		}
	}
	return nil
}

// replacing is held while a temporary file exists.
var replacing sync.Mutex

// Settle waits for the file that is being replaced, and lets no other begin. A process calls it before a sudden exit.
func Settle() { replacing.Lock() }

func replace(path string, content []byte) error {
	replacing.Lock()
	defer replacing.Unlock()
	pending, err := begin(path)
	if err != nil {
		return err
	}
	if _, err = pending.Write(content); err == nil {
		err = pending.CloseAtomicallyReplace()
	}
	return errors.Join(err, pending.Cleanup())
}

func begin(path string) (*renameio.PendingFile, error) {
	return renameio.NewPendingFile(path,
		renameio.WithTempDir(filepath.Dir(path)), renameio.WithPermissions(0o666), renameio.WithExistingPermissions())
}

// followLinks returns the file that a path leads to, which need not exist. Replacing that file keeps the links.
func followLinks(path string) string {
	const maxLinks = 40
	for range maxLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if folder, err := filepath.EvalSymlinks(filepath.Dir(path)); err == nil && !filepath.IsAbs(target) {
			target = filepath.Join(folder, target)
		}
		path = target
	}
	return path
}

// failure names the user's path in place of any temporary one.
func failure(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

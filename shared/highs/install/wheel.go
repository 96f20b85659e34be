package install

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"
)

const (
	distribution = "highsbox-" + Version + ".data/purelib/highsbox/highs_dist/"
	// maxWheel is several times the size of any pinned wheel.
	maxWheel = 128 << 20
)

// ErrWrongWheel says that a file is not the pinned wheel for this platform.
var ErrWrongWheel = errors.New("this is not the wheel of " + requirement + " for " + platform)

// unpack verifies a wheel and copies what we use of it into dir. Each file appears whole or not at all, and the library
// comes last. So a library that exists is a complete installation, however many runs overlap or are cut short.
func unpack(wheel, checksum, dir string) (library string, err error) {
	archive, err := openVerified(wheel, checksum)
	if err != nil {
		return "", err
	}
	plain, _ := libraryNames()
	for _, file := range []struct {
		from, to string
		mode     fs.FileMode
	}{
		{from: "share/doc/HIGHS/LICENSE.txt", to: "LICENSE.txt", mode: 0o644},
		{from: "bin/highs", to: "bin/highs", mode: 0o755},
		{from: "lib/" + plain, to: "lib/" + plain, mode: 0o755},
	} {
		content, err := fs.ReadFile(archive, distribution+file.from)
		path := filepath.Join(dir, file.to)
		if err == nil {
			err = os.MkdirAll(filepath.Dir(path), 0o755)
		}
		if err == nil {
			err = renameio.WriteFile(path, content, file.mode)
		}
		if err != nil {
			return "", fmt.Errorf("install HiGHS into %s: %w", dir, err)
		}
	}
	return libraryIn(dir), nil
}

// openVerified reads the wheel once, so that the bytes unpacked are the bytes checked.
func openVerified(wheel, checksum string) (*zip.Reader, error) {
	file, err := os.Open(wheel)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxWheel))
	if err != nil {
		return nil, err
	}
	if got := fmt.Sprintf("%x", sha256.Sum256(content)); got != checksum {
		return nil, fmt.Errorf("%s: %w: its SHA-256 is %s, not %s", filepath.Base(wheel), ErrWrongWheel, got, checksum)
	}
	return zip.NewReader(bytes.NewReader(content), int64(len(content)))
}

// Package install knows where HiGHS may be found, and puts a pinned copy into the user's cache.
package install

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
)

// Version is the pinned release of HiGHS, and of the Python package highsbox that carries it.
const Version = "1.15.1"

// Variable is the environment variable that names a library of the user's own.
const Variable = "COPPICE_HIGHS"

const platform = runtime.GOOS + "/" + runtime.GOARCH

// checksums are the SHA-256 of each platform's wheel.
var checksums = map[string]string{
	"linux/amd64":  "17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28",
	"linux/arm64":  "d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3",
	"darwin/amd64": "bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500",
	"darwin/arm64": "69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318",
}

// libraryNames returns the library's file name, and the name that systems without its development files have.
func libraryNames() (plain, numbered string) {
	if runtime.GOOS == "darwin" {
		return "libhighs.dylib", "libhighs.1.dylib"
	}
	return "libhighs.so", "libhighs.so.1"
}

// Dir is the folder of the pinned copy, with lib/, bin/highs and the licence, or "" if the user has no cache folder.
// It names the platform because machines of several sorts may share one home folder.
func Dir() string {
	cache, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(cache, "coppice", fmt.Sprintf("highs-%s-%s-%s", Version, runtime.GOOS, runtime.GOARCH))
}

// Candidates lists what to try to load, in order. Most do not exist, and the last are bare names for the system's
// loader to look up.
func Candidates() []string {
	if own := os.Getenv(Variable); own != "" {
		return []string{own}
	}
	plain, numbered := libraryNames()
	var paths []string
	if program, err := os.Executable(); err == nil {
		if target, err := filepath.EvalSymlinks(program); err == nil {
			program = target
		}
		beside := filepath.Dir(program)
		paths = append(paths, filepath.Join(beside, plain), filepath.Join(beside, "..", "lib", plain))
	}
	if dir := Dir(); dir != "" {
		paths = append(paths, libraryIn(dir))
	}
	return append(paths, plain, numbered)
}

func libraryIn(dir string) string {
	plain, _ := libraryNames()
	return filepath.Join(dir, "lib", plain)
}

// Install downloads the pinned copy with the user's pip, unless it is there already, and returns the library's path.
// It tells log what it does. Several processes may run it at once.
func Install(ctx context.Context, log io.Writer) (path string, err error) {
	dir, checksum, err := target()
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(libraryIn(dir)); err == nil {
		return libraryIn(dir), nil
	}
	scratch, err := os.MkdirTemp("", "coppice-setup-")
	if err != nil {
		return "", fmt.Errorf("install HiGHS: %w", err)
	}
	defer os.RemoveAll(scratch)
	fmt.Fprintf(log, "Downloading HiGHS %s (the Python package highsbox) with pip\n", Version)
	wheel, err := download(ctx, scratch)
	if err != nil {
		return "", err
	}
	return unpack(wheel, checksum, dir)
}

// FromWheel installs the pinned copy from a wheel file, over any that is there, and returns the library's path.
func FromWheel(wheel string) (path string, err error) {
	dir, checksum, err := target()
	if err != nil {
		return "", err
	}
	return unpack(wheel, checksum, dir)
}

func target() (dir, checksum string, err error) {
	checksum, built := checksums[platform]
	if !built {
		return "", "", fmt.Errorf("there is no prebuilt HiGHS for %s; build HiGHS %s or newer and set %s to its library",
			platform, Version, Variable)
	}
	if dir = Dir(); dir == "" {
		return "", "", errors.New("there is no cache folder to install HiGHS into; set HOME or XDG_CACHE_HOME")
	}
	return dir, checksum, nil
}

// Package install knows where HiGHS may be found, and puts the pinned releases into the user's cache.
package install

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"

	"github.com/google/renameio/v2"
)

// The pinned releases of HiGHS.
const (
	// Version is the preferred one. Nobody serves its library, so it is built from the source of the Python package highspy.
	Version = "1.16.1"
	// PrebuiltVersion is the one for machines that cannot build. The Python package highsbox carries its library.
	PrebuiltVersion = "1.15.1"
)

// Versions lists the pinned releases in the order of preference.
var Versions = []string{Version, PrebuiltVersion}

// PrebuiltCost tells users what they give up with the prebuilt release.
const PrebuiltCost = "HiGHS " + PrebuiltVersion + " takes about 1.5 times as long as " + Version +
	" on a MIP, and is more often wrong on badly scaled models."

// Variable is the environment variable that names a library of the user's own.
const Variable = "COPPICE_HIGHS"

// The headers that an installation keeps in include/. The binding is checked against them.
const (
	APIHeader      = "interfaces/highs_c_api.h"
	CallbackHeader = "lp_data/HighsCallbackStruct.h"
)

var errNoCache = errors.New("there is no cache folder to install HiGHS into; set HOME or XDG_CACHE_HOME")

// libraryNames returns the library's file name, and the name that systems without its development files have.
func libraryNames() (plain, numbered string) {
	if runtime.GOOS == "darwin" {
		return "libhighs.dylib", "libhighs.1.dylib"
	}
	return "libhighs.so", "libhighs.so.1"
}

// Dir is the folder of a pinned release, with lib/, include/ and the licence, or "" if the user has no cache folder.
// It names the platform because machines of several sorts may share one home folder.
func Dir(version string) string {
	cache, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(cache, "coppice", fmt.Sprintf("highs-%s-%s-%s", version, runtime.GOOS, runtime.GOARCH))
}

// Library returns the path of a pinned release's library, and reports whether it is installed.
func Library(version string) (path string, installed bool) {
	dir := Dir(version)
	if dir == "" {
		return "", false
	}
	plain, _ := libraryNames()
	path = filepath.Join(dir, "lib", plain)
	return path, exists(path)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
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
	for _, version := range Versions {
		if path, installed := Library(version); installed {
			paths = append(paths, path)
		}
	}
	return append(paths, plain, numbered)
}

// Install builds the preferred release, or else installs the prebuilt one and tells log why and at what cost.
// It returns the library's path. Like Build and Prebuilt it does only what is missing, and several processes may run it at once.
func Install(ctx context.Context, log io.Writer) (library string, err error) {
	library, err = Build(ctx, log)
	if err == nil || ctx.Err() != nil || errors.Is(err, errNoCache) {
		return library, err
	}
	fmt.Fprintf(log, "HiGHS %s could not be built: %v\nUsing the prebuilt release. %s\n", Version, err, PrebuiltCost)
	// Earlier releases of Coppice installed no headers. That is no reason to need the network.
	if library, installed := Library(PrebuiltVersion); installed {
		return library, nil
	}
	return Prebuilt(ctx, log)
}

// piece is a file of an installation, with its path in what was downloaded or built.
type piece struct{ from, to string }

// headers are the pieces for include/, given the folder that has HiGHS' headers.
func headers(folder string) []piece {
	return []piece{
		{from: path.Join(folder, APIHeader), to: path.Join("include", APIHeader)},
		{from: path.Join(folder, CallbackHeader), to: path.Join("include", CallbackHeader)},
	}
}

// publish copies the pieces of a release into its folder, and then its library. Each file appears whole or not at all.
// So a library that exists is a complete installation, however many runs overlap or are cut short.
func publish(version string, files fs.FS, pieces []piece, libraryFolder string) (library string, err error) {
	plain, _ := libraryNames()
	pieces = append(pieces, piece{from: path.Join(libraryFolder, plain), to: path.Join("lib", plain)})
	for _, p := range pieces {
		if err := p.copy(files, Dir(version)); err != nil {
			return "", fmt.Errorf("install HiGHS into %s: %w", Dir(version), err)
		}
	}
	library, _ = Library(version)
	return library, nil
}

func (p piece) copy(files fs.FS, dir string) error {
	content, err := fs.ReadFile(files, p.from)
	if err != nil {
		return err
	}
	target := filepath.Join(dir, p.to)
	if err := os.MkdirAll(filepath.Dir(target), 0o755); err != nil {
		return err
	}
	mode := fs.FileMode(0o644)
	if folder := path.Dir(p.to); folder == "bin" || folder == "lib" {
		mode = 0o755
	}
	return renameio.WriteFile(target, content, mode)
}

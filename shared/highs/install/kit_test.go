package install

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

// sandbox is a machine with an empty cache, whose PATH has only the programs that a test gives it. Small files of the
// test's own making are pinned in place of the real downloads.
type sandbox struct {
	t *testing.T
	// index has a file for each package, and bin is the PATH.
	index, bin string
}

func newSandbox(t *testing.T) sandbox {
	t.Helper()
	s := sandbox{t: t, index: t.TempDir(), bin: t.TempDir()}
	home := filepath.Join(t.TempDir(), "new user")
	for name, value := range map[string]string{"HOME": home, "XDG_CACHE_HOME": home, "PATH": s.bin, "CXX": "", Variable: ""} {
		t.Setenv(name, value)
	}
	wheels, source := wheelChecksums, sourceChecksum
	t.Cleanup(func() { wheelChecksums, sourceChecksum = wheels, source })

	plain, _ := libraryNames()
	wheelChecksums = map[string]string{platform: s.serveWheel("highsbox", filesIn(distribution,
		"share/doc/HIGHS/LICENSE.txt", "bin/highs", "lib/"+plain, "include/highs/"+APIHeader, "include/highs/"+CallbackHeader, "unused"))}
	sourceChecksum = s.serveSource(filesIn(sourceFolder+"/", "LICENSE.txt", "highs/"+APIHeader, "highs/"+CallbackHeader, "highs/"+plain))
	s.serveWheel("cmake", fstest.MapFS{"cmake/data/bin/cmake": {Data: script(`test -f "$2/app/CMakeLists.txt" && mkdir -p "$4/lib"`)}})
	s.serveNinja("")
	return s
}

// filesIn makes files that are long enough for a half-written one to be seen.
func filesIn(folder string, names ...string) fstest.MapFS {
	files := fstest.MapFS{}
	for _, name := range names {
		files[folder+name] = &fstest.MapFile{Data: []byte(contentOf(name))}
	}
	return files
}

func contentOf(path string) string { return strings.Repeat(filepath.Base(path), 1000) }

func script(body string) []byte { return []byte("#!/bin/sh\nPATH=/usr/bin:/bin\n" + body + "\n") }

func (s sandbox) serve(name string, content []byte, err error) (checksum string) {
	s.t.Helper()
	if err := errors.Join(err, os.WriteFile(filepath.Join(s.index, name), content, 0o600)); err != nil {
		s.t.Fatal(err)
	}
	return fmt.Sprintf("%x", sha256.Sum256(content))
}

func (s sandbox) serveWheel(name string, files fstest.MapFS) (checksum string) {
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	err := errors.Join(archive.AddFS(files), archive.Close())
	return s.serve(name, content.Bytes(), err)
}

func (s sandbox) serveSource(files fstest.MapFS) (checksum string) {
	var content bytes.Buffer
	zipped := gzip.NewWriter(&content)
	archive := tar.NewWriter(zipped)
	err := errors.Join(archive.AddFS(files), archive.Close(), zipped.Close())
	return s.serve("highspy", content.Bytes(), err)
}

// serveNinja serves one that copies the library out of the source, and then runs a further command. It counts its runs.
func (s sandbox) serveNinja(then string) {
	body := fmt.Sprintf("cp %s/highs/libhighs.* build/lib\necho >>'%s/builds'\n%s", sourceFolder, s.index, then)
	s.serveWheel("ninja", fstest.MapFS{"ninja-" + ninjaVersion + ".data/scripts/ninja": {Data: script(body)}})
}

func (s sandbox) builds() int {
	lines, _ := os.ReadFile(filepath.Join(s.index, "builds"))
	return len(lines)
}

func (s sandbox) program(name, body string) {
	s.t.Helper()
	if err := os.WriteFile(filepath.Join(s.bin, name), script(body), 0o700); err != nil {
		s.t.Fatal(err)
	}
}

// withPip adds a pip that copies the package which its last argument names, or lists, from the index.
func (s sandbox) withPip() sandbox {
	s.program("pip3", `[ "$1" = download ] || exit 0
for last; do :; done
[ ! -f "$last" ] || last=$(cat "$last")
cp '`+s.index+`'/"${last%%=*}" "$3"`)
	return s
}

func (s sandbox) withBrokenPip() sandbox {
	s.program("pip3", `[ "$1" = download ] || exit 0; echo the network is down >&2; exit 1`)
	return s
}

func (s sandbox) withCompiler() sandbox {
	s.program("c++", "")
	return s
}

// expectInstalled checks what an installing function returned.
func expectInstalled(t *testing.T, version, library string, err error) {
	t.Helper()
	if want, _ := Library(version); err != nil || library != want {
		t.Errorf("got %q and %v, want %s", library, err, want)
		return
	}
	include := filepath.Join(Dir(version), "include")
	for _, path := range []string{library, filepath.Join(Dir(version), "LICENSE.txt"), include + "/" + APIHeader, include + "/" + CallbackHeader} {
		if content, err := os.ReadFile(path); string(content) != contentOf(path) {
			t.Errorf("%s has %d bytes: %v", path, len(content), err)
		}
	}
}

func expectTexts(t *testing.T, got any, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if !strings.Contains(fmt.Sprint(got), text) {
			t.Errorf("%q lacks %q", got, text)
		}
	}
}

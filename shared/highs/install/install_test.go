package install

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// sandbox gives the test an empty cache and an empty PATH, and pins a small wheel of its own making.
func sandbox(t *testing.T) (wheel, bin string) {
	t.Helper()
	home := t.TempDir()
	bin, wheel = t.TempDir(), filepath.Join(home, "highsbox.whl")
	for name, value := range map[string]string{"HOME": home, "XDG_CACHE_HOME": home, "PATH": bin, Variable: ""} {
		t.Setenv(name, value)
	}
	var content bytes.Buffer
	archive := zip.NewWriter(&content)
	plain, _ := libraryNames()
	for _, name := range []string{"share/doc/HIGHS/LICENSE.txt", "bin/highs", "lib/" + plain, "include/unused.h"} {
		file, err := archive.Create(distribution + name)
		if err != nil {
			t.Fatal(err)
		}
		fmt.Fprint(file, strings.Repeat(name, 1000))
	}
	if err := errors.Join(archive.Close(), os.WriteFile(wheel, content.Bytes(), 0o600)); err != nil {
		t.Fatal(err)
	}
	pinned := checksums
	checksums = map[string]string{platform: fmt.Sprintf("%x", sha256.Sum256(content.Bytes()))}
	t.Cleanup(func() { checksums = pinned })
	return wheel, bin
}

func fakePip(t *testing.T, bin, download string) {
	t.Helper()
	script := "#!/bin/sh\nPATH=/usr/bin:/bin\n[ \"$1\" = download ] || exit 0\n" + download + "\n"
	if err := os.WriteFile(filepath.Join(bin, "pip3"), []byte(script), 0o700); err != nil {
		t.Fatal(err)
	}
}

func TestConcurrentInstallsAllSeeACompleteCopy(t *testing.T) {
	wheel, bin := sandbox(t)
	fakePip(t, bin, "mkdir wheels && cp '"+wheel+"' wheels/")
	var runs sync.WaitGroup
	for range 6 {
		runs.Go(func() {
			path, err := Install(t.Context(), io.Discard)
			library, _ := os.ReadFile(path)
			if want := strings.Repeat("lib/"+filepath.Base(path), 1000); err != nil || string(library) != want {
				t.Errorf("got a library of %d bytes and the error %v", len(library), err)
			}
			if info, err := os.Stat(filepath.Join(Dir(), "bin", "highs")); err != nil || info.Mode()&0o100 == 0 {
				t.Errorf("the highs program is missing or cannot be run: %v", err)
			}
		})
	}
	runs.Wait()

	fakePip(t, bin, "exit 1")
	path, err := Install(t.Context(), io.Discard)
	if err != nil || !slices.Contains(Candidates(), path) {
		t.Errorf("a second install gave %q and %v; the candidates are %q", path, err, Candidates())
	}
	if left, _ := filepath.Glob(filepath.Join(Dir(), "*", "*")); len(left) != 2 {
		t.Errorf("the folder holds %q, want the library and the program", left)
	}
}

func TestAnotherWheelInstallsNothing(t *testing.T) {
	wheel, _ := sandbox(t)
	checksums[platform] = strings.Repeat("0", 64)
	if _, err := FromWheel(wheel); !errors.Is(err, ErrWrongWheel) {
		t.Errorf("got %v", err)
	}
	if _, err := os.Stat(Dir()); err == nil {
		t.Error("the folder was made")
	}
}

func TestFailuresSayWhatToDo(t *testing.T) {
	wheel, bin := sandbox(t)
	expect := func(texts ...string) {
		t.Helper()
		_, err := Install(t.Context(), io.Discard)
		for _, text := range texts {
			if err == nil || !strings.Contains(err.Error(), text) {
				t.Errorf("the error %v lacks %q", err, text)
			}
		}
	}
	expect("python3-pip", "--wheel")
	fakePip(t, bin, "echo the network is down >&2; exit 1")
	expect("the network is down", "--wheel")
	if _, err := FromWheel(wheel); err != nil {
		t.Errorf("the advice does not work: %v", err)
	}
	delete(checksums, platform)
	expect(Variable)
}

func TestTheUsersOwnLibraryIsTheOnlyCandidate(t *testing.T) {
	t.Setenv(Variable, "/opt/libhighs.so")
	if got := Candidates(); !slices.Equal(got, []string{"/opt/libhighs.so"}) {
		t.Errorf("got %q", got)
	}
}

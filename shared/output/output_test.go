package output_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/coppice-solver/coppice/shared/output"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestCheckRefusesAndLeavesNoTrace(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("model", []byte("model"), 0o600), os.WriteFile("old", []byte("old"), 0o600),
		os.Symlink("model", "alias"), os.Symlink("nowhere/file", "dangling"), os.WriteFile("locked", nil, 0o400))
	cases := map[string]string{
		"new": "", "old": "", os.DevNull: "",
		".": "folder", "new/": "folder", "missing/file": "no folder missing", "dangling": "no folder nowhere",
		"old/file": "not a directory", "model": "being read", "alias": "being read", strings.Repeat("n", 300): "too long",
	}
	if os.Getuid() != 0 {
		cases["locked"] = "permission denied"
	}
	for path, want := range cases {
		err := output.Check(path, "model")
		if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	old, _ := os.ReadFile("old")
	if entries, _ := os.ReadDir("."); len(entries) != 5 || string(old) != "old" {
		t.Errorf("the folder now holds %v, and the old file %q", entries, old)
	}
}

func TestWriteReplacesInOneStepAndKeepsLinksAndMode(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("file", []byte("old"), 0o600), os.Mkdir("links", 0o700), os.Symlink("../file", "links/link"))
	reader, err := os.Open("file")
	must(t, err)
	defer reader.Close()

	must(t, output.Write("links/link", []byte("new")))
	before, _ := io.ReadAll(reader)
	after, _ := os.ReadFile("file")
	info, err := os.Stat("file")
	must(t, err)
	if _, err := os.Readlink("links/link"); err != nil || string(before) != "old" || string(after) != "new" || info.Mode() != 0o600 {
		t.Errorf("an open reader saw %q, the file has %q and mode %v, and the link gives %v", before, after, info.Mode(), err)
	}
}

func TestWriteFeedsAPipe(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	must(t, syscall.Mkfifo(pipe, 0o600), output.Check(pipe))
	written := make(chan error)
	go func() { written <- output.Write(pipe, []byte("through")) }()
	got, err := os.ReadFile(pipe)
	if must(t, err, <-written); string(got) != "through" {
		t.Errorf("got %q", got)
	}
}

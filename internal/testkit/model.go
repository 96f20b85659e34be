package testkit

import (
	"os"
	"testing"

	"github.com/coppice-solver/coppice/shared/input"
	"github.com/coppice-solver/coppice/shared/model"
)

// ReadModel reads an MPS or LP file, which may be compressed.
func ReadModel(tb testing.TB, path string) *model.Model {
	tb.Helper()
	text, err := input.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer text.Close()
	m, err := model.Read(path, text)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

// FileSize returns the size of a file in bytes.
func FileSize(tb testing.TB, path string) int64 {
	tb.Helper()
	info, err := os.Stat(path)
	if err != nil {
		tb.Fatal(err)
	}
	return info.Size()
}

package queuetest

import (
	"errors"
	"math/rand/v2"
	"testing"
)

// Must ends the test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	Fails(tb, err, nil)
}

// Fails ends the test unless the error is the one wanted.
func Fails(tb testing.TB, err, want error) {
	tb.Helper()
	if !errors.Is(err, want) {
		tb.Fatalf("got the error %v, want %v", err, want)
	}
}

// Noise returns bytes that do not compress, and so take their full size in storage.
func Noise(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

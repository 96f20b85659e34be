//go:build linux

package faults

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// Disk is a small file system in memory, which can really fill up.
type Disk struct {
	t    T
	Path string
}

// Mount fails where this user may not mount.
func Mount(t T, megabytes int) (*Disk, error) {
	d := &Disk{t: t, Path: t.TempDir()}
	if err := syscall.Mount("tmpfs", d.Path, "tmpfs", 0, fmt.Sprintf("size=%dm", megabytes)); err != nil {
		return nil, fmt.Errorf("mount a tmpfs: %w", err)
	}
	t.Cleanup(func() { _ = syscall.Unmount(d.Path, syscall.MNT_DETACH) })
	return d, nil
}

// Fill takes all the room that is left. Call it again to take what has come free since.
func (d *Disk) Fill() {
	filler, err := os.OpenFile(filepath.Join(d.Path, "filler"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	Must(d.t, err)
	defer filler.Close()
	for block := make([]byte, 1<<20); err == nil; {
		_, err = filler.Write(block)
	}
	if !errors.Is(err, syscall.ENOSPC) {
		d.t.Fatalf("fill the disk: %v", err)
	}
}

// Free undoes Fill.
func (d *Disk) Free() { Must(d.t, os.Remove(filepath.Join(d.Path, "filler"))) }

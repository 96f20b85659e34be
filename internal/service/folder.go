package service

import (
	"bytes"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/google/renameio/v2"
)

// The files of a data folder.
const (
	formatFile   = "FORMAT"
	lockFile     = "lock"
	identityFile = "secrets.json"
	joinFile     = "join.env"
	natsFolder   = "nats"

	// format is the whole content of formatFile. It covers the layout of the folder and of the files named here.
	format = "coppice data folder, version 1\n"
)

// folder is a data folder that this process has to itself.
type folder struct {
	path string
	lock *os.File
}

// identity is what must stay the same across restarts, for remote workers to find their way back.
type identity struct {
	NATSToken     string `json:"nats_token"`
	RedisPassword string `json:"redis_password"`
	// A port is zero until one has been chosen.
	NATSPort  int `json:"nats_port"`
	RedisPort int `json:"redis_port"`
}

// openFolder makes the folder if need be. The lock ends with the process, however that ends.
func openFolder(path string) (*folder, error) {
	absolute, err := filepath.Abs(path)
	if err == nil {
		err = os.MkdirAll(path, 0o700)
	}
	f := &folder{path: absolute}
	if err == nil {
		f.lock, err = os.OpenFile(f.file(lockFile), os.O_CREATE|os.O_RDWR, 0o600)
	}
	if err != nil {
		return nil, refusef("--data: %v", err)
	}
	if err = syscall.Flock(int(f.lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); errors.Is(err, syscall.EWOULDBLOCK) {
		err = errors.New("another `coppice serve` is using it")
	}
	if err == nil {
		err = f.checkFormat()
	}
	if err == nil {
		// The folder may be one that others can read.
		err = os.MkdirAll(f.file(natsFolder), 0o700)
	}
	if err != nil {
		f.close()
		return nil, fmt.Errorf("open the data folder %s: %w", path, err)
	}
	return f, nil
}

func (f *folder) close() { _ = f.lock.Close() }

func (f *folder) file(name string) string { return filepath.Join(f.path, name) }

func (f *folder) checkFormat() error {
	found, err := os.ReadFile(f.file(formatFile))
	if errors.Is(err, fs.ErrNotExist) {
		return f.write(formatFile, []byte(format))
	}
	if got, want := strings.TrimSpace(string(found)), strings.TrimSpace(format); err == nil && got != want {
		return fmt.Errorf("its file %s says %.60q, and this release reads only %q", formatFile, got, want)
	}
	return err
}

// write leaves a file alone that has the content already, so that a restart on a full disk works.
func (f *folder) write(name string, content []byte) error {
	if old, err := os.ReadFile(f.file(name)); err == nil && bytes.Equal(old, content) {
		return os.Chmod(f.file(name), 0o600)
	}
	pending, err := renameio.TempFile(f.path, f.file(name))
	if err != nil {
		return err
	}
	if _, err = pending.Write(content); err == nil {
		err = pending.CloseAtomicallyReplace()
	}
	return errors.Join(err, pending.Cleanup())
}

// identity makes new secrets if the folder has none.
func (f *folder) identity() (id identity, err error) {
	text, err := os.ReadFile(f.file(identityFile))
	if errors.Is(err, fs.ErrNotExist) {
		return identity{NATSToken: rand.Text(), RedisPassword: rand.Text()}, nil
	}
	if err != nil {
		return id, err
	}
	if json.Unmarshal(text, &id) != nil || id.NATSToken == "" || id.RedisPassword == "" {
		return id, fmt.Errorf("%s is damaged; remove it to get new secrets, and give the workers the new %s", f.file(identityFile), joinFile)
	}
	return id, nil
}

func (f *folder) save(id identity) error {
	text, err := json.MarshalIndent(id, "", "  ")
	if err != nil {
		return err
	}
	return f.write(identityFile, append(text, '\n'))
}

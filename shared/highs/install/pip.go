package install

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
)

const (
	requirement = "highsbox==" + Version
	byHand      = "or run `pip download --no-deps " + requirement + "` on a machine of the same sort, " +
		"and give the file to `coppice setup --wheel FILE`"
)

// download fetches the wheel into an empty folder. It goes through pip, which knows the user's index, proxy and
// certificates.
func download(ctx context.Context, scratch string) (wheel string, err error) {
	pip, err := findPip(ctx, scratch)
	if err != nil {
		return "", err
	}
	pip = append(pip, "download", "--quiet", "--disable-pip-version-check", "--no-input",
		"--no-deps", "--only-binary", ":all:", "--dest", "wheels", requirement)
	if err := run(ctx, scratch, pip...); err != nil {
		return "", fmt.Errorf("pip could not download HiGHS: %w\nTry again once pip works, %s", err, byHand)
	}
	wheels, err := filepath.Glob(filepath.Join(scratch, "wheels", "*.whl"))
	if err != nil || len(wheels) != 1 {
		return "", fmt.Errorf("pip left %d files where one was expected; try again, %s", len(wheels), byHand)
	}
	return wheels[0], nil
}

// findPip returns the words that start pip.
func findPip(ctx context.Context, scratch string) ([]string, error) {
	for _, pip := range [][]string{{"python3", "-m", "pip"}, {"pip3"}, {"pip"}} {
		if run(ctx, scratch, append(pip, "--version")...) == nil {
			return pip, nil
		}
	}
	// Some Pythons come without pip, and yet put one into every virtual environment.
	venv := filepath.Join(scratch, "venv")
	if run(ctx, scratch, "python3", "-m", "venv", venv) == nil {
		return []string{filepath.Join(venv, "bin", "python"), "-m", "pip"}, nil
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return nil, errors.New("HiGHS is downloaded with Python's pip, which is missing.\n" +
		"Install it (apt install python3-pip, dnf install python3-pip, brew install python), " + byHand)
}

// run works in the given folder, because `python3 -m` would import a pip.py that lay in the user's.
// Its error holds the end of the command's output.
func run(ctx context.Context, dir string, words ...string) error {
	command := exec.CommandContext(ctx, words[0], words[1:]...)
	command.Dir = dir
	output, err := command.CombinedOutput()
	if err != nil {
		lines := strings.Split(strings.TrimSpace(string(output)), "\n")
		return fmt.Errorf("%w\n%s", err, strings.Join(lines[max(0, len(lines)-5):], "\n"))
	}
	return nil
}

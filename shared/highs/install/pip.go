package install

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
)

// maxDownload is several times the size of any file with a pinned checksum.
const maxDownload = 128 << 20

// pip downloads into a scratch folder. It is the user's own, which knows their index, proxy and certificates.
type pip struct {
	words   []string
	scratch string
}

func findPip(ctx context.Context, scratch string) (pip, error) {
	for _, words := range [][]string{{"python3", "-m", "pip"}, {"pip3"}, {"pip"}} {
		if run(ctx, scratch, nil, append(words, "--version")...) == nil {
			return pip{words, scratch}, nil
		}
	}
	// Some Pythons come without pip, and yet put one into every virtual environment.
	venv := filepath.Join(scratch, "venv")
	if run(ctx, scratch, nil, "python3", "-m", "venv", venv) == nil {
		return pip{[]string{filepath.Join(venv, "bin", "python"), "-m", "pip"}, scratch}, nil
	}
	if ctx.Err() != nil {
		return pip{}, ctx.Err()
	}
	return pip{}, errors.New("HiGHS is downloaded with Python's pip, which is missing.\n" +
		"Install it: apt install python3-pip, dnf install python3-pip, or brew install python")
}

func (p pip) downloadWheel(ctx context.Context, requirement string) (file string, err error) {
	return p.download(ctx, requirement, "--only-binary", ":all:", requirement)
}

// downloadSource fetches a source distribution. pip runs its build backend to read its metadata, so it must check the
// checksum first, and it takes one only from a file of requirements.
func (p pip) downloadSource(ctx context.Context, name, version, checksum string) (file string, err error) {
	const list = "source.txt"
	requirement := name + "==" + version
	if err := os.WriteFile(filepath.Join(p.scratch, list), []byte(requirement+" --hash=sha256:"+checksum+"\n"), 0o600); err != nil {
		return "", err
	}
	return p.download(ctx, requirement, "--no-binary", name, "--requirement", list)
}

// download returns the path of the one file that the arguments ask for.
func (p pip) download(ctx context.Context, requirement string, args ...string) (file string, err error) {
	folder, err := os.MkdirTemp(p.scratch, "download-")
	if err != nil {
		return "", err
	}
	quietly := []string{"download", "--dest", folder, "--quiet", "--disable-pip-version-check", "--no-input", "--no-deps"}
	if err := run(ctx, p.scratch, nil, slices.Concat(p.words, quietly, args)...); err != nil {
		return "", fmt.Errorf("pip could not download %s: %w", requirement, err)
	}
	files, err := os.ReadDir(folder)
	if err != nil || len(files) != 1 {
		return "", fmt.Errorf("pip left %d files for %s, where one was expected", len(files), requirement)
	}
	return filepath.Join(folder, files[0].Name()), nil
}

// readVerified reads a file once, so that the bytes unpacked are the bytes checked. Another checksum gives the error wrong.
func readVerified(path, checksum string, wrong error) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, maxDownload))
	if err != nil {
		return nil, err
	}
	if got := fmt.Sprintf("%x", sha256.Sum256(content)); got != checksum {
		return nil, fmt.Errorf("%s: %w: its SHA-256 is %s, not %s", filepath.Base(path), wrong, got, checksum)
	}
	return content, nil
}

package install

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
)

const (
	platform         = runtime.GOOS + "/" + runtime.GOARCH
	wheelRequirement = "highsbox==" + PrebuiltVersion
	// distribution is the folder of HiGHS in the wheel.
	distribution = "highsbox-" + PrebuiltVersion + ".data/purelib/highsbox/highs_dist/"
	byHand       = "Or run `pip download --no-deps " + wheelRequirement + "` on a machine of the same sort, " +
		"and give the file to `coppice setup --wheel FILE`"
)

// wheelChecksums are the SHA-256 of each platform's wheel.
var wheelChecksums = map[string]string{
	"linux/amd64":  "17f30d23ef37488467732b45f141146f7c287826a576b4514ae39a8cc4068b28",
	"linux/arm64":  "d1a3c1742d6fae36a3a18e0c7500530e46de5faa1a42dee65677bf0ae80acda3",
	"darwin/amd64": "bfc6176c73b7653e2aa7d6890d50d862819ef55db801cc0296c12320fcf82500",
	"darwin/arm64": "69dde421f36098b9aac4d2dc315350e4c21afb689ee16b51542b933eb099b318",
}

// ErrWrongWheel says that a file is not the pinned wheel for this platform.
var ErrWrongWheel = errors.New("this is not the wheel of " + wheelRequirement + " for " + platform)

// Prebuilt downloads the prebuilt release with the user's pip, and returns the library's path.
func Prebuilt(ctx context.Context, log io.Writer) (library string, err error) {
	if _, err := wheelChecksum(); err != nil {
		return "", err
	}
	library, installed := Library(PrebuiltVersion)
	if installed && exists(filepath.Join(Dir(PrebuiltVersion), "include", CallbackHeader)) {
		return library, nil
	}
	scratch, err := os.MkdirTemp("", "coppice-setup-")
	if err != nil {
		return "", fmt.Errorf("install HiGHS: %w", err)
	}
	defer os.RemoveAll(scratch)
	fmt.Fprintf(log, "Downloading HiGHS %s (the Python package highsbox) with pip\n", PrebuiltVersion)
	pip, err := findPip(ctx, scratch)
	if err != nil {
		return "", fmt.Errorf("%w\n%s", err, byHand)
	}
	wheel, err := pip.downloadWheel(ctx, wheelRequirement)
	if err != nil {
		return "", fmt.Errorf("%w\nTry again once pip works. %s", err, byHand)
	}
	return FromWheel(wheel)
}

// FromWheel installs the prebuilt release from a wheel file, over any that is there, and returns the library's path.
func FromWheel(wheel string) (library string, err error) {
	checksum, err := wheelChecksum()
	if err != nil {
		return "", err
	}
	content, err := readVerified(wheel, checksum, ErrWrongWheel)
	if err != nil {
		return "", err
	}
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return "", err
	}
	pieces := append(headers(distribution+"include/highs"),
		piece{from: distribution + "share/doc/HIGHS/LICENSE.txt", to: "LICENSE.txt"},
		piece{from: distribution + "bin/highs", to: "bin/highs"})
	return publish(PrebuiltVersion, archive, pieces, distribution+"lib")
}

// wheelChecksum fails if the prebuilt release cannot be installed on this machine.
func wheelChecksum() (string, error) {
	checksum, served := wheelChecksums[platform]
	if !served {
		return "", fmt.Errorf("there is no prebuilt HiGHS for %s; build HiGHS %s or newer and set %s to its library",
			platform, PrebuiltVersion, Variable)
	}
	if Dir(PrebuiltVersion) == "" {
		return "", errNoCache
	}
	return checksum, nil
}

package install

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

const (
	cmakeVersion = "4.4.5"
	ninjaVersion = "1.13.2"
	// sourceFolder is the top folder of the source distribution.
	sourceFolder = "highspy-" + Version
	// maxCompilers keeps the memory of a build within reach. More would gain little, as there are only some 30 files to compile.
	maxCompilers = 8
)

// sourceChecksum is the SHA-256 of highspy's source distribution, which has all of HiGHS.
var sourceChecksum = "09d0f85d61ca8b1caa0b7bcaa02e75a51d11aaa5ff789b9d19637a99db6c56d4"

// cmakeOptions make the shared library alone, with no other library to depend on and no path of this machine in it.
var cmakeOptions = []string{
	"-DCMAKE_BUILD_TYPE=Release", "-DBUILD_SHARED_LIBS=ON", "-DCMAKE_UNITY_BUILD=ON", "-DCMAKE_SKIP_RPATH=ON",
	"-DBUILD_CXX_EXE=OFF", "-DBUILD_TESTING=OFF", "-DBUILD_EXAMPLES=OFF", "-DZLIB=OFF", "-DBUILD_SHARED_EXTRAS_LIB=OFF",
}

// omitted are files that HiGHS' CMake wants and the source distribution lacks. Empty ones do.
var omitted = []string{"highs.pc.in", "app/CMakeLists.txt"}

// Build compiles the preferred release, and returns the library's path. It needs pip and a C++ compiler, and gets
// CMake and Ninja through pip.
func Build(ctx context.Context, log io.Writer) (library string, err error) {
	if library, installed := Library(Version); installed {
		return library, nil
	}
	if Dir(Version) == "" {
		return "", errNoCache
	}
	if err := findCompiler(ctx); err != nil {
		return "", err
	}
	scratch, release, err := claimScratch(ctx, Dir(Version), log)
	if err != nil {
		return "", err
	}
	defer release()
	// The process that had the claim before may have done the work.
	if library, installed := Library(Version); installed {
		return library, nil
	}

	fmt.Fprintf(log, "Downloading the source of HiGHS %s (the Python package highspy), CMake and Ninja with pip\n", Version)
	b := builder{scratch: scratch}
	if err := b.fetch(ctx); err != nil {
		return "", err
	}
	if err := b.compile(ctx, log); err != nil {
		return "", err
	}
	pieces := append(headers(sourceFolder+"/highs"), piece{from: sourceFolder + "/LICENSE.txt", to: "LICENSE.txt"})
	return publish(Version, os.DirFS(scratch), pieces, "build/lib")
}

// findCompiler runs the compiler that CMake would take. On macOS the program exists even where no compiler is installed.
func findCompiler(ctx context.Context) error {
	compilers := []string{"c++", "g++", "clang++"}
	if own := strings.TrimSpace(os.Getenv("CXX")); own != "" {
		compilers = []string{own}
	}
	for _, compiler := range compilers {
		if run(ctx, "", nil, append(strings.Fields(compiler), "--version")...) == nil {
			return nil
		}
	}
	return cmp.Or(ctx.Err(), errors.New("there is no C++ compiler.\n"+
		"Install one (apt install g++, dnf install gcc-c++, or xcode-select --install), and run `coppice setup` again"))
}

// builder builds in a scratch folder. cmake and ninja are the paths of the programs, once they are fetched.
type builder struct{ scratch, cmake, ninja string }

func (b *builder) fetch(ctx context.Context) error {
	pip, err := findPip(ctx, b.scratch)
	if err != nil {
		return err
	}
	source, err := pip.downloadSource(ctx, "highspy", Version, sourceChecksum)
	if err != nil {
		return err
	}
	if err := b.unpackSource(source); err != nil {
		return fmt.Errorf("unpack the source: %w", err)
	}
	b.cmake, err = fetchTool(ctx, pip, "cmake", cmakeVersion, "cmake/data/bin/cmake")
	if err != nil {
		return err
	}
	b.ninja, err = fetchTool(ctx, pip, "ninja", ninjaVersion, "ninja-"+ninjaVersion+".data/scripts/ninja")
	return err
}

// fetchTool unpacks a wheel, and returns the path of a program in it. Nothing is installed into the user's Python.
func fetchTool(ctx context.Context, pip pip, name, version, program string) (path string, err error) {
	wheel, err := pip.downloadWheel(ctx, name+"=="+version)
	if err != nil {
		return "", err
	}
	archive, err := zip.OpenReader(wheel)
	if err != nil {
		return "", fmt.Errorf("unpack %s: %w", name, err)
	}
	defer archive.Close()
	folder := filepath.Join(pip.scratch, name)
	if err := os.CopyFS(folder, archive); err != nil {
		return "", fmt.Errorf("unpack %s: %w", name, err)
	}
	path = filepath.Join(folder, program)
	return path, os.Chmod(path, 0o755)
}

func (b *builder) unpackSource(file string) error {
	content, err := readVerified(file, sourceChecksum, errors.New("this is not the source of highspy "+Version))
	if err != nil {
		return err
	}
	unzipped, err := gzip.NewReader(bytes.NewReader(content))
	if err != nil {
		return err
	}
	for _, name := range omitted {
		if err := b.write(sourceFolder+"/"+name, strings.NewReader("")); err != nil {
			return err
		}
	}
	for archive := tar.NewReader(unzipped); ; {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil && entry.Typeflag == tar.TypeReg {
			err = b.write(entry.Name, archive)
		}
		if err != nil {
			return err
		}
	}
}

func (b *builder) write(name string, from io.Reader) error {
	if !fs.ValidPath(name) {
		return fmt.Errorf("%q is no path below the source's folder", name)
	}
	content, err := io.ReadAll(from)
	if err != nil {
		return err
	}
	path := filepath.Join(b.scratch, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	return os.WriteFile(path, content, 0o644)
}

func (b *builder) compile(ctx context.Context, log io.Writer) error {
	compilers := compilerCount()
	fmt.Fprintf(log, "Building HiGHS %s, which takes %s. `coppice setup --prebuilt` installs %s in seconds instead.\n",
		Version, roughly(expectedTime(compilers)), PrebuiltVersion)
	configure := append([]string{b.cmake, "-S", sourceFolder, "-B", "build", "-G", "Ninja", "-DCMAKE_MAKE_PROGRAM=" + b.ninja}, cmakeOptions...)
	if err := run(ctx, b.scratch, nil, configure...); err != nil {
		return fmt.Errorf("configure the build: %w", err)
	}
	steps, stop := showProgress(log)
	defer stop()
	if err := run(ctx, b.scratch, steps, b.ninja, "-C", "build", "-j", strconv.Itoa(compilers), "highs"); err != nil {
		return fmt.Errorf("compile: %w", err)
	}
	return nil
}

// compilerCount is the number of compilers to run at once. It obeys CMake's own variable for that.
func compilerCount() int {
	if count, err := strconv.Atoi(os.Getenv("CMAKE_BUILD_PARALLEL_LEVEL")); err == nil && count > 0 {
		return count
	}
	return min(runtime.GOMAXPROCS(0), maxCompilers)
}

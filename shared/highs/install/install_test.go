package install

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/coppice-solver/coppice/internal/testkit"
)

func TestConcurrentInstallsAllSeeACompleteCopy(t *testing.T) {
	for version, install := range map[string]func(context.Context, io.Writer) (string, error){Version: Build, PrebuiltVersion: Prebuilt} {
		s := newSandbox(t).withPip().withCompiler()
		var runs sync.WaitGroup
		for range 4 {
			runs.Go(func() {
				library, err := install(t.Context(), io.Discard)
				expectInstalled(t, version, library, err)
			})
		}
		runs.Wait()
		if version == Version && s.builds() != 1 {
			t.Errorf("HiGHS was built %d times", s.builds())
		}

		s.withBrokenPip()
		library, err := install(t.Context(), io.Discard)
		expectInstalled(t, version, library, err)
		expectNoScratch(t)
	}
}

func expectNoScratch(t *testing.T) {
	t.Helper()
	if left, _ := filepath.Glob(filepath.Join(Dir(Version), scratchPrefix+"*")); len(left) > 0 {
		t.Errorf("%q is left", left)
	}
}

func TestAnInterruptedBuildInstallsNothingAndTheNextOneWorks(t *testing.T) {
	s := newSandbox(t).withPip().withCompiler()
	s.serveNinja("exec sleep 600")
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	ended := make(chan error, 1)
	go func() {
		_, err := Install(ctx, io.Discard)
		ended <- err
	}()
	testkit.Eventually(t, "the library lies in the build's folder", func() bool { return s.builds() == 1 })

	var log strings.Builder
	impatient, cancel := context.WithTimeout(ctx, 3*lockPoll)
	defer cancel()
	if _, err := Install(impatient, &log); !errors.Is(err, context.DeadlineExceeded) || s.builds() != 1 {
		t.Errorf("a second process should wait until it is interrupted, and got %v after %q", err, &log)
	}

	interrupt()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	for _, version := range Versions {
		if _, installed := Library(version); installed {
			t.Errorf("%s is installed", version)
		}
	}
	expectNoScratch(t)

	if err := os.MkdirAll(filepath.Join(Dir(Version), scratchPrefix+"killed", "build"), 0o755); err != nil {
		t.Fatal(err)
	}
	s.serveNinja("")
	library, err := Install(t.Context(), io.Discard)
	expectInstalled(t, Version, library, err)
	expectNoScratch(t)
}

func TestWhatCannotBeBuiltGivesWayToThePrebuiltRelease(t *testing.T) {
	for reason, spoil := range map[string]func(sandbox){
		"there is no C++ compiler": func(s sandbox) { s.program("c++", "exit 1") },
		"out of memory":            func(s sandbox) { s.serveNinja("echo out of memory; exit 1") },
		"not the source":           func(s sandbox) { s.serve("highspy", []byte("another file"), nil) },
	} {
		spoil(newSandbox(t).withPip().withCompiler())
		_, err := Build(t.Context(), io.Discard)
		expectTexts(t, err, reason)

		var log strings.Builder
		library, err := Install(t.Context(), &log)
		expectInstalled(t, PrebuiltVersion, library, err)
		expectTexts(t, &log, reason, PrebuiltCost)
		if _, installed := Library(Version); installed {
			t.Errorf("%s: %s is installed", reason, Version)
		}
	}
}

func TestAnInstallationByAnEarlierReleaseNeedsNoNetworkAndCanBeUpgraded(t *testing.T) {
	s := newSandbox(t).withBrokenPip()
	old, err := FromWheel(filepath.Join(s.index, "highsbox"))
	if err := errors.Join(err, os.RemoveAll(filepath.Join(Dir(PrebuiltVersion), "include"))); err != nil {
		t.Fatal(err)
	}
	if library, err := Install(t.Context(), io.Discard); library != old || err != nil {
		t.Errorf("got %q and %v", library, err)
	}

	s.withPip().withCompiler()
	library, err := Prebuilt(t.Context(), io.Discard)
	expectInstalled(t, PrebuiltVersion, library, err)
	library, err = Install(t.Context(), io.Discard)
	expectInstalled(t, Version, library, err)
	if order := Candidates(); !slices.Contains(order, library) || slices.Index(order, library) > slices.Index(order, old) {
		t.Errorf("the candidates are %q", order)
	}
}

func TestAnotherWheelInstallsNothing(t *testing.T) {
	s := newSandbox(t)
	if _, err := FromWheel(filepath.Join(s.index, "cmake")); !errors.Is(err, ErrWrongWheel) || exists(Dir(PrebuiltVersion)) {
		t.Errorf("got %v, or the folder was made", err)
	}
}

func TestFailuresSayWhatToDo(t *testing.T) {
	s := newSandbox(t)
	_, err := Install(t.Context(), io.Discard)
	expectTexts(t, err, "python3-pip", "--wheel")
	s.withBrokenPip()
	_, err = Install(t.Context(), io.Discard)
	expectTexts(t, err, "the network is down", "--wheel")
	delete(wheelChecksums, platform)
	_, err = Install(t.Context(), io.Discard)
	expectTexts(t, err, Variable)
}

func TestTheEstimateFollowsTheMachinesPace(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := &progress{began: time.Now()}
		expectTexts(t, p.line(), "compiling")
		// Half of the files are a quarter of the work.
		time.Sleep(2 * time.Minute)
		fmt.Fprint(p, "[9/22] Building\nwarning: [1/2] \n[10/22] Building\n")
		expectTexts(t, p.line(), "2m0s: compiled 10 of 20 files, about 6 minutes to go")
		time.Sleep(2 * time.Minute)
		fmt.Fprint(p, "[20/22] Building\n")
		time.Sleep(time.Minute)
		expectTexts(t, p.line(), "linking, about 3 minutes to go")
	})
}

func TestTheUsersOwnLibraryIsTheOnlyCandidate(t *testing.T) {
	t.Setenv(Variable, "/opt/libhighs.so")
	if got := Candidates(); !slices.Equal(got, []string{"/opt/libhighs.so"}) {
		t.Errorf("got %q", got)
	}
}

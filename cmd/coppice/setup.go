package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/highs/install"
)

// setupFlags choose what to install. A wheel is a way to get the prebuilt release, and otherwise they exclude each other.
type setupFlags struct {
	wheel                  string
	build, prebuilt, check bool
}

func (a *app) setup() *cobra.Command {
	var flags setupFlags
	command := &cobra.Command{
		Use:   "setup",
		Short: "Install the HiGHS library where Coppice finds it",
		Long: "Build HiGHS " + install.Version + ` into your cache folder, which takes a few minutes. It needs no root, and does nothing
the second time. Your own pip downloads the source and CMake.

Without a C++ compiler, or if the build fails, it installs the prebuilt HiGHS ` + install.PrebuiltVersion + ` instead.
` + install.PrebuiltCost + `

To use a HiGHS of your own, set ` + install.Variable + ` to the library's path. Then a plain setup only checks it.`,
		Example: `  coppice setup
  coppice setup --prebuilt
  coppice setup --wheel highsbox-` + install.PrebuiltVersion + "-py3-none-manylinux2014_x86_64.whl",
		Args: takes(),
		RunE: func(*cobra.Command, []string) error {
			installed, err := flags.install()
			if errors.Is(err, context.Canceled) {
				return errors.New("interrupted; nothing was installed")
			}
			if err != nil {
				return err
			}
			if err := highs.Load(); err != nil {
				return err
			}
			result, line := map[string]any{"highs": highs.Version(), "installed": nil}, "HiGHS "+highs.Version()+" is ready"
			if installed != "" {
				which := "pinned"
				if flags.asksForPrebuilt() {
					which = "prebuilt"
				}
				result["installed"], line = installed, line+"; the "+which+" copy is "+installed
			}
			if flags.asksForPrebuilt() {
				fmt.Fprintln(os.Stderr, prebuiltRemark(highs.Version()))
			}
			return a.printLine(result, line)
		},
	}
	command.Flags().BoolVar(&flags.build, "build", false, "fail if HiGHS "+install.Version+" cannot be built, and install no other")
	command.Flags().BoolVar(&flags.prebuilt, "prebuilt", false, "build nothing, and install HiGHS "+install.PrebuiltVersion)
	command.Flags().StringVar(&flags.wheel, "wheel", "", "install from this wheel `file` of highsbox, without pip or a network")
	command.Flags().BoolVar(&flags.check, "check", false, "install nothing, and exit 0 only if a usable HiGHS is found")
	return command
}

func (f setupFlags) asksForPrebuilt() bool { return f.prebuilt || f.wheel != "" }

// install returns the path of the library that it was to install, or "" if there is only a check to do.
func (f setupFlags) install() (library string, err error) {
	switch {
	case f.check && (f.build || f.asksForPrebuilt()):
		return "", usagef("--check installs nothing, so it does not go with --wheel, --prebuilt or --build")
	case f.build && f.asksForPrebuilt():
		return "", usagef("--build does not go with --wheel or --prebuilt")
	case f.wheel != "":
		library, err = install.FromWheel(f.wheel)
		if errors.Is(err, install.ErrWrongWheel) || errors.Is(err, fs.ErrNotExist) {
			return "", usage(err)
		}
		return library, err
	case f.prebuilt:
		return install.Prebuilt(interruptible(), os.Stderr)
	case f.build:
		return install.Build(interruptible(), os.Stderr)
	case f.check || os.Getenv(install.Variable) != "":
		return "", nil
	}
	return install.Install(interruptible(), os.Stderr)
}

// prebuiltRemark says what follows from asking for the prebuilt release, given the one that is loaded.
func prebuiltRemark(loaded string) string {
	if loaded == install.PrebuiltVersion {
		return install.PrebuiltCost + " `coppice setup` builds the newer one."
	}
	return "Coppice finds HiGHS " + loaded + " first. To use the prebuilt one, set " + install.Variable + " to its path."
}

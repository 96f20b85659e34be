package main

import (
	"errors"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/highs/install"
)

func (a *app) setup() *cobra.Command {
	var (
		wheel     string
		checkOnly bool
	)
	command := &cobra.Command{
		Use:   "setup",
		Short: "Install the HiGHS library where Coppice finds it",
		Long: "Install HiGHS " + install.Version + ` into your cache folder. It needs no root, and does nothing the second time.
The library is in the Python package highsbox, which your own pip downloads.

To use a HiGHS of your own, set ` + install.Variable + ` to the library's path. Then setup only checks it.`,
		Example: `  coppice setup
  coppice setup --wheel highsbox-` + install.Version + "-py3-none-manylinux2014_x86_64.whl",
		Args: takes(),
		RunE: func(*cobra.Command, []string) (err error) {
			var installed string
			switch {
			case checkOnly && wheel != "":
				return usagef("--check installs nothing, so it does not go with --wheel")
			case wheel != "":
				if installed, err = install.FromWheel(wheel); errors.Is(err, install.ErrWrongWheel) || errors.Is(err, fs.ErrNotExist) {
					return usage(err)
				}
			case !checkOnly && os.Getenv(install.Variable) == "":
				installed, err = install.Install(interruptible(), os.Stderr)
			}
			if err == nil {
				err = highs.Load()
			}
			if err != nil {
				return err
			}
			result, line := map[string]any{"highs": highs.Version(), "installed": nil}, "HiGHS "+highs.Version()+" is ready"
			if installed != "" {
				result["installed"], line = installed, line+"; the pinned copy is "+installed
			}
			return a.printLine(result, line)
		},
	}
	command.Flags().StringVar(&wheel, "wheel", "", "install from this wheel `file` of highsbox, without pip or a network")
	command.Flags().BoolVar(&checkOnly, "check", false, "install nothing, and exit 0 only if a usable HiGHS is found")
	return command
}

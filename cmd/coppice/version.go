package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/coppice-solver/coppice/shared/highs"
)

// release is set by scripts/release. commit is set by scripts/coppice, since Go records none in a linked work tree.
var release, commit string

// build is the version of a release, or else the one that Go recorded from the module or its repository.
func build() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	if commit != "" {
		return "devel-" + commit
	}
	return "devel"
}

func (a *app) version() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the versions of Coppice and of the HiGHS it finds",
		Example: "  coppice version --json",
		Args:    takes(),
		RunE: func(*cobra.Command, []string) error {
			platform := runtime.GOOS + "/" + runtime.GOARCH
			result := map[string]any{"version": build(), "go": runtime.Version(), "platform": platform, "highs": nil}
			if highs.Version() != "" {
				result["highs"] = highs.Version()
			}
			return a.printLine(result, fmt.Sprintf("coppice %s (%s, %s), HiGHS %s",
				build(), runtime.Version(), platform, cmp.Or(highs.Version(), "not found")))
		},
	}
}

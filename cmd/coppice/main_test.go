package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

func TestEveryCommandHasAnExampleAndEveryFlagIsInTheManual(t *testing.T) {
	manual := readFile(t, filepath.Join(testkit.Root(), "docs", "commands.md"))
	for _, command := range (&app{}).root().Commands() {
		if command.Hidden {
			continue
		}
		if !strings.Contains(command.Example, command.CommandPath()) || !strings.Contains(manual, "`"+command.Name()) {
			t.Errorf("%s lacks an example, or its place in the manual", command.Name())
		}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if !strings.Contains(manual, "`--"+flag.Name+"`") && !strings.Contains(manual, "`--"+flag.Name+" ") {
				t.Errorf("the manual lacks %s --%s", command.Name(), flag.Name)
			}
		})
	}
}

func TestHelpShowsNoSecretOfTheEnvironment(t *testing.T) {
	secretive := program.Command{Env: []string{"COPPICE_TOKEN=hush", "COPPICE_NATS=nats://hush@queue", "COPPICE_REDIS=redis://:hush@board"}}
	if help := secretive.Run(t, "worker", "--help").Expect(t, 0, "COPPICE_NATS"); strings.Contains(help.Stdout, "hush") {
		t.Error(help.Stdout)
	}
}

func TestKindsAndVersion(t *testing.T) {
	program.Run(t, "kinds").Expect(t, 0, "mip  ")
	mip := program.JSON[kindEntry](t, program.Run(t, "kinds", "mip", "--json").Expect(t, 0))
	program.Run(t, "kinds", "mip").Expect(t, 0, mip.Options[0].Key, mip.Options[0].Help)
	if version := program.JSON[map[string]string](t, program.Run(t, "version", "--json")); version["highs"] == "" || version["version"] == "" {
		t.Errorf("got %v", version)
	}
}

func TestTheScriptWorksThroughALinkFromAnyFolder(t *testing.T) {
	model := program.WriteFile(t, "a model.lp", readFile(t, workshop))
	link := filepath.Join(t.TempDir(), "coppice")
	if err := os.Symlink(filepath.Join(testkit.Root(), "scripts", "coppice"), link); err != nil {
		t.Fatal(err)
	}
	script := program.Command{Program: link, Dir: filepath.Dir(model)}
	expectObjective(t, ended(t, script.Run(t, "solve", "a model.lp", "--json"), "optimal"), workshopOptimum)
	script.Run(t, "solve", "absent.lp").Expect(t, exitUsage)
}

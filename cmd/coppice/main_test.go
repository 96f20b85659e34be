package main

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/internal/testkit"
	"github.com/coppice-solver/coppice/internal/testkit/program"
)

func TestEveryCommandHasAnExampleAndEveryFlagIsInTheManual(t *testing.T) {
	docs := filepath.Join(testkit.Root(), "docs")
	manual := readFile(t, filepath.Join(docs, "commands.md")) + readFile(t, filepath.Join(docs, "campaigns.md"))
	eachCommand((&app{}).root(), func(command *cobra.Command) {
		if command.Hidden {
			return
		}
		if !strings.Contains(command.Example, command.CommandPath()) || !strings.Contains(manual, "`"+command.Name()) {
			t.Errorf("%s lacks an example, or its place in the manual", command.CommandPath())
		}
		parseCalls(t, exampleCall, command.CommandPath(), command.Example)
		command.LocalFlags().VisitAll(func(flag *pflag.Flag) {
			if !strings.Contains(manual, "`--"+flag.Name+"`") && !strings.Contains(manual, "`--"+flag.Name+" ") {
				t.Errorf("the manual lacks %s --%s", command.Name(), flag.Name)
			}
		})
	})
}

// exampleCall finds the arguments of a call, up to whatever belongs to the shell.
var exampleCall = regexp.MustCompile(`(?:^|[\s(])coppice ([^\n|>#)]*)`)

// manualCall does so only where a command starts, as the manual also passes the word coppice to other programs.
var manualCall = regexp.MustCompile(`(?m)(?:(?:^|[(|&]) *(?:sudo |\w+=\S* )*|(?:bin|scripts)/)coppice ([^\n|>#)&]*)`)

// parseCalls checks the command, flags and arguments of each call in a text, and counts the calls.
func parseCalls(t *testing.T, pattern *regexp.Regexp, where, text string) int {
	t.Helper()
	calls := pattern.FindAllStringSubmatch(text, -1)
	for _, call := range calls {
		called, words, err := (&app{}).root().Find(strings.Fields(call[1]))
		if err == nil {
			err = errors.Join(called.ParseFlags(words), called.ValidateArgs(called.Flags().Args()))
		}
		if err != nil {
			t.Errorf("%s: %q: %v", where, call[0], err)
		}
	}
	return len(calls)
}

func TestTheCallsInTheManualAreWellFormed(t *testing.T) {
	block := regexp.MustCompile(`(?m)^    .*`)
	for _, pattern := range []string{"README.md", "docs/*.md", "docs/kinds/*.md"} {
		pages, _ := filepath.Glob(filepath.Join(testkit.Root(), pattern))
		calls := 0
		for _, page := range pages {
			calls += parseCalls(t, manualCall, page, strings.Join(block.FindAllString(readFile(t, page), -1), "\n"))
		}
		if calls == 0 {
			t.Errorf("%s has no call", pattern)
		}
	}
}

func TestCompletion(t *testing.T) {
	program.Run(t, "completion", "bash").Expect(t, 0, "__start_coppice")
	program.Run(t, "completion", "csh").Expect(t, exitUsage, "zsh")
	for line, want := range map[string]string{
		"sol":                              "solve\t",
		"campaign ru":                      "run\t",
		"solve f --kind ":                  "\nsteiner\t",
		"generate ":                        "\nsteiner\t",
		"generate steiner --family ":       "\nhypercube\t",
		"solve f --kind mip --set ":        "baseline=\t",
		"solve f --set method=":            "\nmethod=heuristics\n",
		"campaign run f --set baseline=tr": "baseline=true\n",
		"worker --log-level ":              "\ndebug\n",
	} {
		program.Run(t, strings.Split("__complete "+line, " ")...).Expect(t, 0, want)
	}
	server := program.Serve(t, t.TempDir(), "--slots", "0")
	id := strings.TrimSpace(server.Run(t, "submit", workshop).Expect(t, 0).Stdout)
	server.Run(t, "__complete", "cancel", "").Expect(t, 0, id+"\tworkshop.lp, queued")
}

func TestACrashIsNotTakenForBadInput(t *testing.T) {
	if where := os.Getenv("CRASH_IN"); where != "" {
		defer guard()()
		_ = syscall.Setrlimit(syscall.RLIMIT_CORE, &syscall.Rlimit{})
		if where == "main" {
			panic("on purpose")
		}
		go panic("on purpose")
		select {}
	}
	for where, code := range map[string]int{"main": exitFailure, "goroutine": -1} {
		program.Command{Program: os.Args[0], Env: []string{"CRASH_IN=" + where}}.Run(t, "-test.run", t.Name()).Expect(t, code, "on purpose")
	}
}

func TestATokenFileMayComeFromWindows(t *testing.T) {
	flags := tokenFlags{file: program.WriteFile(t, "token", "\xff\xfeh\x00u\x00s\x00h\x00\r\x00\n\x00")}
	if token, err := flags.read(); token != "hush" || err != nil {
		t.Errorf("got %q and %v", token, err)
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

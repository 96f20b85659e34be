package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/coppice-solver/coppice/internal/campaign/plan"
)

// takes accepts exactly the named arguments.
func takes(names ...string) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return fmt.Errorf("%s needs %s", command.Name(), strings.Join(names, " and "))
		case len(args) > len(names):
			return fmt.Errorf("%s has no use for the argument %q", command.Name(), args[len(names)])
		}
		for i, arg := range args {
			if arg == "" {
				return fmt.Errorf("%s is empty", names[i])
			}
		}
		return nil
	}
}

const environmentNote = "environment"

// stringFromEnvironment defines a flag that falls back on a variable. The variable is read after parsing, since the help
// would show it as the flag's default, secret or not.
func stringFromEnvironment(flags *pflag.FlagSet, value *string, name, variable, fallback, help string) {
	flags.StringVar(value, name, fallback, help+" [$"+variable+"]")
	flags.Lookup(name).Annotations = map[string][]string{environmentNote: {variable}}
}

func applyEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(flag *pflag.Flag) {
		for _, variable := range flag.Annotations[environmentNote] {
			if value := os.Getenv(variable); value != "" && !flag.Changed {
				err = errors.Join(err, flag.Value.Set(value))
			}
		}
	})
	return err
}

// duration is a flag that takes seconds, or a time with units. It is zero unless given.
type duration time.Duration

func (d *duration) Type() string { return "time" }

func (d *duration) String() string {
	if *d == 0 {
		return ""
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(text string) error {
	parsed, err := plan.ParseTime(text)
	*d = duration(parsed)
	return err
}

// size is a flag that takes a number of bytes.
type size int64

func (s *size) Type() string { return "size" }

func (s *size) String() string {
	if *s == 0 {
		return ""
	}
	return humanize.IBytes(uint64(*s))
}

func (s *size) Set(text string) error {
	bytes, err := humanize.ParseBytes(text)
	if err != nil || bytes == 0 || bytes > math.MaxInt64 {
		return errors.New("write a size above zero, such as 500MB or 8GiB")
	}
	*s = size(bytes)
	return nil
}

type logFlags struct{ level, format string }

func (f *logFlags) add(flags *pflag.FlagSet, level string) {
	flags.StringVar(&f.level, "log-level", level, "the least `level` to log: trace, debug, info, warn, error or off")
	flags.StringVar(&f.format, "log-format", "text", "the log's `format`: text or json")
}

func (f *logFlags) logger(out io.Writer) (hclog.Logger, error) {
	level := hclog.LevelFromString(f.level)
	if level == hclog.NoLevel {
		return nil, usagef("--log-level takes trace, debug, info, warn, error or off, not %q", f.level)
	}
	if f.format != "text" && f.format != "json" {
		return nil, usagef("--log-format takes text or json, not %q", f.format)
	}
	return hclog.New(&hclog.LoggerOptions{Level: level, Output: out, JSONFormat: f.format == "json"}), nil
}

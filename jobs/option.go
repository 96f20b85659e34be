package jobs

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Options are the user's --set values, by key.
type Options map[string]string

// OptionType says which values an Option takes.
type OptionType uint8

// The types of option.
const (
	Bool OptionType = iota + 1
	Int
	Float
	Choice
)

// Option describes one key that --set takes. None takes free text, so none can name a file.
type Option struct {
	Key  string
	Help string
	Type OptionType
	// Min and Max limit an Int or a Float.
	Min, Max float64
	Choices  []string
}

// CheckOptions refuses a key that the kind does not know, and a value that its key does not take.
func CheckOptions(kind Kind, options Options) error {
	known := kind.Options()
	for _, key := range slices.Sorted(maps.Keys(options)) {
		at := slices.IndexFunc(known, func(o Option) bool { return o.Key == key })
		if at < 0 {
			return fmt.Errorf("unknown option %q for kind %s; `coppice kinds %s` lists the options", key, kind.Name(), kind.Name())
		}
		if !known[at].accepts(options[key]) {
			return fmt.Errorf("option %s takes %s, not %q", key, known[at].Values(), options[key])
		}
	}
	return nil
}

// Values says in words what the option takes.
func (o Option) Values() string {
	noun := "a number"
	switch o.Type {
	case Bool:
		return "true or false"
	case Choice:
		return "one of " + strings.Join(o.Choices, ", ")
	case Int:
		noun = "a whole number"
	case Float:
	}
	if o.Max >= math.MaxInt32 {
		return fmt.Sprintf("%s of at least %g", noun, o.Min)
	}
	return fmt.Sprintf("%s from %g to %g", noun, o.Min, o.Max)
}

func (o Option) accepts(value string) bool {
	switch o.Type {
	case Bool:
		_, ok := parseBool(value)
		return ok
	case Int:
		n, err := strconv.Atoi(value)
		return err == nil && float64(n) >= o.Min && float64(n) <= o.Max
	case Float:
		x, err := strconv.ParseFloat(value, 64)
		return err == nil && x >= o.Min && x <= o.Max
	case Choice:
		return slices.Contains(o.Choices, value)
	}
	return false
}

// Bool returns a checked Bool option, or the fallback if it is not set.
func (o Options) Bool(key string, fallback bool) bool {
	if value, ok := parseBool(o[key]); ok {
		return value
	}
	return fallback
}

// Int returns a checked Int option, or the fallback if it is not set.
func (o Options) Int(key string, fallback int) int {
	if value, err := strconv.Atoi(o[key]); err == nil {
		return value
	}
	return fallback
}

// Float returns a checked Float option, or the fallback if it is not set.
func (o Options) Float(key string, fallback float64) float64 {
	if value, err := strconv.ParseFloat(o[key], 64); err == nil {
		return value
	}
	return fallback
}

func parseBool(text string) (value, ok bool) {
	switch strings.ToLower(text) {
	case "true", "on", "yes", "1":
		return true, true
	case "false", "off", "no", "0":
		return false, true
	}
	return false, false
}

// Canonical respells an accepted value in the plainest way, for handing it to a library.
func (o Option) Canonical(value string) string {
	switch o.Type {
	case Bool:
		on, _ := parseBool(value)
		return strconv.FormatBool(on)
	case Int:
		n, _ := strconv.Atoi(value)
		return strconv.Itoa(n)
	case Float:
		x, _ := strconv.ParseFloat(value, 64)
		return strconv.FormatFloat(x, 'g', -1, 64)
	case Choice:
	}
	return value
}

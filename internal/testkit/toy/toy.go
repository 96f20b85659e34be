// Package toy is a job kind for tests of the cluster: the 0-1 knapsack problem, solved without HiGHS by a real
// branch-and-bound search. Its options make tasks slow or faulty on purpose.
//
// A file has the line "knapsack CAPACITY" and then a line "WEIGHT VALUE" per item, in whole numbers. The value is
// maximised. A negative capacity makes the problem infeasible.
package toy

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// Name is the kind's name.
const Name = "toy"

// Racer names the setting of the option "racer".
const Racer = "whole"

// Catalog holds the toy kind alone.
var Catalog = jobs.Catalog{Kind{}}

// Kind is the toy kind.
type Kind struct{}

// Name implements jobs.Kind.
func (Kind) Name() string { return Name }

// Summary implements jobs.Kind.
func (Kind) Summary() string { return "0-1 knapsack, for tests" }

// Options implements jobs.Kind.
func (Kind) Options() []jobs.Option {
	count := func(key, help string, least float64) jobs.Option {
		return jobs.Option{Key: key, Help: help, Type: jobs.Int, Min: least, Max: math.MaxInt32}
	}
	return []jobs.Option{
		count("nodes", "nodes that a task may search; default 200", 1),
		count("delay", "milliseconds of sleep per node", 0),
		count("silence", "the plan's Silence in milliseconds; default none", 0),
		count("pad", "random bytes added to each solution", 0),
		count("artefact", "random bytes in an artefact that the root makes; default no artefact", 0),
		count("restart", "one task in so many makes a new artefact; default none", 0),
		{Key: "soft", Help: "give the tree's tasks a soft budget", Type: jobs.Bool},
		{Key: "racer", Help: "race an opaque search of the whole root, whose proof is unconfirmed", Type: jobs.Bool},
		{Key: "print", Help: "write noise to standard output and standard error", Type: jobs.Bool},
		{Key: "lns", Help: "offer the neighbourhood; default true", Type: jobs.Bool},
		{Key: "fault", Help: "what a task does after its search, in place of returning", Type: jobs.Choice, Choices: []string{
			faultCrash, faultPanic, faultError, faultHang, faultOverrun, faultMemory, faultLinger,
		}},
		count("fault_below", "the fault spares tasks whose Attempt is at least this; default none", 0),
		{Key: "fault_in", Help: "the tasks that the fault strikes; default subtree", Type: jobs.Choice, Choices: []string{
			"subtree", "neighbourhood", "all",
		}},
	}
}

func number(options jobs.Options, key string, fallback int) int {
	if n, err := strconv.Atoi(options[key]); err == nil {
		return n
	}
	return fallback
}

// Recognises implements jobs.Kind.
func (Kind) Recognises(_ string, head []byte) bool { return bytes.HasPrefix(head, []byte("knapsack ")) }

// Read implements jobs.Kind.
func (Kind) Read(name string, text io.Reader) (jobs.Instance, error) {
	var k *Knapsack
	lines := bufio.NewScanner(text)
	for line := 1; lines.Scan(); line++ {
		fields := strings.Fields(lines.Text())
		if len(fields) == 0 {
			continue
		}
		first, firstErr := strconv.Atoi(fields[0])
		second, secondErr := strconv.Atoi(fields[len(fields)-1])
		paired := len(fields) == 2 && secondErr == nil
		switch {
		case k == nil && paired && fields[0] == "knapsack":
			k = &Knapsack{Capacity: second}
		case k == nil:
			return nil, fmt.Errorf("%s:%d: expected \"knapsack CAPACITY\"", name, line)
		case paired && firstErr == nil && first > 0 && second >= 0:
			k.Items = append(k.Items, Item{Weight: first, Value: second})
		default:
			return nil, fmt.Errorf("%s:%d: expected a positive weight and a value", name, line)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if k == nil {
		return nil, fmt.Errorf("%s:1: the file is empty", name)
	}
	return k, nil
}

// Decode implements jobs.Kind.
func (Kind) Decode(data []byte) (jobs.Instance, error) {
	k := new(Knapsack)
	if err := wire.DecodeAs(formatVersion, data, k); err != nil {
		return nil, err
	}
	return k, nil
}

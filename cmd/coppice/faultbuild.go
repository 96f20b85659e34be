//go:build faults

package main

import (
	"github.com/coppice-solver/coppice/internal/faults/gate"
	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs/kinds"
)

// The program that package faults runs differs from the released one in its list of kinds alone.
func init() { kinds.All = gate.Wrap(append(kinds.All, toy.Kind{})) }

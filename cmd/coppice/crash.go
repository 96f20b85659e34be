package main

import (
	"fmt"
	"os"
	"runtime/debug"
)

// guard keeps a fault of the program from exiting with 2, which is Go's code for a crash and ours for bad input.
// Deferring its result turns a panic of the same goroutine into exit 1. Nothing can catch the others, so they end in SIGABRT.
func guard() (catch func()) {
	debug.SetTraceback("crash")
	return func() {
		if fault := recover(); fault != nil {
			fmt.Fprintf(os.Stderr, "coppice: this is a fault of Coppice %s, and not of your input: %v\n\n%s", build(), fault, debug.Stack())
			os.Exit(exitFailure)
		}
	}
}

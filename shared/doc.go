// Package shared holds, in the packages below it, what the coordinator, the workers and the job kinds have in common:
// messages, the queue, the board, models and their files, and the LP and MIP solvers.
//
// This package and those below it are not offered as a Go API, and may change in any release. Only package client is.
package shared

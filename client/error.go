package client

import "errors"

// Code names a sort of error. Codes keep their meaning for ever, while messages may change.
type Code string

// The codes. Later versions may add more.
const (
	// CodeInvalidRequest is a malformed request, or a Spec that the cluster does not take.
	CodeInvalidRequest Code = "invalid_request"
	// CodeInvalidInput is a problem file or a start file that cannot be used.
	CodeInvalidInput Code = "invalid_input"
	CodeTooLarge     Code = "too_large"
	// CodeUnauthorized is a missing or wrong token.
	CodeUnauthorized Code = "unauthorized"
	// CodeForbidden is a request from a web page of another origin, or for a host name that the server does not go by.
	CodeForbidden Code = "forbidden"
	CodeNotFound  Code = "not_found"
	// CodeNoSolution says that the job has no solution to download, or none yet.
	CodeNoSolution Code = "no_solution"
	// CodeConflict is a request that the job's state rules out, or a Spec.Key that another job holds.
	CodeConflict Code = "conflict"
	// CodeUnavailable says that the cluster cannot be reached or has no leader. The request is safe to repeat.
	CodeUnavailable Code = "unavailable"
	// CodeStorageFull says that the cluster has no room. Deleting jobs makes some.
	CodeStorageFull Code = "storage_full"
	CodeInternal    Code = "internal"
)

// Error is a refusal by the cluster, or a failure to reach it.
type Error struct {
	Code Code `json:"code"`
	// Message is complete: it repeats File and Line.
	Message string `json:"message"`
	// File and Line say where an input is at fault, if that is known.
	File string `json:"file,omitempty"`
	Line int    `json:"line,omitempty"`
}

func (e *Error) Error() string { return e.Message }

// CodeOf returns the code of the *Error in err's chain, or "" if there is none.
func CodeOf(err error) Code {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal.Code
	}
	return ""
}

package api

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/shared/input"
)

// statuses is the catalogue of error codes.
var statuses = map[client.Code]int{
	client.CodeInvalidRequest: http.StatusBadRequest,
	client.CodeInvalidInput:   http.StatusBadRequest,
	client.CodeUnauthorized:   http.StatusUnauthorized,
	client.CodeForbidden:      http.StatusForbidden,
	client.CodeNotFound:       http.StatusNotFound,
	client.CodeNoSolution:     http.StatusNotFound,
	client.CodeConflict:       http.StatusConflict,
	client.CodeTooLarge:       http.StatusRequestEntityTooLarge,
	client.CodeInternal:       http.StatusInternalServerError,
	client.CodeUnavailable:    http.StatusServiceUnavailable,
	client.CodeStorageFull:    http.StatusInsufficientStorage,
}

var sentinels = []struct {
	err  error
	code client.Code
}{
	{input.ErrTooLarge, client.CodeTooLarge},
	{coordinator.ErrInvalid, client.CodeInvalidRequest},
	{coordinator.ErrNotFound, client.CodeNotFound},
	{coordinator.ErrNoSolution, client.CodeNoSolution},
	{coordinator.ErrConflict, client.CodeConflict},
	{coordinator.ErrNotLeader, client.CodeUnavailable},
	{coordinator.ErrStorage, client.CodeStorageFull},
}

type envelope struct {
	Error *client.Error `json:"error"`
}

func errorf(code client.Code, format string, args ...any) *client.Error {
	return &client.Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Explain gives any error the form that users get, over HTTP and from --json alike.
func Explain(err error) *client.Error {
	explained := client.Error{Code: client.CodeInternal}
	if known, ok := errors.AsType[*client.Error](err); ok {
		explained = *known
	} else if located, ok := errors.AsType[*input.Error](err); ok {
		explained = client.Error{Code: client.CodeInvalidInput, File: located.File, Line: located.Line}
	}
	for _, sentinel := range sentinels {
		if errors.Is(err, sentinel.err) {
			explained.Code = sentinel.code
		}
	}
	explained.Message = err.Error()
	return &explained
}

// refuse logs a route by its pattern, since a careless client may have put a secret into the URL.
func (s *Server) refuse(w http.ResponseWriter, r *http.Request, err error) {
	explained := Explain(err)
	if explained.Code == client.CodeInternal && r.Context().Err() != nil {
		explained = errorf(client.CodeUnavailable, "the coordinator is stopping")
	}
	switch explained.Code {
	case client.CodeInternal, client.CodeStorageFull:
		s.log.Error("a request failed", "route", r.Pattern, "error", err)
	case client.CodeUnavailable:
		w.Header().Set("Retry-After", "1")
	default:
		s.log.Debug("refused a request", "route", r.Pattern, "from", r.RemoteAddr, "code", explained.Code)
	}
	_ = Reply(w, statuses[explained.Code], envelope{explained})
}

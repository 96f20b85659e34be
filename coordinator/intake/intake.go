// Package intake turns a user's files into a submission, the same way for an upload and for a local run.
// Its errors are the user's to mend: each is an *input.Error or a *client.Error.
package intake

import (
	"errors"
	"io"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/input"
)

// Screen refuses what is wrong with a spec whatever the file holds, so that nobody waits for a long read to hear it.
func Screen(kinds jobs.Catalog, spec client.Spec) error {
	err := spec.Validate()
	if err == nil && spec.Kind != "" {
		var kind jobs.Kind
		if kind, err = kinds.Find(spec.Kind); err == nil {
			err = jobs.CheckOptions(kind, spec.Options)
		}
	}
	return blame(client.CodeInvalidRequest, err)
}

// Problem parses the decoded text of a problem file. Errors call the file by the given name.
func Problem(kinds jobs.Catalog, spec client.Spec, name string, text io.Reader) (coordinator.Submission, error) {
	kind, instance, err := kinds.Read(spec.Kind, name, text)
	if err != nil {
		return coordinator.Submission{}, blame(client.CodeInvalidInput, err)
	}
	if err = jobs.CheckOptions(kind, spec.Options); err == nil {
		instance, err = jobs.Vary(instance, spec.Options)
	}
	if err != nil {
		return coordinator.Submission{}, blame(client.CodeInvalidRequest, err)
	}
	submission := coordinator.Submission{Spec: spec, Kind: kind, Instance: instance}
	if reader, ok := instance.(interface{ Warnings() []string }); ok {
		submission.Warnings = reader.Warnings()
	}
	return submission, nil
}

// Claim parses the decoded text of a solution file.
func Claim(instance jobs.Instance, name string, text io.Reader) (jobs.Claim, error) {
	claim, err := instance.ReadSolution(name, text)
	return claim, blame(client.CodeInvalidInput, err)
}

// Start parses the decoded text of a solution file to begin from.
func Start(instance jobs.Instance, name string, text io.Reader) ([]byte, error) {
	claim, err := Claim(instance, name, text)
	if err == nil && claim.Infeasible {
		return nil, input.Errorf(name, 0, "this file says that there is no solution, so it is no start")
	}
	if claim.Exact != nil {
		return claim.Exact, err
	}
	return claim.Solution, err
}

func blame(code client.Code, err error) error {
	if _, located := errors.AsType[*input.Error](err); located || err == nil {
		return err
	}
	return &client.Error{Code: code, Message: err.Error()}
}

package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"mime/multipart"
	"net/http"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/coppice-solver/coppice/client"
	"github.com/coppice-solver/coppice/coordinator"
	"github.com/coppice-solver/coppice/coordinator/intake"
	"github.com/coppice-solver/coppice/shared/input"
)

const (
	maxSpec = 64 << 10
	// stall is how long a peer may leave a transfer standing. An upload holds one of the few turns at parsing meanwhile.
	stall = time.Minute
)

var errForm = errorf(client.CodeInvalidRequest,
	"send a multipart/form-data body with these parts, in this order: spec (JSON, optional), file, start (optional)")

func (j *jobRoutes) submit(w http.ResponseWriter, r *http.Request) error {
	return j.receive(w, r, func(submission coordinator.Submission) error {
		job, err := j.Coordinator.Submit(r.Context(), submission)
		if err != nil {
			return err
		}
		w.Header().Set("Location", "/v1/jobs/"+job.ID)
		return Reply(w, http.StatusCreated, job)
	})
}

// receive parses an upload, and keeps its turn until use returns.
func (j *jobRoutes) receive(w http.ResponseWriter, r *http.Request, use func(coordinator.Submission) error) error {
	tooLarge := errorf(client.CodeTooLarge, "the upload is larger than this cluster's limit of %s (--max-upload); compress the file",
		humanize.IBytes(uint64(j.MaxUpload)))
	if r.ContentLength > j.MaxUpload {
		return tooLarge
	}
	// A parse takes memory in proportion to its file, which it holds until the instance is stored.
	select {
	case j.turns <- struct{}{}:
		defer func() { <-j.turns }()
	case <-r.Context().Done():
		return r.Context().Err()
	}

	body := &uploadBody{ReadCloser: http.MaxBytesReader(w, r.Body, j.MaxUpload), control: http.NewResponseController(w)}
	streaming := *r
	streaming.Body = body
	form, err := streaming.MultipartReader()
	if err != nil {
		return errForm
	}
	submission, err := j.readForm(form)
	// A parser takes a broken transfer for a broken file, so the transfer's own error comes first.
	if _, over := errors.AsType[*http.MaxBytesError](body.err); over {
		return tooLarge
	}
	if body.err != nil {
		return errorf(client.CodeUnavailable, "the upload broke off: %v", body.err)
	}
	if err != nil {
		return err
	}
	return use(submission)
}

// readForm parses each file as it arrives. Nothing is stored unless the form is complete.
func (j *jobRoutes) readForm(form *multipart.Reader) (submission coordinator.Submission, err error) {
	var spec client.Spec
	for previous := ""; ; {
		part, err := form.NextPart()
		// Only the bare io.EOF means that the closing boundary came.
		if err == io.EOF && submission.Instance != nil { //nolint:errorlint
			return submission, nil
		}
		if err != nil {
			return submission, errForm
		}
		switch name := part.FormName(); {
		case name == "spec" && previous == "":
			if spec, err = readSpec(part); err == nil {
				err = intake.Screen(j.Kinds, spec)
			}
		case name == "file" && submission.Instance == nil:
			spec.Name = cmp.Or(spec.Name, part.FileName(), name)
			err = j.decode(spec.Name, part, func(text io.Reader) (err error) {
				submission, err = intake.Problem(j.Kinds, spec, spec.Name, text)
				return err
			})
		case name == "start" && previous == "file":
			file := cmp.Or(part.FileName(), name)
			err = j.decode(file, part, func(text io.Reader) (err error) {
				submission.Start, err = intake.Start(submission.Instance, file, text)
				return err
			})
		default:
			err = errForm
		}
		if err != nil {
			return submission, err
		}
		previous = part.FormName()
	}
}

func (j *jobRoutes) decode(name string, raw io.Reader, parse func(text io.Reader) error) error {
	text, err := input.Decode(name, raw, j.MaxDecompressed)
	if err != nil {
		return err
	}
	defer text.Close()
	return parse(text)
}

// readSpec refuses unknown fields: a misspelt time limit must not mean no limit.
func readSpec(part io.Reader) (spec client.Spec, err error) {
	text, err := io.ReadAll(io.LimitReader(part, maxSpec+1))
	if err != nil || len(text) > maxSpec {
		return spec, errorf(client.CodeInvalidRequest, "the spec must be JSON of at most %d bytes", maxSpec)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&spec); err != nil {
		return spec, errorf(client.CodeInvalidRequest, "read the spec: %v", err)
	}
	if len(bytes.TrimSpace(text[decoder.InputOffset():])) > 0 {
		return spec, errorf(client.CodeInvalidRequest, "the spec must be a single JSON object")
	}
	return spec, nil
}

// uploadBody ends a transfer that stalls, and remembers how a transfer failed.
type uploadBody struct {
	io.ReadCloser
	control *http.ResponseController
	err     error
}

func (b *uploadBody) Read(p []byte) (int, error) {
	_ = b.control.SetReadDeadline(time.Now().Add(stall))
	n, err := b.ReadCloser.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		b.err = err
		return n, err
	}
	// A deadline left standing would end the request while a large instance is being stored.
	_ = b.control.SetReadDeadline(time.Time{})
	return n, err
}

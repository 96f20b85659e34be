package client

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"os"
	"path/filepath"
)

// Submit sends a problem file as it is, compressed or not, and returns the job once the cluster has stored it.
// start is a solution file to begin from, or nil.
//
// Submit gives a spec without a Key a random one, so that its own retries never make a second job.
// A reader that cannot be read twice, such as a pipe, is first copied to a temporary file.
func (c *Client) Submit(ctx context.Context, spec Spec, file, start io.Reader) (Job, error) {
	if err := spec.Validate(); err != nil {
		return Job{}, &Error{Code: CodeInvalidRequest, Message: err.Error()}
	}
	if file == nil {
		return Job{}, &Error{Code: CodeInvalidRequest, Message: "there is no file to submit"}
	}
	if spec.Key == "" {
		spec.Key = rand.Text()
	}
	body, err := newUpload(spec, file, start)
	defer body.close()
	if err != nil {
		return Job{}, fmt.Errorf("prepare the upload: %w", err)
	}
	return fetch[Job](ctx, c, request{method: http.MethodPost, path: "/v1/jobs", upload: body})
}

// upload is a multipart body of known length that can be sent any number of times.
type upload struct {
	contentType string
	pieces      []*io.SectionReader
	temporary   []*os.File
}

func newUpload(spec Spec, file, start io.Reader) (*upload, error) {
	var framing bytes.Buffer
	form := multipart.NewWriter(&framing)
	u := &upload{contentType: form.FormDataContentType()}
	cut := func() {
		u.pieces = append(u.pieces, io.NewSectionReader(bytes.NewReader(bytes.Clone(framing.Bytes())), 0, int64(framing.Len())))
		framing.Reset()
	}
	add := func(field string, content io.Reader) error {
		name := field
		if named, ok := content.(interface{ Name() string }); ok {
			name = filepath.Base(named.Name())
		}
		if _, err := form.CreateFormFile(field, name); err != nil {
			return err
		}
		cut()
		piece, err := u.rereadable(content)
		u.pieces = append(u.pieces, piece)
		return err
	}

	text, err := json.Marshal(spec)
	if err == nil {
		err = form.WriteField("spec", string(text))
	}
	if err == nil {
		err = add("file", file)
	}
	if err == nil && start != nil {
		err = add("start", start)
	}
	err = errors.Join(err, form.Close())
	cut()
	return u, err
}

// rereadable returns the rest of a reader in a form that attempts can read independently of each other.
func (u *upload) rereadable(content io.Reader) (*io.SectionReader, error) {
	file, seekable := content.(interface {
		io.ReaderAt
		io.Seeker
	})
	if opened, ok := content.(*os.File); ok {
		info, err := opened.Stat()
		seekable = err == nil && info.Mode().IsRegular()
	}
	if seekable {
		from, fromErr := file.Seek(0, io.SeekCurrent)
		to, toErr := file.Seek(0, io.SeekEnd)
		return io.NewSectionReader(file, from, to-from), errors.Join(fromErr, toErr)
	}
	spool, err := os.CreateTemp("", "coppice-upload-")
	if err != nil {
		return nil, err
	}
	u.temporary = append(u.temporary, spool)
	// Where an open file can lose its name, not even a kill leaves it behind.
	_ = os.Remove(spool.Name())
	size, err := io.Copy(spool, content)
	return io.NewSectionReader(spool, 0, size), err
}

func (u *upload) close() {
	for _, spool := range u.temporary {
		_ = spool.Close()
		_ = os.Remove(spool.Name())
	}
}

func (u *upload) attach(r *http.Request) {
	r.Header.Set("Content-Type", u.contentType)
	// This lets the server refuse before the file travels.
	r.Header.Set("Expect", "100-continue")
	for _, piece := range u.pieces {
		r.ContentLength += piece.Size()
	}
	r.Body = u.open()
	r.GetBody = func() (io.ReadCloser, error) { return u.open(), nil }
}

func (u *upload) open() io.ReadCloser {
	readers := make([]io.Reader, len(u.pieces))
	for i, piece := range u.pieces {
		readers[i] = io.NewSectionReader(piece, 0, piece.Size())
	}
	return io.NopCloser(uploadReader{io.MultiReader(readers...)})
}

// uploadReader marks the errors of the user's own file, which must not pass for the network's.
type uploadReader struct{ io.Reader }

func (r uploadReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = &uploadError{err}
	}
	return n, err
}

type uploadError struct{ err error }

func (e *uploadError) Error() string { return "read the file to submit: " + e.err.Error() }
func (e *uploadError) Unwrap() error { return e.err }

package jobs

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/coppice-solver/coppice/shared/input"
)

// Catalog is the kinds that a program knows. Package kinds has the product's; tests bring their own.
type Catalog []Kind

// headSize is how much of a file Kind.Recognises sees. Comment headers in MIPLIB files run to a few kilobytes.
const headSize = 256 << 10

// Names lists the kinds by name.
func (c Catalog) Names() []string {
	names := make([]string, len(c))
	for i, kind := range c {
		names[i] = kind.Name()
	}
	return names
}

// Find returns the kind of the given name.
func (c Catalog) Find(name string) (Kind, error) {
	for _, kind := range c {
		if kind.Name() == name {
			return kind, nil
		}
	}
	return nil, fmt.Errorf("unknown kind %q; the kinds are %s", name, strings.Join(c.Names(), ", "))
}

// Read parses a file's decoded text as the named kind or, if kindName is empty, as the one kind that recognises it.
func (c Catalog) Read(kindName, fileName string, text io.Reader) (Kind, Instance, error) {
	buffered := bufio.NewReaderSize(text, headSize)
	head, err := buffered.Peek(headSize)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	var kind Kind
	if kindName == "" {
		kind, err = c.recognise(fileName, head)
	} else {
		kind, err = c.Find(kindName)
	}
	if err != nil {
		return nil, nil, err
	}
	instance, err := kind.Read(fileName, buffered)
	if err != nil {
		return nil, nil, err
	}
	return kind, instance, nil
}

func (c Catalog) recognise(fileName string, head []byte) (Kind, error) {
	var matches Catalog
	for _, kind := range c {
		if kind.Recognises(fileName, head) {
			matches = append(matches, kind)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(bytes.TrimSpace(head)) == 0:
		return nil, input.Errorf(fileName, 0, "the file is empty")
	case len(matches) == 0:
		return nil, input.Errorf(fileName, 0, "this looks like no file that Coppice reads; name its kind with --kind (%s)",
			strings.Join(c.Names(), ", "))
	}
	return nil, input.Errorf(fileName, 0, "this file suits several kinds; choose one with --kind (%s)",
		strings.Join(matches.Names(), ", "))
}

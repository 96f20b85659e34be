package plan

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"

	"go.yaml.in/yaml/v3"

	"github.com/coppice-solver/coppice/shared/input"
)

var (
	syntaxError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)
	// tabbed is an indentation with a tab in it. A list's dashes are part of it.
	tabbed = regexp.MustCompile(`(?m)^(?:- | )*-?\t(?:-[ \t]|[ \t])*`)
)

// parseYAML also takes the tabs that YAML forbids, unless the width of a tab decides what the file means.
func parseYAML(path string, content []byte) (root *yaml.Node, err error) {
	at := tabbed.FindIndex(content)
	if at == nil {
		return parseDocument(path, content)
	}
	for _, width := range []int{8, 4, 2} {
		reading, fault := parseDocument(path, tabbed.ReplaceAllFunc(content, func(indent []byte) []byte { return expand(indent, width) }))
		switch {
		case fault != nil:
			err = fault
		case root == nil:
			root = reading
		case !alike(root, reading):
			return nil, input.Errorf(path, 1+bytes.Count(content[:at[0]], []byte("\n")),
				"the file is indented with both tabs and spaces, and its meaning depends on the width of a tab; use spaces")
		}
	}
	if root == nil {
		return nil, err
	}
	return root, nil
}

func expand(indent []byte, width int) (spaced []byte) {
	for _, b := range indent {
		if b == '\t' {
			spaced = append(spaced, bytes.Repeat([]byte(" "), width-len(spaced)%width)...)
		} else {
			spaced = append(spaced, b)
		}
	}
	return spaced
}

func alike(a, b *yaml.Node) bool {
	return a.Kind == b.Kind && a.Value == b.Value && slices.EqualFunc(a.Content, b.Content, alike)
}

func parseDocument(path string, content []byte) (*yaml.Node, error) {
	var document, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	err := decoder.Decode(&document)
	if errors.Is(err, io.EOF) {
		return nil, input.Errorf(path, 0, "the file is empty")
	}
	if err == nil {
		if err = decoder.Decode(&second); errors.Is(err, io.EOF) || err == nil && second.Content[0].Tag == "!!null" {
			return document.Content[0], nil
		}
	}
	if err == nil {
		return nil, input.Errorf(path, second.Line, "a campaign file holds one YAML document")
	}
	line, message := 0, err.Error()
	if match := syntaxError.FindStringSubmatch(message); match != nil {
		line, _ = strconv.Atoi(match[1])
		message = match[2]
	}
	return nil, input.Errorf(path, line, "this is not valid YAML: %s", message)
}

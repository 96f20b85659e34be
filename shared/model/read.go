package model

import (
	"bytes"
	"io"
	"regexp"

	"github.com/coppice-solver/coppice/shared/input"
)

// A format shows in the first line that is no comment.
var (
	mpsOpening = regexp.MustCompile(`(?i)^(NAME|ROWS|OBJSENSE?|OBJNAME|ENDATA)(\s|$)`)
	lpOpening  = regexp.MustCompile(`(?i)^((min|max)(imi[sz]e|imum)?|subject\s+to|such\s+that|s\.?t\.?)([\s:+\\-]|$)`)

	// Other files may open with "NAME" or "max", so Recognises asks for a second sign.
	mpsProof = regexp.MustCompile(`(?im)^[ \t]*(ROWS|ENDATA)[ \t]*([*$].*)?$`)
	lpProof  = regexp.MustCompile(`(?im)[<>]=?\s*[-+.\d]|\+\s*([\d.]+\s+)?[a-z_]|^[ \t]*(end|subject to|s\.?t\.?|bounds)[ \t]*$`)

	pulpSense   = regexp.MustCompile(`(?i)^\*\s*SENSE\s*:\s*Max`)
	gurobiMark  = regexp.MustCompile(`(?i)^\\\s*LP\s+format\W+for\s+model\s+browsing`)
	xpressMark  = regexp.MustCompile(`(?i)^.\s*FICO\s+Xpress\s`)
	problemName = regexp.MustCompile(`(?i)^\\\s*Problem name\s*:(.*)`)
)

// preamble is the comments at the top of a file, and the first line after them.
type preamble struct {
	opening []byte // nil if there is no such line
	name    string
	// maximizeLine is the line of PuLP's comment that asks for maximising, or 0.
	maximizeLine int
	// byGurobi and byXpress say that the file has the comment with which that solver opens its files.
	byGurobi, byXpress bool
}

// readPreamble leaves lines before the opening.
func readPreamble(lines *input.Lines) preamble {
	var p preamble
	for lines.Next() {
		line := bytes.TrimSpace(lines.Bytes())
		switch {
		case len(line) == 0:
		case line[0] != '*' && line[0] != '\\':
			p.opening = line
			lines.Back()
			return p
		case pulpSense.Match(line):
			p.maximizeLine = lines.Number()
		case gurobiMark.Match(line):
			p.byGurobi = true
		case xpressMark.Match(line):
			p.byXpress = true
		case problemName.Match(line):
			p.name = string(bytes.TrimSpace(problemName.FindSubmatch(line)[1]))
		}
	}
	return p
}

// Recognises reports whether decoded text that begins with head is MPS or LP, or has a name that says so.
func Recognises(name string, head []byte) bool {
	if ending := input.Ending(name); ending == ".mps" || ending == ".lp" {
		return true
	}
	opening := readPreamble(input.NewLines(name, bytes.NewReader(head))).opening
	return (mpsOpening.Match(opening) && mpsProof.Match(head)) || (lpOpening.Match(opening) && lpProof.Match(head))
}

// Read parses decoded text (see package input) as MPS or LP, whichever it is, and reads the stream to its end.
// Its errors are of type *input.Error. docs/formats.md lists the conventions.
func Read(name string, text io.Reader) (*Model, error) {
	lines := input.NewLines(name, text)
	m, err := read(lines)
	if err := lines.Finish(err); err != nil {
		return nil, err
	}
	return m, nil
}

func read(lines *input.Lines) (*Model, error) {
	top, ending := readPreamble(lines), input.Ending(lines.Name())
	switch {
	case top.opening == nil:
		return nil, lines.Errorf("the file is empty, or holds only comments")
	case mpsOpening.Match(top.opening):
		return readMPS(lines, top)
	case lpOpening.Match(top.opening), ending == ".lp":
		return readLP(lines, top)
	case ending == ".mps":
		return readMPS(lines, top)
	}
	return nil, lines.Errorf("this is neither an MPS file, which starts with NAME or ROWS, nor an LP file, "+
		"which starts with Minimize or Maximize: found %s", input.Quote(top.opening))
}

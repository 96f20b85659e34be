package tdo

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/coppice-solver/coppice/shared/input"
)

// The sections of a file.
const (
	yardRows = iota
	blockRows
	trackRows
	segmentRows
	parameterRows
)

// heading is a column as the competition calls it, with the words by which a header may be known.
type heading struct {
	name, words string
	numeric     bool
}

var layout = [...]struct {
	title   string
	columns []heading
}{
	yardRows: {"Network Nodes", []heading{{"Node", "node yard", false}, {"BlockSwap Cost", "swap cost", true}}},
	blockRows: {"Blocks", []heading{
		{"BlockID", "block id", false}, {"Origin", "origin from", false}, {"Destination", "destination", false},
		{"# of Cars", "car", true}, {"Total Length (Feet)", "length feet", true}, {"Total Tonnage (Tons)", "ton weight", true},
	}},
	trackRows: {"Network", []heading{
		{"Origin", "origin from node", false}, {"Destination", "destination node", false}, {"Distance", "distance miles", true},
		{"Max Train Length(Feet)", "length feet", true}, {"Max Tonnage (Tons)", "ton weight", true}, {"Max # of Trains", "trains", true},
	}},
	segmentRows:   {"Crew Segments", []heading{{"Node1", "node yard origin", false}, {"Node2", "node yard destination", false}}},
	parameterRows: {"Parameters", []heading{{"Parameters", "parameter name", false}, {"Values", "value", true}}},
}

// row has a cell for each column of its section, in the order of layout.
type row struct {
	section, line int
	cells         []string
}

// sheet is a file cut into cells. After the first fault, which it keeps, its methods return harmless values.
type sheet struct {
	name      string
	separator rune
	rows      [len(layout)][]row
	notation
	err error
}

func (s *sheet) fail(line int, format string, args ...any) {
	if s.err == nil {
		s.err = input.Errorf(s.name, line, format, args...)
	}
}

// letters drops the case, spaces and signs in which copies of a name differ.
func letters(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, text)
}

// firstTitle matches a section's title, any notes below it, and its header up to its first separator.
var firstTitle = regexp.MustCompile(`(?im)^[ \t",;|]*(?:network(?:[ _]*nodes)?|blocks|crew[ _]*segments|parameters)[ \t",;|]*\n` +
	`(?:[^\n\t,;|]*[ \t",;|]*\n)*[ \t",;|]*[^\n\t,;|]+([\t,;|])`)

func recognises(_ string, head []byte) bool {
	for _, title := range firstTitle.FindAll(head, len(layout)) {
		if name := letters(string(title)); strings.HasPrefix(name, "networknodes") || strings.HasPrefix(name, "crewsegments") {
			return true
		}
	}
	return false
}

// cut fills the rows. Whatever stands above the first section is a caption.
func (s *sheet) cut(text []byte) {
	at := firstTitle.FindSubmatchIndex(text)
	if at == nil {
		s.fail(0, "there is no section such as %q, with a header below it whose cells are separated by semicolons, commas or tabs", layout[0].title)
		return
	}
	s.separator = rune(text[at[2]])
	// A space after a closing quote would hide that quote from the CSV reader.
	padding := regexp.MustCompile(`(?m)"(?: +([` + string(s.separator) + `])|[ \t]+$)`)
	records, above := csv.NewReader(bytes.NewReader(padding.ReplaceAll(text[at[0]:], []byte(`"$1`)))), bytes.Count(text[:at[0]], []byte("\n"))
	records.Comma, records.FieldsPerRecord, records.TrimLeadingSpace, records.LazyQuotes = s.separator, -1, s.separator != '\t', true
	section, seen := -1, [len(layout)]bool{}
	var header []string
	var places []int
	for s.err == nil {
		cells, err := records.Read()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			s.fail(0, "%w", err)
			return
		}
		line, _ := records.FieldPos(0)
		line += above
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(cell)
			if strings.Contains(cells[i], "\n") && strings.ContainsAny(cell, `"`+string(s.separator)) {
				s.fail(line, "the cell %s runs over the end of its line; look at its quotes", input.Quote(cell))
			}
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		switch title := titleOf(cells); {
		case len(cells) == 0:
		case title >= 0 && seen[title]:
			s.fail(line, "the section %q comes twice", layout[title].title)
		case title >= 0:
			section, seen[title], header = title, true, nil
		case section < 0:
			s.fail(line, "this row mixes separators")
		case len(cells) == 1 && (header == nil || strings.HasPrefix(cells[0], "#")): // a note
		case header == nil:
			header, places = cells, s.columns(section, line, cells)
		case len(cells) > len(header) && s.separator == ',':
			s.fail(line, "this row has %d cells and its header has %d; where commas separate cells, a number with a comma needs quotes",
				len(cells), len(header))
		case len(cells) > len(header):
			s.fail(line, "this row has %d cells and its header has %d", len(cells), len(header))
		default:
			r := row{section: section, line: line}
			for i, place := range places {
				if place >= len(cells) || cells[place] == "" {
					s.fail(line, "the cell for %q is empty", layout[section].columns[i].name)
					return
				}
				r.cells = append(r.cells, cells[place])
			}
			s.rows[section] = append(s.rows[section], r)
		}
	}
	if missing := slices.Index(seen[:], false); missing >= 0 {
		s.fail(0, "the section %q is missing", layout[missing].title)
	}
}

// titleOf returns the section that a row opens, or -1.
func titleOf(cells []string) int {
	if len(cells) > 0 && slices.IndexFunc(cells, func(cell string) bool { return cell != "" }) == len(cells)-1 {
		for section := range layout {
			if letters(cells[len(cells)-1]) == letters(layout[section].title) {
				return section
			}
		}
	}
	return -1
}

// columns finds the place of each of a section's columns in its header: by the usual name, or else by a word.
func (s *sheet) columns(section, line int, header []string) (places []int) {
	names := make([]string, len(header))
	for i, cell := range header {
		names[i] = letters(cell)
	}
	for _, column := range layout[section].columns {
		at := slices.Index(names, letters(column.name))
		places = append(places, at)
		if at >= 0 {
			names[at] = ""
		}
	}
	for i, column := range layout[section].columns {
		for word := range strings.FieldsSeq(column.words) {
			if at := slices.IndexFunc(names, func(name string) bool { return strings.Contains(name, word) }); at >= 0 && places[i] < 0 {
				places[i], names[at] = at, ""
			}
		}
		if places[i] < 0 {
			s.fail(line, "the header of the section %q has no column %q", layout[section].title, column.name)
		}
	}
	return places
}

package tdo

import (
	"io"
	"slices"

	"github.com/coppice-solver/coppice/shared/input"
)

// parameter is a row of the last section. It sets either a price or a limit.
type parameter struct {
	name  string
	price *float64
	limit *int
}

func (p *Problem) parameters() []parameter {
	return []parameter{
		{"Crew Imbalance Penalty per imbalance", &p.CrewImbalance, nil},
		{"Train Imbalance Penalty per imbalance", &p.TrainImbalance, nil},
		{"Train travel cost per mile", &p.TrainMile, nil},
		{"Car travel cost per mile", &p.CarMile, nil},
		{"Cost per work event", &p.WorkEvent, nil},
		{"Maximum Blocks per train", nil, &p.MaxBlocks},
		{"Maximum Block swaps per block", nil, &p.MaxSwaps},
		{"Maximum intermediate work events per train", nil, &p.MaxEvents},
		{"Train start Cost", &p.TrainStart, nil},
		{"Missed cost per railcar", &p.MissedCar, nil},
	}
}

func read(name string, text io.Reader) (*Problem, error) {
	data, err := io.ReadAll(text)
	if err != nil {
		return nil, err
	}
	s, p := &sheet{name: name}, &Problem{}
	s.cut(data)
	if s.err != nil {
		return nil, s.err
	}
	s.survey()
	yards := s.names(yardRows, "yard")
	ends := func(r row, i int) (ends [2]int32) {
		for side, name := range r.cells[i : i+2] {
			v, known := yards[name]
			ends[side] = int32(v)
			if !known {
				s.fail(r.line, "yard %s is not in the section %q", input.Quote(name), layout[yardRows].title)
			}
		}
		return ends
	}
	// pair is ends for two different yards in either order.
	pair := func(r row) (inOrder, sorted [2]int32) {
		e := ends(r, 0)
		if e[0] == e[1] {
			s.fail(r.line, "both ends are the yard %s", input.Quote(r.cells[0]))
		}
		return e, [2]int32{min(e[0], e[1]), max(e[0], e[1])}
	}
	for _, r := range s.rows[yardRows] {
		p.Yards = append(p.Yards, Yard{r.cells[0], s.number(r, 1, largest)})
	}
	s.names(blockRows, "block")
	for _, r := range s.rows[blockRows] {
		e := ends(r, 1)
		p.Blocks = append(p.Blocks, Block{r.cells[0], e[0], e[1], s.whole(r, 3, 1e9), s.grains(r, 4, largest), s.grains(r, 5, largest)})
	}
	lines := map[[2]int32]int{}
	for _, r := range s.rows[trackRows] {
		e, key := pair(r)
		if lines[key] > 0 {
			s.fail(r.line, "line %d has a track between these yards already; a track runs both ways, so give each pair one row", lines[key])
		}
		lines[key] = r.line
		p.Tracks = append(p.Tracks, Track{e, s.grains(r, 2, longest), s.grains(r, 3, largest), s.grains(r, 4, largest), s.whole(r, 5, largest)})
	}
	clear(lines)
	for _, r := range s.rows[segmentRows] {
		// A segment is nothing but its two ends, so a second mention adds nothing.
		if e, key := pair(r); lines[key] == 0 {
			lines[key] = r.line
			p.Segments = append(p.Segments, e)
		}
	}
	s.fill(p.parameters())
	if s.err != nil {
		return nil, s.err
	}
	return p, nil
}

// names returns the place of each name in the first column of a section.
func (s *sheet) names(section int, noun string) map[string]int {
	places := map[string]int{}
	for i, r := range s.rows[section] {
		if first, twice := places[r.cells[0]]; twice {
			s.fail(r.line, "%s %s is on line %d already", noun, input.Quote(r.cells[0]), s.rows[section][first].line)
		}
		places[r.cells[0]] = i
	}
	return places
}

func (s *sheet) fill(parameters []parameter) {
	lines := make([]int, len(parameters))
	for _, r := range s.rows[parameterRows] {
		at := slices.IndexFunc(parameters, func(p parameter) bool { return letters(p.name) == letters(r.cells[0]) })
		switch {
		case at < 0:
			s.fail(r.line, "there is no parameter %s", input.Quote(r.cells[0]))
			return
		case lines[at] > 0:
			s.fail(r.line, "the parameter %q is on line %d already", parameters[at].name, lines[at])
		case parameters[at].price != nil:
			*parameters[at].price = s.number(r, 1, largest)
		default:
			*parameters[at].limit = s.whole(r, 1, largest)
		}
		lines[at] = r.line
	}
	if at := slices.Index(lines, 0); at >= 0 {
		s.fail(0, "the parameter %q is missing", parameters[at].name)
	}
}

package hap

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/model"
	"github.com/coppice-solver/coppice/shared/wire"
)

// compact is branch and cut on the model with an area for each root. Cuts take the place of its flows.
type compact struct {
	*solver
	rooted []rooted
}

func (s *solver) solveCompact(r *method.Run) (wire.Outcome, error) {
	if s.compact == nil {
		b := &method.Builder{}
		areas, err := s.assign(b)
		if err != nil {
			return wire.Outcome{}, err
		}
		m, c := b.Finish(), compact{s, areas}
		p := &bcp.Problem{Offset: m.Offset, Variables: m.NumCols(), Separate: c.separate, Round: c.round}
		for j, cost := range m.Cost {
			p.Terms = append(p.Terms, bcp.Term{Cost: cost, Upper: 1})
			if m.Type[j] == model.Integer {
				p.Terms[j].Priority = 1
			}
		}
		for _, area := range areas {
			p.Terms[area.columns[area.root]].Priority = 2
		}
		byRow := m.Transpose(m.NumRows())
		for i := range m.NumRows() {
			terms, values := byRow.Line(i)
			p.Rows = append(p.Rows, bcp.Row{Sum: bcp.Sum{Terms: terms, Values: values}, Lower: m.RowLower[i], Upper: m.RowUpper[i]})
		}
		s.compact = bcp.New(p)
	}
	return s.compact.Solve(r)
}

// above lists the vertices that are in an area by more than a value.
func (a rooted) above(x []float64, value float64) (vertices []int32) {
	for v, j := range a.columns {
		if j != none && x[j] > value {
			vertices = append(vertices, int32(v))
		}
	}
	return vertices
}

func (c compact) separate(p *bcp.Point) (cuts []bcp.Row) {
	for _, area := range c.rooted {
		for _, threshold := range []float64{0.01, 0.5} {
			cuts = append(cuts, c.connect(area, area.above(p.X, threshold))...)
		}
		// The LP's tolerance grows with the limit, so a whole area can be too heavy for the checker.
		if vertices := area.above(p.X, 0.5); p.Whole && c.gauge.load(vertices, none, none) > c.limit {
			cut := bcp.AtMost(float64(len(vertices) - 1))
			for _, v := range vertices {
				cut.Add(area.columns[v], 1)
			}
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// connect has a cut for each vertex that some others do not join to the root: if it is in the area, so is a neighbour
// of its component.
func (c compact) connect(area rooted, vertices []int32) (cuts []bcp.Row) {
	for len(vertices) > 0 {
		component, border := []int32{vertices[0]}, []int32(nil)
		for at := 0; at < len(component); at++ {
			for _, w := range c.neighbours[component[at]] {
				if !slices.Contains(vertices, w) {
					if j := area.columns[w]; j != none && !slices.Contains(border, j) {
						border = append(border, j)
					}
				} else if !slices.Contains(component, w) {
					component = append(component, w)
				}
			}
		}
		vertices = slices.DeleteFunc(vertices, func(v int32) bool { return slices.Contains(component, v) })
		for k := 0; k < len(component) && !slices.Contains(component, area.root); k++ {
			cut := bcp.Row{Sum: bcp.Sum{Terms: slices.Clone(border)}, Upper: inf}
			cut.Add(area.columns[component[k]], -1)
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

func (c compact) round(p *bcp.Point) error {
	if !p.Whole {
		return nil
	}
	var areas [][]int32
	for _, area := range c.rooted {
		vertices := area.above(p.X, 0.5)
		if !c.gauge.connected(vertices, none, none) || c.gauge.load(vertices, none, none) > c.limit {
			return nil
		}
		areas = append(areas, vertices)
	}
	return offerAreas(p.Run, areas)
}

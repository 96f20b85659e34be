package symmetry

import (
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/model"
)

// graph has a vertex for each column and then for each distinct row. An edge carries its coefficient.
type graph struct {
	model.Matrix
	columns int
	// colour numbers the vertices' labels from zero, without gaps.
	colour []int32
}

// label is what a symmetry must keep of a vertex, beside its edges.
type label struct {
	row                bool
	kind               model.VarType
	cost, lower, upper float64
}

func newGraph(m *model.Model) *graph {
	g := &graph{columns: m.NumCols()}
	colours := map[label]int32{}
	addVertex := func(l label) {
		colour, known := colours[l]
		if !known {
			colour = int32(len(colours))
			colours[l] = colour
		}
		g.colour = append(g.colour, colour)
	}
	for j := range g.columns {
		addVertex(label{kind: m.Type[j], cost: m.Cost[j], lower: m.Lower[j], upper: m.Upper[j]})
	}
	rows, labels := distinctRows(m)
	for _, l := range labels {
		addVertex(l)
	}
	g.Matrix = rows.Transpose(g.columns)
	for p := range g.Index {
		g.Index[p] += int32(g.columns)
	}
	for _, end := range rows.Start[1:] {
		g.Start = append(g.Start, int32(len(g.Index))+end)
	}
	g.Index, g.Value = append(g.Index, rows.Index...), append(g.Value, rows.Value...)
	return g
}

// distinctRows returns each row once, with a sign that does not depend on how it was written.
func distinctRows(m *model.Model) (model.Matrix, []label) {
	all := m.Transpose(m.NumRows())
	rows := model.Matrix{Start: []int32{0}, Index: all.Index[:0], Value: all.Value[:0]} // compacted in place
	var labels []label
	byHash := make(map[uint64]int, m.NumRows())
	for i := range m.NumRows() {
		index, value := all.Line(i)
		l := label{row: true, lower: m.RowLower[i], upper: m.RowUpper[i]}
		if needsNegating(l, value) {
			l.lower, l.upper = -l.upper, -l.lower
			for p := range value {
				value[p] = -value[p]
			}
		}
		hash := mix(hashOf(l.lower), hashOf(l.upper))
		for p, j := range index {
			hash = mix(hash+uint64(j), math.Float64bits(value[p]))
		}
		if k, seen := byHash[hash]; seen {
			otherIndex, otherValue := rows.Line(k)
			if labels[k] == l && slices.Equal(index, otherIndex) && slices.Equal(value, otherValue) {
				continue
			}
		}
		byHash[hash] = len(labels)
		labels = append(labels, l)
		rows.Index, rows.Value = append(rows.Index, index...), append(rows.Value, value...)
		rows.Start = append(rows.Start, int32(len(rows.Index)))
	}
	return rows, labels
}

// needsNegating decides by the sides, and then by the coefficients. A row such as x - y = 0 stays as it is written, so
// a symmetry that negates it is missed.
func needsNegating(l label, value []float64) bool {
	if l.upper != -l.lower {
		return l.upper < -l.lower
	}
	var plain, negated uint64
	for _, a := range value {
		plain += hashOf(a)
		negated += hashOf(-a)
	}
	return negated < plain
}

// mix hashes two words, with the constants of SplitMix64. A collision can cost time or a symmetry, but admits no wrong one.
func mix(a, b uint64) uint64 {
	h := a*0x9e3779b97f4a7c15 + b
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

func hashOf(value float64) uint64 {
	if value == 0 {
		return 0 // of either sign
	}
	return mix(1, math.Float64bits(value))
}

// verifier checks permutations of the vertices against the model's own numbers.
type verifier struct {
	graph  *graph
	budget *budget
	// Between calls, image is the identity and entry is zero.
	image []int32
	entry []float64
}

func newVerifier(g *graph, b *budget) *verifier {
	return &verifier{graph: g, budget: b, image: identity(len(g.colour)), entry: make([]float64, len(g.colour))}
}

func (c *verifier) isAutomorphism(p Permutation) bool {
	if !slices.Equal(p.From, slices.Sorted(slices.Values(p.To))) {
		return false
	}
	for k, v := range p.From {
		c.image[v] = p.To[k]
	}
	broken := slices.ContainsFunc(p.From, c.differsFromImage)
	for _, v := range p.From {
		c.image[v] = v
	}
	return !broken
}

func (c *verifier) differsFromImage(v int32) bool {
	index, value := c.graph.Line(int(v))
	imageIndex, imageValue := c.graph.Line(int(c.image[v]))
	if c.graph.colour[v] != c.graph.colour[c.image[v]] || len(index) != len(imageIndex) {
		return true
	}
	c.budget.spend(len(index))
	for p, u := range imageIndex {
		c.entry[u] = imageValue[p]
	}
	differs := false
	for p, u := range index {
		differs = differs || c.entry[c.image[u]] != value[p]
	}
	for _, u := range imageIndex {
		c.entry[u] = 0
	}
	return differs
}

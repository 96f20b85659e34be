package method

import (
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/shared/model"
)

// Builder makes a MIP from columns and rows in any order. The zero value is an empty model without names.
type Builder struct {
	// Named makes it give names, which a file needs. Each is a stem and indices, and the caller keeps them apart.
	Named bool
	model.Model
	rows, cols []int32
	values     []float64
}

func (b *Builder) name(names *[]string, stem string, indices []int) {
	if b.Named {
		parts := []string{stem}
		for _, i := range indices {
			parts = append(parts, strconv.Itoa(i))
		}
		*names = append(*names, strings.Join(parts, "_"))
	}
}

// Column adds a variable from zero to upper, and returns its index.
func (b *Builder) Column(t model.VarType, cost, upper float64, stem string, indices ...int) int32 {
	b.name(&b.ColNames, stem, indices)
	b.Cost = append(b.Cost, cost)
	b.Lower = append(b.Lower, 0)
	b.Upper = append(b.Upper, upper)
	b.Type = append(b.Type, t)
	return int32(b.NumCols() - 1)
}

// Row adds a constraint without entries, and returns its index.
func (b *Builder) Row(lower, upper float64, stem string, indices ...int) int32 {
	b.name(&b.RowNames, stem, indices)
	b.RowLower = append(b.RowLower, lower)
	b.RowUpper = append(b.RowUpper, upper)
	return int32(b.NumRows() - 1)
}

// Add adds to the entry of a column in a row.
func (b *Builder) Add(row, col int32, value float64) {
	b.rows = append(b.rows, row)
	b.cols = append(b.cols, col)
	b.values = append(b.values, value)
}

// Finish returns the model. The builder is of no more use.
func (b *Builder) Finish() *model.Model {
	// Each entry is a line of its own, so that transposing sorts them by column.
	single := model.Matrix{Start: make([]int32, len(b.cols)+1), Index: b.cols, Value: b.values}
	for p := range single.Start {
		single.Start[p] = int32(p)
	}
	sorted, sum := single.Transpose(b.NumCols()), make([]float64, b.NumRows())
	b.Matrix = model.Matrix{Start: []int32{0}}
	for j := range b.NumCols() {
		entries, values := sorted.Line(j)
		for k, p := range entries {
			sum[b.rows[p]] += values[k]
		}
		for _, p := range entries {
			if i := b.rows[p]; sum[i] != 0 {
				b.Index = append(b.Index, i)
				b.Value = append(b.Value, sum[i])
				sum[i] = 0
			}
		}
		b.Start = append(b.Start, int32(len(b.Index)))
	}
	return &b.Model
}

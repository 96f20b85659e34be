package cconfl

import (
	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// statePatterns generates a column for each set of customers that fits a facility.
func (f *formulation) statePatterns() {
	c := f.stated
	for i := range int32(len(f.Facilities)) {
		c.Rows = append(c.Rows, bcp.Tie(f.open+i, f.used+i))
		c.Blocks = append(c.Blocks, 1)
	}
	c.Variables, c.Ceiling, c.Separate, c.Price = int(f.used), f.ceiling, f.connect, f.price
}

func (f *formulation) column(i int, customers []int32) bcp.Column {
	column := bcp.Column{Block: i}
	column.Add(f.used+int32(i), 1)
	for _, k := range customers {
		column.Add(f.assignment(i, k), 1)
		column.Cost += f.cost[k][i]
	}
	return column
}

func (f *formulation) price(p *bcp.Point, prices []float64, _ bool) (columns []bcp.Column, least []float64) {
	least = make([]float64, len(f.Facilities))
	for i, facility := range f.Facilities {
		if p.Upper[f.open+int32(i)] == 0 {
			continue
		}
		profit, taken := f.pack(i, facility.Capacity, func(k int) float64 {
			if t := f.assignment(i, int32(k)); p.Upper[t] > 0 {
				return prices[t] - f.cost[k][i]
			}
			return 0
		})
		least[i] = -profit - prices[f.used+int32(i)]
		if least[i] < 0 && len(taken) > 0 {
			columns = append(columns, f.column(i, taken))
		}
	}
	return columns, least
}

func (f *formulation) supply(r *method.Run) error {
	solution, err := method.Improved[Solution](r, &f.supplied)
	if solution == nil || err != nil {
		return err
	}
	customers := make([][]int32, len(f.Facilities))
	for k, i := range f.load(solution).at {
		if i != nowhere {
			customers[i] = append(customers[i], int32(k))
		}
	}
	for i, list := range customers {
		if len(list) > 0 {
			f.engine.Supply([]bcp.Column{f.column(i, list)})
		}
	}
	return nil
}

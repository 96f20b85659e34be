package cuts

import (
	"math"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// VariableBound says that a side is at least Base + Slope·z, for a binary column z.
type VariableBound struct {
	Binary      int32
	Base, Slope float64
}

func (v VariableBound) at(x []float64) float64 { return v.Base + v.Slope*x[v.Binary] }

// VariableBounds has the variable bounds of the columns that are not binary.
type VariableBounds struct {
	// bySide lists them, and sides the sides that have some.
	bySide [][]VariableBound
	sides  []domain.Side
}

// NewVariableBounds makes the variable bounds that implications amount to under a domain's global bounds.
func NewVariableBounds(d *domain.Domain, columns int, implications []domain.Implication) *VariableBounds {
	type key struct {
		side   domain.Side
		binary int32
	}
	// bounds has a side's bound for each value of the binary.
	bounds, order := map[key][2]float64{}, []key(nil)
	for _, implication := range implications {
		k := key{implication.Then.Side, implication.If.Col()}
		pair, known := bounds[k]
		if !known {
			global := d.GlobalLower(k.side.Col())
			if k.side.Sign() < 0 {
				global = -d.GlobalUpper(k.side.Col())
			}
			pair, order = [2]float64{global, global}, append(order, k)
		}
		value := 0
		if implication.If.Sign() > 0 {
			value = 1
		}
		pair[value] = max(pair[value], implication.Then.Value)
		bounds[k] = pair
	}
	v := &VariableBounds{bySide: make([][]VariableBound, 2*columns)}
	for _, k := range order {
		pair := bounds[k]
		if slope := pair[1] - pair[0]; d.Binary(k.binary) && math.Abs(slope) > tolerance && math.Abs(slope) < inf {
			if len(v.bySide[k.side]) == 0 {
				v.sides = append(v.sides, k.side)
			}
			// The subtraction's rounding is made up for in the slope, where it leaves the bound at zero as it is.
			if pair[0] != 0 {
				slope -= domain.Roundoff * math.Abs(slope)
			}
			v.bySide[k.side] = append(v.bySide[k.side], VariableBound{Binary: k.binary, Base: pair[0], Slope: slope})
		}
	}
	return v
}

// nearestBounds has, for the lower and the upper side of a column, the distance from the point to the nearest bound, and that
// bound if it is a variable one. A variable bound wins a tie.
type nearestBounds struct {
	distance [2]float64
	variable [2]*VariableBound
}

func (c *Context) findNearestBounds() {
	c.nearest = c.nearest[:0]
	for j, x := range c.X {
		c.nearest = append(c.nearest, nearestBounds{distance: [2]float64{max(x-c.Lower[j], 0), max(c.Upper[j]-x, 0)}})
	}
	for _, side := range c.VariableBounds.sides {
		nearest, list := &c.nearest[side.Col()], c.VariableBounds.bySide[side]
		best, value := nearest.distance[side&1]+tolerance, side.Sign()*c.X[side.Col()]
		for k := range list {
			bound := &list[k]
			if c.Lower[bound.Binary] == c.Upper[bound.Binary] {
				continue
			}
			// Of two that are as near, the one on a fractional binary can give a cut.
			distance := max(value-bound.at(c.X), 0)
			rank := distance
			if domain.Fractional(c.X[bound.Binary]) {
				rank -= tolerance
			}
			if rank < best {
				best, nearest.distance[side&1], nearest.variable[side&1] = rank, distance, bound
			}
		}
		c.Work += int64(2 * len(list))
	}
}

// impliedBounds finds the variable bounds that the point violates.
type impliedBounds struct{}

func (impliedBounds) Name() string { return "implied bound" }

func (impliedBounds) Separate(c *Context, _ int64) {
	for _, side := range c.VariableBounds.sides {
		for _, bound := range c.VariableBounds.bySide[side] {
			if side.Sign()*c.X[side.Col()] < bound.at(c.X)-tolerance {
				c.cut.add(side.Col(), -side.Sign())
				c.cut.add(bound.Binary, bound.Slope)
				c.finish(tracked{value: -bound.Base}, c.origin)
			}
		}
	}
}

// AppendImplications appends what the two values of the binary in a row of two columns imply for the other.
func AppendImplications(list []domain.Implication, row *Row, d *domain.Domain) []domain.Implication {
	binary := 0
	if !d.Binary(row.Index[0]) {
		binary = 1
	}
	z, x, a := row.Index[binary], row.Index[1-binary], row.Value[1-binary]
	for value, literal := range [2]domain.Side{domain.UpperSide(z), domain.LowerSide(z)} {
		shift := row.Value[binary] * float64(value)
		for _, side := range [2]struct{ sign, least float64 }{{1, row.Lower}, {-1, -row.Upper}} {
			// sign·a·x >= least - sign·shift
			if side.least > -inf {
				bound := (side.least - side.sign*shift) / math.Abs(a)
				bound -= domain.Roundoff * (math.Abs(side.least) + math.Abs(shift)) / math.Abs(a)
				list = append(list, domain.Implication{If: literal, Then: domain.Bound{Side: domain.SideOf(x, side.sign*a), Value: bound}})
			}
		}
	}
	return list
}

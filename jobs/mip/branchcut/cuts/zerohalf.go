package cuts

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

const (
	// maxParityRows and maxParityColumns bound the system modulo 2.
	maxParityRows, maxParityColumns = 1500, 1500
	// mostHalfSlack is the total slack up to which a sum gives a cut worth having. At 1 the violation is zero.
	mostHalfSlack = 0.9
	// maxZeroHalf is how many sums one round tries.
	maxZeroHalf = 100
)

// zeroHalf looks for rows of whole coefficients whose sum is even in the columns that are off their bounds, and odd on the right.
// Half of it rounds to a violated cut (Caprara and Fischetti, 1996). It finds them by elimination modulo 2 (Koster, Zymolka and
// Kutschka, 2009).
type zeroHalf struct {
	// columns are those off their bounds, the farthest first, and place has each one's index there plus one.
	columns, place []int32
	rows           []parityRow
	// system has, for each row, its odd columns and then the rows that it is the sum of.
	system bitMatrix
	tried  map[uint64]bool
}

type parityRow struct {
	// row and sign are the LP's row that this one began as.
	row   int32
	sign  float64
	slack float64
	odd   bool
	pivot bool
}

func (*zeroHalf) Name() string { return "zero-half" }

func (c *Context) plainDistance(j int32) float64 { return min(c.X[j]-c.Lower[j], c.Upper[j]-c.X[j]) }

func isOdd(whole float64) bool { return int64(whole)&1 != 0 }

func (z *zeroHalf) Separate(c *Context, limit int64) {
	began := c.Work
	z.build(c)
	z.tried = map[uint64]bool{}
	for column := range z.columns {
		if c.Work > limit {
			break
		}
		z.eliminate(c, column)
	}
	for r := range z.rows {
		if len(z.tried) < maxZeroHalf && c.Work-limit < (limit-began)/2 {
			z.try(c, r)
		}
	}
}

func (z *zeroHalf) build(c *Context) {
	z.place = append(z.place[:0], make([]int32, len(c.X))...)
	z.columns, z.rows = z.columns[:0], z.rows[:0]
	for j := range int32(len(c.X)) {
		if c.Integer[j] && c.plainDistance(j) > tolerance {
			z.columns = append(z.columns, j)
		}
	}
	slices.SortStableFunc(z.columns, func(a, b int32) int { return cmp.Compare(c.plainDistance(b), c.plainDistance(a)) })
	z.columns = z.columns[:min(len(z.columns), maxParityColumns)]
	for p, j := range z.columns {
		z.place[j] = int32(p + 1)
	}
	for i := range int32(len(c.Rows)) {
		slack, upper := c.slack(i)
		if !c.Rows[i].Integral || slack > mostHalfSlack || !slices.ContainsFunc(c.Rows[i].Index, func(j int32) bool { return z.place[j] > 0 }) {
			continue
		}
		sign := -1.0
		if upper {
			sign = 1
		}
		z.rows = append(z.rows, parityRow{row: i, sign: sign, slack: max(slack, 0)})
	}
	slices.SortStableFunc(z.rows, func(a, b parityRow) int {
		return cmp.Or(cmp.Compare(math.Floor(a.slack/tolerance), math.Floor(b.slack/tolerance)), len(c.Rows[a.row].Index)-len(c.Rows[b.row].Index))
	})
	z.rows = z.rows[:min(len(z.rows), maxParityRows)]
	z.system.reset(len(z.rows), len(z.columns)+len(z.rows))
	for r := range z.rows {
		z.fill(c, r)
	}
}

func (z *zeroHalf) fill(c *Context, r int) {
	parity := &z.rows[r]
	row := c.Rows[parity.row]
	side := row.Lower
	if parity.sign > 0 {
		side = row.Upper
	}
	parity.odd = isOdd(math.Round(side))
	z.system.set(r, len(z.columns)+r)
	for p, j := range row.Index {
		if !isOdd(row.Value[p]) {
			continue
		}
		bound := c.Lower[j]
		if c.Upper[j]-c.X[j] < c.X[j]-c.Lower[j] {
			bound = c.Upper[j]
		}
		parity.odd = parity.odd != isOdd(bound)
		if z.place[j] > 0 {
			z.system.set(r, int(z.place[j]-1))
		}
	}
	c.Work += int64(3 * len(row.Index))
}

// eliminate makes a column even in all rows but one, if a tight row has it.
func (z *zeroHalf) eliminate(c *Context, column int) {
	pivot := -1
	for r := range z.rows {
		if !z.rows[r].pivot && z.rows[r].slack <= tolerance && z.system.has(r, column) {
			pivot = r
			break
		}
	}
	c.Work += int64(2 * len(z.rows))
	if pivot < 0 {
		return
	}
	z.rows[pivot].pivot = true
	from := z.system.row(pivot)
	for r := range z.rows {
		if r == pivot || !z.system.has(r, column) {
			continue
		}
		to := z.system.row(r)
		for w, set := range from {
			to[w] ^= set
		}
		z.rows[r].odd = z.rows[r].odd != z.rows[pivot].odd
		c.Work += int64(len(from))
	}
}

// try generates the cut of a sum, if that is odd and has little slack.
func (z *zeroHalf) try(c *Context, r int) {
	if !z.rows[r].odd {
		return
	}
	const mix = 0x9e3779b97f4a7c15
	slack, hash := z.rows[r].slack, uint64(0)
	c.order = c.order[:0]
	for word, set := range z.system.row(r) {
		for ; set != 0 && slack <= mostHalfSlack; set &= set - 1 {
			if p := 64*word + bits.TrailingZeros64(set); p < len(z.columns) {
				slack += c.plainDistance(z.columns[p])
			} else {
				c.order = append(c.order, p-len(z.columns))
				hash = (hash + uint64(p)) * mix
			}
		}
	}
	if slack > mostHalfSlack || z.tried[hash] {
		return
	}
	z.tried[hash] = true
	c.clearSum()
	for _, member := range c.order {
		c.addToSum(z.rows[member].row, z.rows[member].sign/2)
	}
	c.generate(1)
}

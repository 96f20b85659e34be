// Package branching holds the parts that every tree search needs: bound changes, pseudocosts, reduced-cost fixing and a
// depth-first driver. It knows nothing of tasks or of any LP solver.
package branching

const (
	// shortestDistance is the least distance that a gain is divided by. A tiny move says little about a whole step.
	shortestDistance = 0.05
	// priorGain keeps estimates positive, so that the most fractional column wins until a gain has been seen.
	priorGain = 1e-9
	// Score adds scoreShare of the mean pseudocost, and scoreFloor, to each side. A side that gains nothing then does not
	// hide what the other gains.
	scoreShare = 1e-3
	scoreFloor = 1e-12
)

// Direction is the way that a branch moves its column. It can index an array of two.
type Direction int

// The two directions.
const (
	Down Direction = iota
	Up
)

// Observations is a sum of gains per unit of distance, and their number.
type Observations struct{ Sum, Count float64 }

// Pseudocosts holds, for each column and direction, the mean rise of the dual bound per unit that a branch moved the
// column (Bénichou and others, 1971). The zero value is ready, and grows to the highest column that it has observed.
type Pseudocosts struct {
	columns [][2]Observations
	all     [2]Observations
}

// Grow makes room for so many columns, after which no call on them allocates.
func (p *Pseudocosts) Grow(columns int) {
	if missing := columns - len(p.columns); missing > 0 {
		p.columns = append(p.columns, make([][2]Observations, missing)...)
	}
}

// Observe records that moving a column by a distance raised the objective by a gain. A negative gain counts as zero,
// and one that is not finite is left out, as it would spoil every later estimate.
func (p *Pseudocosts) Observe(col int32, direction Direction, gain, distance float64) {
	if rate := max(gain, 0) / max(distance, shortestDistance); rate < inf {
		p.Merge(col, direction, Observations{Sum: rate, Count: 1})
	}
}

// Merge adds observations that were made elsewhere, such as in another slot.
func (p *Pseudocosts) Merge(col int32, direction Direction, more Observations) {
	p.Grow(int(col) + 1)
	for _, o := range [...]*Observations{&p.columns[col][direction], &p.all[direction]} {
		o.Sum += more.Sum
		o.Count += more.Count
	}
}

// Observed returns what is known of one side of a column.
func (p *Pseudocosts) Observed(col int32, direction Direction) Observations {
	if int(col) >= len(p.columns) {
		return Observations{}
	}
	return p.columns[col][direction]
}

// Reliable reports whether both sides of a column have been observed so often. Reliability branching (Achterberg, Koch
// and Martin, 2005) uses strong branching on the others.
func (p *Pseudocosts) Reliable(col int32, times int) bool {
	return min(p.Observed(col, Down).Count, p.Observed(col, Up).Count) >= float64(times)
}

// Estimate is the gain to expect from moving a column by a distance. A side that was never observed has the mean of all
// observations in its direction.
func (p *Pseudocosts) Estimate(col int32, direction Direction, distance float64) float64 {
	o := p.Observed(col, direction)
	if o.Count == 0 {
		o = p.all[direction]
	}
	return distance * (o.Sum + priorGain) / max(o.Count, 1)
}

// Score is the product score of a branching whose sides gain so much, whether estimated or found by strong branching.
func (p *Pseudocosts) Score(down, up float64) float64 {
	least := scoreFloor + scoreShare*(p.all[Down].Sum+p.all[Up].Sum)/max(p.all[Down].Count+p.all[Up].Count, 1)
	return (down + least) * (up + least)
}

package cuts

import (
	"cmp"
	"math"
	"slices"
)

const (
	// maxAge is how many selections in a row a cut may go unviolated before the pool drops it.
	maxAge = 30
	// softPoolEntries is the number of nonzeros above which cuts are dropped much sooner.
	softPoolEntries = 500_000
)

// Cut is a row that every solution which matters meets.
type Cut struct {
	Row
	// Origin names its separator or its family.
	Origin string
	// Finder is for the caller, to know which separator's cuts are chosen.
	Finder int
	// InLP keeps it from being selected or dropped.
	InLP bool
	// Required says that the model is not complete without it, so it is never dropped.
	Required bool

	norm float64
	hash uint64
	age  int
}

// NewCut returns the cut of a row whose indices rise.
func NewCut(row Row, origin string) *Cut {
	c := &Cut{Row: row, Origin: origin}
	for _, a := range row.Value {
		c.norm += a * a
	}
	c.norm = math.Sqrt(c.norm)
	// Cuts that differ by a positive factor have the same hash, unless rounding parts them.
	const mix, grain = 0x9e3779b97f4a7c15, 1e7
	for p, j := range row.Index {
		c.hash = (c.hash + uint64(j)<<32 + uint64(int64(math.Round(grain*row.Value[p]/c.norm)))) * mix
		c.hash ^= c.hash >> 29
	}
	return c
}

// Pool holds cuts until they have been of no use for a while.
type Pool struct {
	cuts    []*Cut
	byHash  map[uint64]*Cut
	entries int

	violated []scored
	dense    []float64
	// Work counts the entries that selection has touched.
	Work int64
}

type scored struct {
	*Cut
	score float64
}

// Len is the number of cuts.
func (p *Pool) Len() int { return len(p.cuts) }

// Add takes in a cut, unless it has a parallel one that is as strong, and reports whether it did.
func (p *Pool) Add(c *Cut) bool {
	if twin := p.byHash[c.hash]; twin != nil && !c.Required && twin.Upper/twin.norm <= c.Upper/c.norm+leastEfficacy {
		twin.age = 0
		return false
	}
	if p.byHash == nil {
		p.byHash = map[uint64]*Cut{}
	}
	p.byHash[c.hash] = c
	p.cuts = append(p.cuts, c)
	p.entries += len(c.Index)
	return true
}

// Selection says which of the violated cuts to take.
type Selection struct {
	// Most and MostEntries bound their number and their nonzeros.
	Most, MostEntries int
	// Parallelism is the largest cosine between two of them.
	Parallelism float64
	// Lower and Upper are the bounds at the node. A column at the bound from which it cannot relieve a cut is left out of the norm.
	Lower, Upper []float64
}

// Select returns the best cuts outside the LP that a point violates, and ages the others.
func (p *Pool) Select(x []float64, s Selection) []*Cut {
	p.findViolated(x, s)
	p.levelFamilies()
	slices.SortStableFunc(p.violated, func(a, b scored) int { return cmp.Compare(b.score, a.score) })
	if len(p.dense) < len(x) {
		p.dense = make([]float64, len(x))
	}
	// Far weaker cuts than the best would only burden the LP.
	const weakest = 0.02
	var chosen []*Cut
	entries := 0
	for _, c := range p.violated {
		if len(chosen) >= s.Most || entries > s.MostEntries || c.score < weakest*p.violated[0].score && !c.Required {
			break
		}
		if p.apart(c.Cut, chosen, s.Parallelism) {
			chosen = append(chosen, c.Cut)
			entries += len(c.Index)
			p.Work += int64(entries)
		}
	}
	return chosen
}

func (p *Pool) findViolated(x []float64, s Selection) {
	limit := maxAge
	if p.entries > softPoolEntries {
		limit /= 10
	}
	p.violated = p.violated[:0]
	p.cuts = slices.DeleteFunc(p.cuts, func(c *Cut) bool {
		if c.InLP {
			c.age = 0
			return false
		}
		p.Work += int64(len(c.Index) + 4)
		c.age++
		activity := c.Activity(x)
		violation := max(activity-c.Upper, c.Lower-activity)
		if violation > leastEfficacy*c.norm || c.Required && violation > tolerance/10 {
			p.violated = append(p.violated, scored{c, c.score(x, violation, s)})
			c.age = min(c.age, limit/2)
		}
		if c.age <= limit || c.Required {
			return false
		}
		p.entries -= len(c.Index)
		if p.byHash[c.hash] == c {
			delete(p.byHash, c.hash)
		}
		return true
	})
}

// levelFamilies brings the best scores of the cuts' families closer together. Their scores depend on the units of the columns that
// they use, and one family would crowd the others out.
func (p *Pool) levelFamilies() {
	best := map[string]float64{}
	for _, c := range p.violated {
		best[c.Origin] = max(best[c.Origin], c.score)
	}
	for k := range p.violated {
		c := &p.violated[k]
		c.score /= math.Sqrt(best[c.Origin])
	}
}

// score is the efficacy in the columns that can move to meet the cut, lowered for a long cut.
func (c *Cut) score(x []float64, violation float64, s Selection) float64 {
	norm, count := 0.0, 0
	for p, j := range c.Index {
		if a := c.Value[p]; a > 0 && x[j] > s.Lower[j]+tolerance || a < 0 && x[j] < s.Upper[j]-tolerance {
			norm += a * a
			count++
		}
	}
	if count == 0 {
		norm = c.norm * c.norm
	}
	return violation / math.Sqrt(norm) / math.Sqrt(float64(1+len(c.Index)))
}

// apart reports whether a cut's cosine with each of the others is within the limit.
func (p *Pool) apart(c *Cut, others []*Cut, limit float64) bool {
	for k, j := range c.Index {
		p.dense[j] = c.Value[k]
	}
	apart := !slices.ContainsFunc(others, func(other *Cut) bool { return other.Activity(p.dense) > limit*c.norm*other.norm })
	for _, j := range c.Index {
		p.dense[j] = 0
	}
	return apart
}

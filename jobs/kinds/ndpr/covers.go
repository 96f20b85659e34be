package ndpr

import (
	"cmp"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
)

// covers finds sets of items without which some pair has no walk, so that one of each must be bought.
//
// That is what a cut of the communication graph says of edges and relays. But there an edge counts again in every link
// that uses it, and here only once. The most violated cover is hard to find. So items are turned on greedily, those that
// the point uses most first, and each that would serve the pair goes into the cover. At a whole point that is exact.
type covers struct {
	*signal
	// support has the items that the point uses in part, and unused those that it does not use, the cheapest first.
	support, unused []int32
	base            []bool
	key             []float64
}

func newCovers(n *network) *covers {
	return &covers{signal: newSignal(n), key: make([]float64, len(n.cost))}
}

const (
	// A round makes at most so many tries, and ends when it has enough covers.
	mostTries, enoughCovers = 100, 25
	// heaviest is the most that the point may have of a cover that counts as violated.
	heaviest = 0.98
)

func (c *covers) separate(p *bcp.Point) (cuts []bcp.Row) {
	c.support, c.unused = c.support[:0], c.unused[:0]
	for item, value := range p.X[:len(c.cost)] {
		c.on[item] = value > 1-bcp.Tolerance
		switch {
		case value < bcp.Tolerance:
			c.unused = append(c.unused, int32(item))
			c.key[item] = c.cost[item] * (1 + p.Random.Float64())
			if p.Upper[item] == 0 {
				c.key[item] += 1e30
			}
		case !c.on[item]:
			c.support = append(c.support, int32(item))
		}
	}
	byKey := func(i, j int32) int { return cmp.Compare(c.key[i], c.key[j]) }
	slices.SortFunc(c.unused, byKey)
	c.base = append(c.base[:0], c.on...)
	var open []Pair
	for _, d := range c.demands {
		if !c.send(d) {
			for _, v := range d.targets {
				if !c.reaches(v) {
					open = append(open, Pair{d.source, v})
				}
			}
		}
	}
	p.Random.Shuffle(len(open), func(i, j int) { open[i], open[j] = open[j], open[i] })
	for try := 0; try < min(mostTries, 20*len(open)) && len(cuts) < enoughCovers && (try == 0 || !p.Stopped()); try++ {
		// Relays and edges take turns at being favoured, as a cover may be of either or of both.
		favour := []float64{1, 100, 0.01, 3}[p.Random.IntN(4)]
		for _, item := range c.support {
			c.key[item] = -p.X[item] * (1 + p.Random.Float64()/2)
			if item >= c.edges {
				c.key[item] *= favour
			}
		}
		slices.SortFunc(c.support, byKey)
		pair := open[try%len(open)]
		if p.Random.IntN(2) == 0 {
			pair = Pair{pair.To, pair.From}
		}
		if cover := c.find(p.X, pair); cover != nil && !slices.ContainsFunc(cuts, func(cut bcp.Row) bool { return slices.Equal(cut.Terms, cover) }) {
			cuts = append(cuts, bcp.Row{Sum: bcp.Sum{Terms: cover}, Lower: 1, Upper: inf})
		}
	}
	return cuts
}

// find returns a violated cover that no item can leave, or nil. If the support gives one that is too heavy, the item that
// weighs most in it moves to the front for another go.
func (c *covers) find(x []float64, pair Pair) (cover []int32) {
	for range 3 {
		copy(c.on, c.base)
		c.send(demand{pair.From, []int32{pair.To}})
		weight, top := 0.0, -1
		cover = cover[:0]
		for at, item := range c.support {
			if c.add(item) {
				c.undo(item)
				if top < 0 || x[item] > x[c.support[top]] {
					top = at
				}
				cover = append(cover, item)
				weight += x[item]
				if weight > heaviest {
					break
				}
			}
		}
		if weight <= heaviest {
			for _, item := range c.unused {
				if c.add(item) {
					c.undo(item)
					cover = append(cover, item)
				}
			}
			slices.Sort(cover)
			return cover
		}
		item := c.support[top]
		copy(c.support[1:], c.support[:top])
		c.support[0] = item
	}
	return nil
}

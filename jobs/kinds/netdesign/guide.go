package netdesign

import "math/rand/v2"

// guide is what a search knows about which changes of capacity are worth routing for.
type guide struct {
	// usage, if there is one, says how likely each link is to be in a good design.
	usage []float64
	// miss has by how much the bound on lowering a link, and on raising it, has lately fallen short. The first place is for none.
	miss [2][]float64
}

func newGuide(links int, usage []float64) *guide {
	return &guide{usage: usage, miss: [2][]float64{make([]float64, links+1), make([]float64, links+1)}}
}

// draw takes random links until one is accepted with its chance, or for a while.
func (g *guide) draw(random *rand.Rand, anyLink func() int32, chance func(e int32) float64) int32 {
	e := anyLink()
	for try := 0; g.usage != nil && try < 30 && random.Float64() >= chance(e); try++ {
		e = anyLink()
	}
	return e
}

func (g *guide) toRaise(random *rand.Rand, levels []level, anyLink func() int32) int32 {
	return g.draw(random, anyLink, func(e int32) float64 {
		if levels[e].cost > 0 {
			return 0.02
		}
		return 0.02 + 5*g.usage[e]
	})
}

func (g *guide) toLower(random *rand.Rand, bought []int32) int32 {
	return g.draw(random, func() int32 { return bought[random.IntN(len(bought))] }, func(e int32) float64 { return 0.4 + 2*(1-g.usage[e]) })
}

// favour is a weight above zero for buying a link.
func (g *guide) favour(e int32) float64 {
	if g.usage == nil {
		return 1
	}
	return 0.1 + g.usage[e]
}

// expect returns by how much a move probably costs more than its bound.
func (g *guide) expect(down, up int32) float64 { return g.miss[0][down+1] + g.miss[1][up+1] }

func (g *guide) learn(down, up int32, miss float64) {
	by := (miss - g.expect(down, up)) / 2
	if down != none && up != none {
		by /= 2
	}
	for side, e := range [2]int32{down, up} {
		if e != none {
			g.miss[side][e+1] = max(g.miss[side][e+1]+by, 0)
		}
	}
}

// forget lets a move be tried on its bound alone, as the one that would undo the last must be.
func (g *guide) forget(down, up int32) { g.miss[0][down+1], g.miss[1][up+1] = 0, 0 }

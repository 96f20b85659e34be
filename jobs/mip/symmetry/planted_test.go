package symmetry

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

// forPlanted checks a property on random models of at most 12 bounded integers.
func forPlanted(t *testing.T, check func(m *model.Model, planted [][]int32, random *rand.Rand)) {
	for seed := range miptest.Seeds(200) {
		random := rand.New(rand.NewPCG(seed, 1))
		n, planted := plantGroup(random)
		check(plantModel(random, n, planted), planted, random)
		if t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

// plantGroup returns permutations of a shuffled grid: of its lines, of both its axes, rotations, or arbitrary ones.
func plantGroup(random *rand.Rand) (n int, planted [][]int32) {
	width := 2 + random.IntN(3)
	height := 1 + random.IntN(10/width+1)
	n = width * height
	name := random.Perm(n)
	add := func(image func(x, y int) (int, int)) {
		p := make([]int32, n)
		for k := range n {
			x, y := image(k%width, k/width)
			p[name[k]] = int32(name[y*width+x])
		}
		planted = append(planted, p)
	}
	add(func(x, y int) (int, int) { return (x + 1) % width, y })
	if random.IntN(4) > 0 {
		add(func(x, y int) (int, int) { return []int{1, 0, 2, 3}[x], y })
	}
	switch random.IntN(6) {
	case 0:
		add(func(x, y int) (int, int) { return x, (y + 1) % height })
	case 1:
		add(func(x, y int) (int, int) { return (x + max(0, 1-y)) % width, y })
	case 2:
		shuffle := random.Perm(n)
		planted = nil
		add(func(x, y int) (int, int) { return shuffle[y*width+x] % width, shuffle[y*width+x] / width })
	}
	return n, planted
}

func plantedOrbits(n int, planted [][]int32) orbits {
	o := newOrbits(n)
	for _, p := range planted {
		for j, image := range p {
			o.join(int32(j), image)
		}
	}
	return o
}

// plantModel closes random rows under the permutations, and writes some of them negated or twice.
func plantModel(random *rand.Rand, n int, planted [][]int32) *model.Model {
	o := plantedOrbits(n, planted)
	var b miptest.Builder
	salt := random.Uint64()
	for j := range int32(n) {
		own := rand.New(rand.NewPCG(salt, uint64(o.find(j))))
		lower, upper := 0.0, 1.0
		if n <= 8 && own.IntN(4) == 0 {
			lower = -float64(own.IntN(2))
			upper = lower + 2
		}
		b.Column(float64(own.IntN(5)-3), lower, upper, model.Integer)
	}
	for range 1 + random.IntN(3) {
		row, packing := make([]float64, n), random.IntN(2) == 0
		first := int32(random.IntN(n))
		for range 2 + random.IntN(2) {
			row[first] = 1
			if packing {
				first = planted[0][first]
			} else {
				row[random.IntN(n)] = []float64{-1, 1, 2, 3}[random.IntN(4)]
			}
		}
		lower, upper := math.Inf(-1), float64(1+random.IntN(3))
		if packing {
			upper = 1
		}
		if random.IntN(8) == 0 {
			lower = 1
		}
		for _, image := range closure(row, planted) {
			for range 1 + random.IntN(8)/7 {
				if random.IntN(3) == 0 {
					b.Row(-upper, -lower, negated(image))
				} else {
					b.Row(lower, upper, image)
				}
			}
		}
	}
	if random.IntN(3) > 0 {
		// Slack rows that tie all columns together, so that the group is seldom larger than the planted one.
		row := make([]float64, n)
		for j := range row {
			row[j] = float64(j + 1)
		}
		const mostLinks = 24 // more would make enumeration slow
		if links := closure(row, planted); len(links) <= mostLinks {
			for _, link := range links {
				b.Row(math.Inf(-1), 1000, link)
			}
		}
	}
	return b.Finish()
}

func negated(row []float64) []float64 {
	result := make([]float64, len(row))
	for j, a := range row {
		result[j] = 0 - a
	}
	return result
}

// point is a short vector of small integers, as a key.
type point [12]int8

func pointOf(x []float64) (p point) {
	for j, v := range x {
		p[j] = int8(v)
	}
	return p
}

// closure returns the orbit of a vector.
func closure(x []float64, permutations [][]int32) [][]float64 {
	orbit, seen := [][]float64{x}, map[point]bool{pointOf(x): true}
	for k := 0; k < len(orbit); k++ {
		for _, p := range permutations {
			image := make([]float64, len(x))
			for j, v := range orbit[k] {
				image[p[j]] = v
			}
			if !seen[pointOf(image)] {
				seen[pointOf(image)] = true
				orbit = append(orbit, image)
			}
		}
	}
	return orbit
}

func denseGenerators(n int, group *Group) (dense [][]int32) {
	for _, c := range group.Components {
		for _, p := range c.Generators {
			images := identity(n)
			for k, j := range p.From {
				images[j] = p.To[k]
			}
			dense = append(dense, images)
		}
	}
	return dense
}

// solutions enumerates the feasible points of a model of bounded integers.
func solutions(m *model.Model) (all [][]float64) {
	x, activity := make([]float64, m.NumCols()), make([]float64, m.NumRows())
	var visit func(j int)
	visit = func(j int) {
		if j == len(x) {
			for i, a := range activity {
				if a < m.RowLower[i] || a > m.RowUpper[i] {
					return
				}
			}
			all = append(all, slices.Clone(x))
			return
		}
		index, value := m.Line(j)
		for x[j] = m.Lower[j]; x[j] <= m.Upper[j]; x[j]++ {
			for p, i := range index {
				activity[i] += value[p] * x[j]
			}
			visit(j + 1)
			for p, i := range index {
				activity[i] -= value[p] * x[j]
			}
		}
	}
	visit(0)
	return all
}

// checkGenerators checks that each generator keeps the columns' data and the set of rows, written out as text.
func checkGenerators(tb testing.TB, m *model.Model, c Component) {
	rows := m.Transpose(m.NumRows())
	text := func(i int32, p Permutation) string {
		index, value := rows.Line(int(i))
		plain, negative := map[int32]float64{}, map[int32]float64{}
		for k, j := range index {
			plain[p.image(j)], negative[p.image(j)] = value[k], -value[k]
		}
		return min(fmt.Sprint(m.RowLower[i]+0, m.RowUpper[i]+0, plain), fmt.Sprint(0-m.RowUpper[i], 0-m.RowLower[i], negative))
	}
	for _, p := range c.Generators {
		met, before, after := map[int32]bool{}, map[string]bool{}, map[string]bool{}
		for k, j := range p.From {
			to := p.To[k]
			if m.Cost[j] != m.Cost[to] || m.Lower[j] != m.Lower[to] || m.Upper[j] != m.Upper[to] || m.Type[j] != m.Type[to] {
				tb.Errorf("column %d is mapped to the unlike column %d", j, to)
			}
			index, _ := m.Line(int(j))
			for _, i := range index {
				met[i] = true
			}
		}
		for i := range met {
			before[text(i, Permutation{})], after[text(i, p)] = true, true
		}
		if !maps.Equal(before, after) {
			tb.Errorf("%v changes the rows", p)
		}
	}
}

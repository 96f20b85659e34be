package symmetry

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/coppice-solver/coppice/jobs/mip/internal/miptest"
	"github.com/coppice-solver/coppice/shared/model"
)

func TestDetectFindsThePlantedGroup(t *testing.T) {
	forPlanted(t, func(m *model.Model, planted [][]int32, random *rand.Rand) {
		group, n := Detect(m, DefaultWork, nil), m.NumCols()
		if err := group.Validate(n); err != nil || group.Partial {
			t.Errorf("error %v, partial %v", err, group.Partial)
		}
		for _, c := range group.Components {
			checkGenerators(t, m, c)
		}
		x := make([]float64, n)
		for mark := range 3 {
			x[random.IntN(n)] = float64(mark + 1)
		}
		found := closure(x, denseGenerators(n, group))
		for _, image := range closure(x, planted) {
			if !slices.ContainsFunc(found, func(y []float64) bool { return slices.Equal(y, image) }) {
				t.Errorf("no symmetry maps %v to %v", x, image)
			}
		}
	})
}

// someGroup is sometimes cut short by the limit on work.
func someGroup(m *model.Model, random *rand.Rand) *Group {
	if random.IntN(4) == 0 {
		return Detect(m, random.Int64N(3000), nil)
	}
	return Detect(m, DefaultWork, nil)
}

// checkEveryOrbitIsKept returns how many solutions were dropped.
func checkEveryOrbitIsKept(t *testing.T, m *model.Model, group *Group, kept [][]float64) int {
	generators, reached := denseGenerators(m.NumCols(), group), map[point]bool{}
	for _, x := range kept {
		if !reached[pointOf(x)] {
			for _, image := range closure(x, generators) {
				reached[pointOf(image)] = true
			}
		}
	}
	all := solutions(m)
	if len(reached) != len(all) {
		t.Errorf("the points that are kept stand for %d of %d solutions", len(reached), len(all))
	}
	return len(all) - len(kept)
}

func TestBreakKeepsASolutionOfEveryOrbit(t *testing.T) {
	dropped := 0
	forPlanted(t, func(m *model.Model, _ [][]int32, random *rand.Rand) {
		group := someGroup(m, random)
		for range 2 {
			broken := Break(m, group)
			if err := broken.Validate(); err != nil {
				t.Error(err)
			}
			dropped += checkEveryOrbitIsKept(t, m, group, solutions(broken))
			for k := range group.Components {
				group.Components[k].Orbitope = nil // the table must be right for these too
			}
		}
	})
	if dropped == 0 {
		t.Error("no solution was cut off")
	}
}

// tree branches at random. A node is its branchings and the solutions that it still holds, so propagation is perfect.
type tree struct {
	model  *model.Model
	fixer  *Fixer
	random *rand.Rand
	// With a finite cutoff the tree is a branch and bound, which drops some of the points that are no better.
	cutoff float64
	leaves [][]float64
}

func (s *tree) search(points [][]float64, ones, zeros, others []int32) {
	fixed := s.fixer.Fix(ones, zeros, others)
	points = slices.DeleteFunc(points, func(x []float64) bool {
		beaten := miptest.Dot(s.model.Cost, x) >= s.cutoff && s.random.IntN(2) == 0
		return beaten || slices.ContainsFunc(fixed, func(j int32) bool { return x[j] != 0 })
	})
	if len(points) <= 1 {
		s.leaves = append(s.leaves, points...)
		if len(points) == 1 && !math.IsInf(s.cutoff, 1) {
			s.cutoff = min(s.cutoff, miptest.Dot(s.model.Cost, points[0]))
		}
		return
	}
	j := int32(s.random.IntN(s.model.NumCols()))
	for points[0][j] == points[len(points)-1][j] {
		j = (j + 1) % int32(s.model.NumCols())
	}
	split := min(points[0][j], points[len(points)-1][j])
	for _, side := range s.random.Perm(2) {
		up := side == 1
		child := slices.DeleteFunc(slices.Clone(points), func(x []float64) bool { return (x[j] > split) != up })
		switch {
		case rank(s.model, j) != binaryRank:
			s.search(child, ones, zeros, append(others, j))
		case up:
			s.search(child, append(ones, j), zeros, others)
		default:
			s.search(child, ones, append(zeros, j), others)
		}
	}
}

func TestOrbitalFixingKeepsASolutionOfEveryOrbit(t *testing.T) {
	dropped := 0
	forPlanted(t, func(m *model.Model, _ [][]int32, random *rand.Rand) {
		group := someGroup(m, random)
		s := tree{model: m, fixer: NewFixer(group, m.NumCols()), random: random, cutoff: math.Inf(1)}
		s.search(solutions(m), nil, nil, nil)
		dropped += checkEveryOrbitIsKept(t, m, group, s.leaves)
	})
	if dropped == 0 {
		t.Error("no solution was cut off")
	}
}

func TestBranchAndBoundFindsTheOptimumWithComponentsDividedBetweenBreakAndFixer(t *testing.T) {
	forPlanted(t, func(m *model.Model, _ [][]int32, random *rand.Rand) {
		components := someGroup(m, random).Components
		cut := random.IntN(len(components)+1) / 2
		fixer := NewFixer(&Group{Components: components[cut:]}, m.NumCols())
		points := solutions(Break(m, &Group{Components: components[:cut]}))
		want := math.MaxFloat64
		for _, x := range solutions(m) {
			want = min(want, miptest.Dot(m.Cost, x))
		}
		for range 4 { // a wrong fixing loses the optimum only in some trees
			s := tree{model: m, fixer: fixer, random: random, cutoff: math.MaxFloat64}
			s.search(slices.Clone(points), nil, nil, nil)
			if s.cutoff != want {
				t.Errorf("the optimum is %v, want %v", s.cutoff, want)
			}
		}
	})
}

// binPacking has column item*bins+bin. The items differ in weight.
func binPacking(items, bins int) *model.Model {
	var b miptest.Builder
	for range items * bins {
		b.Column(0, 0, 1, model.Integer)
	}
	for item := range items {
		row := make([]float64, items*bins)
		copy(row[item*bins:], slices.Repeat([]float64{1}, bins))
		b.Row(1, 1, row)
	}
	for bin := range bins {
		row := make([]float64, items*bins)
		for item := range items {
			row[item*bins+bin] = float64(item + 1)
		}
		b.Row(0, float64(items*items), row)
	}
	return b.Finish()
}

func TestIdenticalBinsLeaveOneSolutionForEachPartition(t *testing.T) {
	const partitionsOfFourIntoThree = 14
	m := binPacking(4, 3)
	if got := len(solutions(Break(m, Detect(m, DefaultWork, nil)))); got != partitionsOfFourIntoThree {
		t.Errorf("%d solutions are left", got)
	}
}

func TestFixerSpreadsAZeroOverEqualBinsWithoutAllocating(t *testing.T) {
	m := binPacking(4, 4)
	fixer := NewFixer(Detect(m, DefaultWork, nil), m.NumCols())
	var fixed []int32
	allocations := testing.AllocsPerRun(3, func() { fixed = fixer.Fix([]int32{1}, []int32{4}, nil) })
	slices.Sort(fixed)
	if allocations != 0 || !slices.Equal(fixed, []int32{6, 7}) {
		t.Errorf("fixed %v with %v allocations", fixed, allocations)
	}
}

func TestWorkGrowsGentlyAndIsLimited(t *testing.T) {
	const bins = 200
	m := binPacking(10, bins)
	group := Detect(m, 200*int64(len(m.Value)), nil)
	if group.Partial || len(group.Components) != 1 || len(group.Components[0].Orbitope) != bins {
		t.Errorf("partial %v, %d components", group.Partial, len(group.Components))
	}
	if !Detect(m, 1000, nil).Partial || !Detect(m, DefaultWork, func() bool { return true }).Partial {
		t.Error("a limit was ignored")
	}
}

func TestTheLastDigitBreaksASymmetry(t *testing.T) {
	m := binPacking(1, 2)
	m.Value[0] = math.Nextafter(m.Value[0], 2)
	if group := Detect(m, DefaultWork, nil); len(group.Components) != 0 || Break(m, group) != m {
		t.Errorf("found %v", group)
	}
	if newVerifier(newGraph(m), &budget{}).isAutomorphism(Permutation{From: []int32{0, 1, 3, 4}, To: []int32{1, 0, 4, 3}}) {
		t.Error("the verifier accepts the exchange")
	}
}

func TestAStoredGroupComesBackAndDamageIsRefused(t *testing.T) {
	m := binPacking(2, 3)
	group := Detect(m, DefaultWork, nil)
	data, err := cbor.Marshal(group)
	if err != nil {
		t.Fatal(err)
	}
	for name, damage := range map[string]func(g *Group){
		"image":     func(g *Group) { g.Components[0].Generators[0].To[0] = -1 },
		"length":    func(g *Group) { g.Components[0].Generators[0].To = nil },
		"range":     func(g *Group) { g.Components[0].Generators[0] = Permutation{[]int32{0, 6}, []int32{6, 0}} },
		"leader":    func(g *Group) { g.Components[0].Leaders[0] = 6 },
		"orbitope":  func(g *Group) { slices.Reverse(g.Components[0].Orbitope[0]) },
		"component": func(g *Group) { g.Components = append(g.Components, g.Components[0]) },
	} {
		var stored Group
		if err := cbor.Unmarshal(data, &stored); err != nil || !reflect.DeepEqual(&stored, group) {
			t.Fatalf("decoded %v with error %v", stored, err)
		}
		damage(&stored)
		if stored.Validate(m.NumCols()) == nil {
			t.Errorf("a damaged %s passes", name)
		}
	}
}

package presolve

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

// decimalOf returns the shortest decimal that rounds to v.
func decimalOf(v float64) *big.Rat {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(v, 'e', -1, 64))
	return r
}

// standsFor reports whether a number's claim about the true value holds.
func standsFor(a number, truth *big.Rat) bool {
	if a.isLiteral() {
		return decimalOf(a.value).Cmp(truth) == 0
	}
	distance := new(big.Rat).Sub(truth, new(big.Rat).SetFloat64(a.value))
	return distance.Abs(distance).Cmp(new(big.Rat).SetFloat64(a.radius())) <= 0
}

func randomLiteral(random *rand.Rand) float64 {
	digits := math.Round(random.NormFloat64() * math.Pow10(random.IntN(17)))
	if random.IntN(2) == 0 {
		digits = float64(random.IntN(13) - 6)
	}
	return digits / math.Pow10(random.IntN(1+random.IntN(14)))
}

func TestArithmeticEnclosesTheTrueValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	exact := 0
	for range 5000 {
		start := randomLiteral(random)
		a, truth := literal(start), decimalOf(start)
		for range 4 {
			v := randomLiteral(random)
			before, operation := a, random.IntN(3)
			switch {
			case operation == 0:
				a, truth = a.times(literal(v)), truth.Mul(truth, decimalOf(v))
			case operation == 1 && v != 0:
				a, truth = a.over(literal(v)), truth.Quo(truth, decimalOf(v))
			default:
				a, truth = a.minus(literal(v)), truth.Sub(truth, decimalOf(v))
			}
			if !standsFor(a, truth) {
				t.Fatalf("operation %d on %v and %v gives %v, but the truth is %s", operation, before, v, a, truth.FloatString(40))
			}
			if decimalOf(a.outward(lower).value).Cmp(truth) > 0 || decimalOf(a.outward(upper).value).Cmp(truth) < 0 {
				t.Fatalf("rounding %v outward passes %s", a, truth.FloatString(40))
			}
			if a.exact() {
				exact++
			}
		}
	}
	if exact < 5000 {
		t.Errorf("only %d results were exact", exact)
	}
}

func TestShortDecimalsCancelExactly(t *testing.T) {
	if sum := literal(0.1).plus(literal(0.2)).minus(literal(0.3)); sum != zero {
		t.Errorf("0.1 + 0.2 - 0.3 is %v", sum)
	}
	if quotient := literal(5369.6287361).over(literal(8.95)); quotient != literal(599.958518) {
		t.Errorf("5369.6287361 / 8.95 is %v", quotient)
	}
}

func TestActivitiesEncloseTheTrueValueAsTermsComeAndGo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 1000 {
		var sum activity
		var held [][2]float64
		truth := new(big.Rat)
		for range 12 {
			term, count := [2]float64{randomLiteral(random), randomLiteral(random)}, int32(1)
			switch {
			case len(held) > 0 && random.IntN(2) == 0:
				term, held, count = held[0], held[1:], -1
			case term[0] == 0:
				continue
			default:
				held = append(held, term)
			}
			sum.update(literal(term[0]), literal(term[1]), count)
			truth.Add(truth, new(big.Rat).Mul(decimalOf(float64(count)*term[0]), decimalOf(term[1])))
			if total := sum.total(upper); !total.infinite() && !standsFor(total, truth) {
				t.Fatalf("the terms %v add up to %v, but the truth is %s", held, total, truth.FloatString(40))
			}
		}
	}
}

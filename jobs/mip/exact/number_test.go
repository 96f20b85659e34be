package exact

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

// randomRat favours parts near the end of 63 bits, and with common factors.
func randomRat(random *rand.Rand) *big.Rat {
	part := func() *big.Int {
		x := big.NewInt(1)
		for range random.IntN(4) {
			factors := []int64{2, 3, 10, 1 << 31, 1 << 62, math.MaxInt64, 1 + random.Int64N(1<<20), 1 + random.Int64N(1<<62)}
			x.Mul(x, big.NewInt(factors[random.IntN(len(factors))]))
		}
		return x
	}
	num := part()
	num.Sub(num, big.NewInt(random.Int64N(2)))
	if random.IntN(2) == 0 {
		num.Neg(num)
	}
	return new(big.Rat).SetFrac(num, part())
}

func TestArithmeticAgreesWithBigRat(t *testing.T) {
	random, c := rand.New(rand.NewPCG(1, 1)), newCalculator(Limits{})
	for range 10_000 {
		x, y := randomRat(random), randomRat(random)
		a, b := fromParts(x.Num(), x.Denom()), fromParts(y.Num(), y.Denom())
		expect := func(operation string, got number, want *big.Rat) {
			// Comparing the text also checks for lowest terms.
			if got.rat().String() != want.String() || !c.equal(got, fromParts(want.Num(), want.Denom())) {
				t.Fatalf("%s of %v and %v is %v, want %v", operation, x, y, got.rat(), want)
			}
		}
		expect("sum", c.add(a, b), new(big.Rat).Add(x, y))
		expect("difference", c.sub(a, b), new(big.Rat).Sub(x, y))
		expect("product", c.mul(a, b), new(big.Rat).Mul(x, y))
		expect("floor", c.floor(a), new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())))
		if y.Sign() != 0 {
			expect("quotient", c.div(a, b), new(big.Rat).Quo(x, y))
		}
		left, right := new(big.Int).Mul(x.Num(), y.Denom()), new(big.Int).Mul(y.Num(), x.Denom())
		expect("gcd", c.gcd(a, b), new(big.Rat).SetFrac(left.GCD(nil, nil, left, right), right.Mul(x.Denom(), y.Denom())))
		if c.compare(a, b) != x.Cmp(y) || !c.less(a, infinity) || !c.less(infinity.neg(), a) {
			t.Fatalf("%v and %v compare as %d", x, y, c.compare(a, b))
		}
		below := c.roundDown(a)
		above := math.Nextafter(below, math.Inf(1))
		if new(big.Rat).SetFloat64(below).Cmp(x) > 0 || new(big.Rat).SetFloat64(above).Cmp(x) <= 0 {
			t.Fatalf("%v rounds down to %v", x, below)
		}
	}
}

func TestARunEndsWhenNumbersGrowWithoutEnd(t *testing.T) {
	c, squarings := newCalculator(Limits{}), 0
	c.run(func() {
		for x := (number{num: 3}); squarings < 24; squarings++ {
			x = c.mul(x, x)
		}
	})
	if squarings != 17 { // 3^(2^17) has 3,246 words
		t.Errorf("the run ended after %d squarings", squarings)
	}
}

func TestFloatsStandForTheirShortestDecimals(t *testing.T) {
	c := newCalculator(Limits{})
	for _, text := range []string{"0.1", "-6.1", "1e19", "1e23", "123456789012345e4", "1.000000000001", "-5e-324", "0.30000000000000004", "1.7e308"} {
		value, _ := strconv.ParseFloat(text, 64)
		want, _ := new(big.Rat).SetString(text)
		if got := c.decimal(value); got.rat().Cmp(want) != 0 || got.nearest() != value {
			t.Errorf("%s became %v", text, got.rat())
		}
	}
}

package exact

import (
	"cmp"
	"math"
	"math/big"
	"math/bits"
)

// A unit of work is about 12 ns: an operation on short whole numbers, or a few looks at a vector.
const (
	fractionWork = 5  // an operation on short fractions
	longWork     = 25 // an operation on long numbers, before their length counts
	parseWork    = 15 // turning a float into a decimal
	looksPerWork = 4
	pollWork     = 20_000 // between two calls of Stop

	// longestNumber is the most words in the operands of one operation, which then takes a few milliseconds.
	longestNumber = 4096
)

// calculator does arithmetic and counts its cost. At a limit it abandons the computation; see run.
type calculator struct {
	limits         Limits
	work, nextPoll int64
	maxWords       int
	pivots         int64

	a, b                   fraction
	divisor, product, rest big.Int
}

func newCalculator(limits Limits) *calculator {
	if limits.Work == 0 {
		limits.Work = math.MaxInt64
	}
	return &calculator{limits: limits, maxWords: longestNumber}
}

type limitReached struct{}

// run calls compute, and returns early if a limit is reached. Any operation can reach one, so it unwinds by a panic.
// What compute was changing is then in no defined state.
func (c *calculator) run(compute func()) {
	defer func() {
		if reason := recover(); reason != nil && reason != (limitReached{}) {
			panic(reason)
		}
	}()
	compute()
}

func (c *calculator) charge(work int) {
	c.work += int64(work)
	if c.work >= c.nextPoll {
		c.poll()
	}
}

// look charges for a pass over so many elements.
func (c *calculator) look(elements int) { c.charge(1 + elements/looksPerWork) }

func (c *calculator) poll() {
	if c.work >= c.limits.Work || (c.limits.Stop != nil && c.limits.Stop()) {
		panic(limitReached{})
	}
	c.nextPoll = min(c.work+pollWork, c.limits.Work)
}

// load puts the operands of a long operation into c.a and c.b.
func (c *calculator) load(a, b number) {
	c.a.load(a)
	c.b.load(b)
	words := len(c.a.num.Bits()) + len(c.a.den.Bits()) + len(c.b.num.Bits()) + len(c.b.den.Bits())
	if words > c.maxWords {
		panic(limitReached{})
	}
	c.charge(longWork/2 + words + words*words/64)
}

// cancel divides x and y by their greatest common divisor, which it leaves in c.divisor. Y must be positive.
func (c *calculator) cancel(x, y *big.Int) {
	if x.BitLen() == 1 || y.BitLen() == 1 {
		c.divisor.SetInt64(1)
		return
	}
	xWords, yWords := len(x.Bits()), len(y.Bits())
	c.divisor.GCD(nil, nil, x, y)
	// Euclid's algorithm takes steps in proportion to the words that the shorter number has beyond the divisor.
	steps := min(xWords, yWords) - len(c.divisor.Bits())
	c.charge(longWork + steps*(longWork+(xWords+yWords)/2) + xWords*yWords/16)
	if c.divisor.BitLen() > 1 {
		x.QuoRem(x, &c.divisor, &c.rest)
		y.QuoRem(y, &c.divisor, &c.rest)
	}
}

// multiply sets x to x*y, without the allocation that big.Int makes when a result overwrites an operand.
func (c *calculator) multiply(x, y *big.Int) { x.Set(c.product.Mul(x, y)) }

// add and mul cancel before they multiply (Henrici's method), which keeps the greatest common divisors short.
func (c *calculator) add(a, b number) number {
	switch {
	case a.isZero():
		return b
	case b.isZero():
		return a
	case a.den|b.den == 0:
		c.charge(1)
		if sum, ok := add63(a.num, b.num); ok {
			return number{num: sum}
		}
	case a.den != long && b.den != long:
		c.charge(fractionWork)
		if sum, ok := addShort(a, b); ok {
			return sum
		}
	}
	c.load(a, b)
	x, y := &c.a, &c.b
	c.cancel(&x.den, &y.den)
	c.multiply(&x.num, &y.den)
	c.multiply(&y.num, &x.den)
	x.num.Add(&x.num, &y.num)
	c.multiply(&x.den, &y.den)
	y.den.Set(&c.divisor)
	c.cancel(&x.num, &y.den)
	c.multiply(&x.den, &y.den)
	return fromParts(&x.num, &x.den)
}

func addShort(a, b number) (number, bool) {
	common := gcd63(a.shortDen(), b.shortDen())
	aRest, bRest := a.shortDen()/common, b.shortDen()/common
	left, leftFits := mul63(a.num, bRest)
	right, rightFits := mul63(b.num, aRest)
	sum, sumFits := add63(left, right)
	if !leftFits || !rightFits || !sumFits {
		return number{}, false
	}
	common = gcd63(sum, common)
	den, fits := mul63(aRest, b.shortDen()/common)
	return short(sum/common, den), fits
}

func (c *calculator) sub(a, b number) number { return c.add(a, b.neg()) }

func (c *calculator) mul(a, b number) number {
	switch {
	case a.isZero() || b.isZero():
		return number{}
	case a.isUnit():
		return b.times(a.sign())
	case b.isUnit():
		return a.times(b.sign())
	case a.den|b.den == 0:
		c.charge(1)
		if product, ok := mul63(a.num, b.num); ok {
			return number{num: product}
		}
	case a.den != long && b.den != long:
		c.charge(fractionWork)
		first, second := gcd63(a.num, b.shortDen()), gcd63(b.num, a.shortDen())
		num, numFits := mul63(a.num/first, b.num/second)
		den, denFits := mul63(a.shortDen()/second, b.shortDen()/first)
		if numFits && denFits {
			return short(num, den)
		}
	}
	c.load(a, b)
	x, y := &c.a, &c.b
	c.cancel(&x.num, &y.den)
	c.cancel(&y.num, &x.den)
	c.multiply(&x.num, &y.num)
	c.multiply(&x.den, &y.den)
	return fromParts(&x.num, &x.den)
}

func (a number) isUnit() bool { return a.den == 0 && (a.num == 1 || a.num == -1) }

// div needs a divisor other than zero.
func (c *calculator) div(a, b number) number {
	if b.den != long {
		return c.mul(a, short(b.shortDen(), b.abs().num).times(b.sign()))
	}
	return c.mul(a, fromParts(&b.magnitude.den, &b.magnitude.num).times(b.sign()))
}

// addProduct returns sum + a*b.
func (c *calculator) addProduct(sum, a, b number) number { return c.add(sum, c.mul(a, b)) }

// dot reads as much of b as a is long.
func (c *calculator) dot(a, b []number) (sum number) {
	c.look(len(a))
	for k := range a {
		if !a[k].isZero() {
			sum = c.addProduct(sum, a[k], b[k])
		}
	}
	return sum
}

func (c *calculator) compare(a, b number) int {
	switch {
	case a.den|b.den == 0:
		return cmp.Compare(a.num, b.num)
	case a == b:
		return 0
	case a.sign() != b.sign():
		return cmp.Compare(a.sign(), b.sign())
	case !a.finite():
		return a.sign()
	case !b.finite():
		return -b.sign()
	case a.den != long && b.den != long:
		aHigh, aLow := bits.Mul64(uint64(a.abs().num), uint64(b.shortDen()))
		bHigh, bLow := bits.Mul64(uint64(b.abs().num), uint64(a.shortDen()))
		return a.sign() * cmp.Or(cmp.Compare(aHigh, bHigh), cmp.Compare(aLow, bLow))
	}
	c.charge(2)
	if order := compareEstimates(a.abs().estimate(), b.abs().estimate()); order != 0 {
		return a.sign() * order
	}
	c.load(a, b)
	c.multiply(&c.a.num, &c.b.den)
	c.multiply(&c.b.num, &c.a.den)
	return c.a.num.Cmp(&c.b.num)
}

// compareEstimates orders two positive numbers by their estimates, or returns 0 if those cannot tell.
func compareEstimates(a, b float64) int {
	const (
		margin = 1 + 1e-12 // far above the error of a few estimates
		reach  = 1e150     // within this factor of 1, no quotient of two estimates leaves the normal floats
	)
	switch {
	case !(min(a, b) > 1/reach && max(a, b) < reach):
		return 0
	case a > b*margin:
		return 1
	case b > a*margin:
		return -1
	}
	return 0
}

func (c *calculator) less(a, b number) bool { return c.compare(a, b) < 0 }

func (c *calculator) equal(a, b number) bool {
	return a == b || (a.den == long && b.den == long && c.compare(a, b) == 0)
}

func (c *calculator) lesser(a, b number) number {
	if c.less(b, a) {
		return b
	}
	return a
}

func (c *calculator) greater(a, b number) number { return c.lesser(a.neg(), b.neg()).neg() }

// floor and ceil leave an infinity as it is.
func (c *calculator) floor(a number) number {
	switch {
	case a.isWhole() || !a.finite():
		return a
	case a.den != long && a.num < 0:
		return number{num: a.num/a.den - 1}
	case a.den != long:
		return number{num: a.num / a.den}
	}
	c.load(a, one)
	return fromParts(c.product.Div(&c.a.num, &c.a.den), &c.b.den)
}

func (c *calculator) ceil(a number) number { return c.floor(a.neg()).neg() }

// gcd returns the largest number of which a and b are both whole multiples, or 0 if both are 0.
func (c *calculator) gcd(a, b number) number {
	switch {
	case a.isZero():
		return b.abs()
	case a.den|b.den == 0:
		c.charge(1)
		return number{num: gcd63(b.num, a.abs().num)}
	}
	return c.div(a.abs(), c.div(b, a).denominator())
}

// add63 and mul63 also report whether the result's size fits in 63 bits.
func add63(a, b int64) (int64, bool) {
	sum := a + b
	return sum, (sum^a)&(sum^b) >= 0 && sum != math.MinInt64
}

func mul63(a, b int64) (int64, bool) {
	high, low := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	return a * b, high == 0 && low <= math.MaxInt64
}

// gcd63 needs a positive b. After one step of Euclid's algorithm it uses Stein's.
func gcd63(a, b int64) int64 {
	if b == 1 {
		return 1
	}
	a = max(a, -a) % b
	if a == 0 {
		return b
	}
	twos := bits.TrailingZeros64(uint64(a | b))
	b >>= bits.TrailingZeros64(uint64(b))
	for a != 0 {
		a >>= bits.TrailingZeros64(uint64(a))
		a, b = max(a, b)-min(a, b), min(a, b)
	}
	return b << twos
}

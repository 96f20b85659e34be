package exact

import (
	"bytes"
	"math"
	"math/big"
	"strconv"
)

// number is an immutable rational in lowest terms, or an infinity. Its zero value is 0. Infinities can be compared
// and negated, and take part in no other arithmetic.
//
// A number whose parts fit in 63 bits is num/den, with den 0 in place of 1. Any other has den == long, its sign in
// num, and its size in magnitude, which is nil for an infinity.
type number struct {
	num, den  int64
	magnitude *fraction
}

type fraction struct{ num, den big.Int }

const long = -1

var (
	one      = number{num: 1}
	infinity = number{num: 1, den: long}
)

// short returns num/den, which must be in lowest terms with a positive den.
func short(num, den int64) number {
	if den == 1 || num == 0 {
		den = 0
	}
	return number{num: num, den: den}
}

// fromParts copies num/den, which must be in lowest terms with a positive den.
func fromParts(num, den *big.Int) number {
	if num.Sign() == 0 || (num.BitLen() < 64 && den.BitLen() < 64) {
		return short(num.Int64(), den.Int64())
	}
	// One array holds the words of both parts.
	split := len(num.Bits())
	words := append(append(make([]big.Word, 0, split+len(den.Bits())), num.Bits()...), den.Bits()...)
	f := new(fraction)
	f.num.SetBits(words[:split:split])
	f.den.SetBits(words[split:])
	return number{num: int64(num.Sign()), den: long, magnitude: f}
}

// decimal returns the shortest decimal that reads back as value.
func (c *calculator) decimal(value float64) number {
	switch {
	case math.IsInf(value, 0):
		return infinity.times(int(math.Copysign(1, value)))
	case math.Abs(value) <= 1<<53 && value == math.Trunc(value):
		return number{num: int64(value)}
	}
	c.charge(parseWork)
	var buffer [32]byte
	mantissa, tail, _ := bytes.Cut(strconv.AppendFloat(buffer[:0], math.Abs(value), 'e', -1, 64), []byte("e"))
	exponent, _ := strconv.Atoi(string(tail))
	var digits int64
	for k, digit := range mantissa {
		if digit != '.' {
			digits = 10*digits + int64(digit-'0')
		}
		if k > 1 {
			exponent--
		}
	}
	power := one
	for range max(exponent, -exponent) {
		power = c.mul(power, number{num: 10})
	}
	signed := number{num: digits}.times(int(math.Copysign(1, value)))
	if exponent < 0 {
		return c.div(signed, power)
	}
	return c.mul(signed, power)
}

func (a number) isZero() bool { return a.num == 0 }

func (a number) finite() bool { return a.den != long || a.magnitude != nil }

func (a number) isWhole() bool {
	return a.den == 0 || (a.magnitude != nil && a.magnitude.den.BitLen() == 1)
}

func (a number) sign() int { return int(max(-1, min(a.num, 1))) }

// times multiplies by 1 or -1.
func (a number) times(sign int) number {
	a.num *= int64(sign)
	return a
}

func (a number) neg() number { return a.times(-1) }

func (a number) abs() number { return a.times(a.sign()) }

// shortDen is the denominator of a number that is not long.
func (a number) shortDen() int64 { return max(a.den, 1) }

func (a number) denominator() number {
	if a.den != long {
		return number{num: a.shortDen()}
	}
	return fromParts(&a.magnitude.den, big.NewInt(1))
}

// load copies a finite number into f.
func (f *fraction) load(a number) {
	if a.den != long {
		f.num.SetInt64(a.num)
		f.den.SetInt64(a.shortDen())
		return
	}
	f.num.Set(&a.magnitude.num)
	f.den.Set(&a.magnitude.den)
	if a.num < 0 {
		f.num.Neg(&f.num)
	}
}

func (a number) rat() *big.Rat {
	var f fraction
	f.load(a)
	r := new(big.Rat).SetInt(&f.num)
	r.Denom().Set(&f.den) // unlike SetFrac, this looks for no common divisor
	return r
}

// estimate is quick, and right to a few units in the last place unless it overflows or underflows.
func (a number) estimate() float64 {
	switch {
	case a.den == 0:
		return float64(a.num)
	case a.den != long:
		return float64(a.num) / float64(a.den)
	case a.magnitude == nil:
		return math.Inf(a.sign())
	}
	num, numShift := leadingBits(&a.magnitude.num)
	den, denShift := leadingBits(&a.magnitude.den)
	return math.Ldexp(float64(a.num)*num/den, numShift-denShift)
}

// leadingBits returns a positive x as about mantissa * 2^shift.
func leadingBits(x *big.Int) (mantissa float64, shift int) {
	const wordBits = strconv.IntSize
	words := x.Bits()
	skipped := max(0, len(words)-128/wordBits)
	for k := len(words) - 1; k >= skipped; k-- {
		mantissa = mantissa*(1<<wordBits) + float64(words[k])
	}
	return mantissa, skipped * wordBits
}

func (a number) nearest() float64 {
	if a.den == 0 || !a.finite() {
		return a.estimate()
	}
	value, _ := a.rat().Float64()
	return value
}

// roundDown returns the largest float that is not above a.
func (c *calculator) roundDown(a number) float64 {
	value := min(a.nearest(), math.MaxFloat64)
	if !a.finite() || math.IsInf(value, 0) {
		return math.Inf(a.sign())
	}
	binary := new(big.Rat).SetFloat64(value)
	if c.less(a, fromParts(binary.Num(), binary.Denom())) {
		return math.Nextafter(value, math.Inf(-1))
	}
	return value
}

package presolve

import "math"

const (
	// roundoff is the relative error of rounding a real number to a float64.
	roundoff = 0x1p-53
	// fewUlps is the most relative error that a coefficient, a cost or the side of an equation may gather.
	fewUlps = 0x1p-48
	// digitLimit bounds the digits of an exact number, read as a whole number. Decimals of up to 15 digits all have
	// floats of their own, and the float result of one operation on them lies nearest to the true result.
	digitLimit = 1e15
	// maxMagnitude and its inverse bound the numbers that presolve takes on, so that no product overflows or vanishes.
	maxMagnitude = 1e90
)

// powersOfTen are those that a float64 holds exactly.
var powersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// number is a real number that a float stands for. An exact one is infinite or a short decimal, of which value is the
// nearest float. Arithmetic on those is decimal, so 0.1 + 0.2 - 0.3 is exactly zero. Any other has an error bound.
type number struct {
	value float64
	// precision is the error bound if it is positive, and otherwise minus the digits after the point. One field serves
	// for both because the matrix holds every number twice.
	precision float64
}

var (
	zero = number{}
	one  = number{value: 1}
)

// literal returns the number that a file means by v: the shortest decimal that rounds to it.
func literal(v float64) number {
	if math.IsInf(v, 0) {
		return number{value: v}
	}
	for places, scale := range powersOfTen {
		digits := math.RoundToEven(v * scale)
		if math.Abs(digits) >= digitLimit {
			break
		}
		if digits/scale == v {
			return number{v + 0, float64(-places)} // never minus zero
		}
	}
	return within(v, roundoff*math.Abs(v))
}

// within returns an inexact number.
func within(value, err float64) number {
	const padding, least = 1 + 0x1p-20, 0x1p-1000 // cover the rounding and the underflow of err itself
	return number{value, err*padding + least}
}

// computed returns the result of a float operation whose operands brought the error err. It counts the rounding twice,
// so that the result never passes for a literal.
func computed(value, err float64) number { return within(value, err+2*roundoff*math.Abs(value)) }

// fitsPlaces reports whether decimals up to the given size with that many places are short.
func fitsPlaces(size float64, places int) bool {
	return places < len(powersOfTen) && size*powersOfTen[places] < digitLimit
}

// nearestDecimal returns the decimal with the given places that is nearest to v. It must be short.
func nearestDecimal(v float64, places int) number {
	if places == 0 {
		return number{value: math.RoundToEven(v)}
	}
	digits := int64(math.RoundToEven(v * powersOfTen[places]))
	for places > 0 && digits%10 == 0 {
		digits /= 10
		places--
	}
	return number{float64(digits) / powersOfTen[places], float64(-places)}
}

func (a number) size() float64  { return math.Abs(a.value) }
func (a number) exact() bool    { return a.precision <= 0 }
func (a number) infinite() bool { return a.size() > math.MaxFloat64 }
func (a number) isZero() bool   { return a.value == 0 && a.exact() }
func (a number) whole() bool    { return a.precision == 0 && !a.infinite() }

// places returns the digits after the point of an exact number.
func (a number) places() int { return int(-a.precision) }

// err returns the error bound, which is zero for an exact number.
func (a number) err() float64 {
	if a.exact() {
		return 0
	}
	return a.precision
}

// isLiteral reports whether the number is the shortest decimal of its float. Such numbers compare as their floats do.
func (a number) isLiteral() bool { return a.precision <= 1.5*roundoff*a.size() }

// accurate reports whether the float can stand for the number in a model.
func (a number) accurate() bool { return a.precision <= fewUlps*a.size() && a.size() < maxMagnitude }

// radius bounds the distance of the number from its float.
func (a number) radius() float64 {
	if a.precision < 0 {
		return roundoff * a.size()
	}
	return a.precision
}

func (a number) negated() number { return a.signed(-1) }
func (a number) abs() number     { return a.signed(a.value) }

// signed negates the number if sign is negative.
func (a number) signed(sign float64) number {
	if sign < 0 {
		a.value = 0 - a.value // never minus zero
	}
	return a
}

func (a number) plus(b number) number {
	sum := a.value + b.value
	switch {
	case b.isZero():
		return a
	case a.isZero():
		return b
	case math.IsInf(sum, 0):
		return number{value: sum}
	case sum == 0 && a.isLiteral() && b.isLiteral():
		return zero
	}
	if a.exact() && b.exact() {
		places := max(a.places(), b.places())
		if fitsPlaces(a.size()+b.size(), places) {
			return nearestDecimal(sum, places)
		}
	}
	return computed(sum, a.radius()+b.radius())
}

func (a number) minus(b number) number { return a.plus(b.negated()) }

// times takes zero times infinity for zero.
func (a number) times(b number) number {
	product := float64(a.value * b.value)
	switch {
	case a.isZero() || b.isZero():
		return zero
	case b.size() == 1 && b.exact():
		return a.signed(b.value)
	case a.size() == 1 && a.exact():
		return b.signed(a.value)
	case math.IsInf(product, 0):
		return number{value: product}
	}
	if a.exact() && b.exact() && fitsPlaces(math.Abs(product), a.places()+b.places()) {
		return nearestDecimal(product, a.places()+b.places())
	}
	return computed(product, a.radius()*(b.size()+b.radius())+b.radius()*a.size())
}

// over divides by an accurate number that is not zero.
func (a number) over(b number) number {
	quotient := a.value / b.value
	switch {
	case a.isZero():
		return zero
	case b.size() == 1 && b.exact():
		return a.signed(b.value)
	case math.IsInf(quotient, 0):
		return number{value: quotient}
	case a.size() == b.size() && a.isLiteral() && b.isLiteral():
		return number{value: quotient}
	}
	if a.exact() && b.exact() {
		guess := shortDecimalNear(quotient)
		if guess.exact() && guess.times(b) == a {
			return guess
		}
	}
	return computed(quotient, (a.radius()+math.Abs(quotient)*b.radius())/(b.size()-b.radius()))
}

// shortDecimalNear returns a short decimal within the error of one division of v, or an inexact number if there is none.
func shortDecimalNear(v float64) number {
	for places, scale := range powersOfTen {
		scaled := v * scale
		digits := math.RoundToEven(scaled)
		if math.Abs(digits) >= digitLimit {
			break
		}
		if math.Abs(digits-scaled) <= 5*roundoff*math.Abs(scaled) {
			return nearestDecimal(v, places)
		}
	}
	return computed(v, 0)
}

// timesRatio returns a·above/below, exactly if either order of the operations is exact.
func (a number) timesRatio(above, below number) number {
	if a.size() == below.size() {
		return above.times(a.over(below))
	}
	ratio := above.over(below)
	if ratio.exact() {
		return a.times(ratio)
	}
	return a.times(above).over(below)
}

// atMost reports whether a <= b for certain.
func (a number) atMost(b number) bool {
	if a.isLiteral() && b.isLiteral() || a.infinite() || b.infinite() {
		return a.value <= b.value
	}
	return b.value-a.value >= a.radius()+b.radius()
}

// equals reports whether a = b for certain.
func (a number) equals(b number) bool { return a.value == b.value && a.isLiteral() && b.isLiteral() }

// exceeds reports whether a > b + margin for certain.
func (a number) exceeds(b number, margin float64) bool {
	return a.value-b.value > a.radius()+b.radius()+margin
}

// outward returns a literal that is no further than the number from the given end of the real line.
func (a number) outward(e end) number {
	if a.isLiteral() {
		return a
	}
	return literal(a.value + e.sign()*(a.radius()+4*roundoff*a.size()))
}

// wholeBound rounds a bound of an integer inward, after moving it outward by its error and the margin.
func (a number) wholeBound(e end, margin float64) number {
	if !a.isLiteral() { // A literal and its float lie between the same whole numbers.
		margin += a.radius()
	}
	return literal(e.sign() * math.Floor(e.sign()*a.value+margin))
}

// covering returns a number that may be either of a and b, or anything between them.
func covering(a, b number) number {
	if a.equals(b) {
		return a
	}
	return computed((a.value+b.value)/2, math.Abs(a.value-b.value)/2+max(a.radius(), b.radius()))
}

// end is one end of an interval: a bound of a column, a side of a row, or a direction of movement.
type end int8

const (
	lower end = iota
	upper
)

var ends = [...]end{lower, upper}

func (e end) opposite() end { return 1 - e }
func (e end) sign() float64 { return float64(2*e - 1) }

// infinity is the missing bound at this end.
func (e end) infinity() number { return number{value: math.Inf(int(2*e - 1))} }

// through returns the end of x at which factor·x reaches the end e, and the reverse.
func (e end) through(factor float64) end {
	if factor < 0 {
		return e.opposite()
	}
	return e
}

// inside reports whether a is tighter than b, as a bound at this end.
func (e end) inside(a, b number) bool { return e.sign()*a.value < e.sign()*b.value }

// admits reports whether a value keeps to a bound at this end for certain.
func (e end) admits(bound, value number) bool {
	return value.signed(e.sign()).atMost(bound.signed(e.sign()))
}

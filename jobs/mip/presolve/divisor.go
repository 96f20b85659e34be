package presolve

// maxScaledCoefficient is the largest coefficient that a row may get by being scaled up to whole numbers.
const maxScaledCoefficient = 1000

// divideIntegerRow divides a row of integers by the greatest common divisor of its coefficients, and rounds its sides.
func (p *problem) divideIntegerRow(i int32) bool {
	r := &p.rows[i]
	allInteger := true
	for _, a := range r.entries {
		c := &p.cols[a.index]
		if !c.integral() {
			return false
		}
		allInteger = allInteger && c.kind == integer
	}
	divisor, found := commonDivisor(r.entries)
	if !found {
		return false
	}
	changed := p.roundSides(i, divisor)
	// Scaling down magnifies what a solver's tolerance lets through, unless the activity is sure to be whole.
	scalesDown := divisor.value > 1 && allInteger
	scalesUp := divisor.value < 1 && largest(r.entries) <= maxScaledCoefficient*divisor.value
	if p.infeasible || !scalesDown && !scalesUp {
		return changed
	}
	for position, a := range r.entries {
		p.replace(i, int32(position), a.over(divisor))
	}
	r.side = [2]number{r.side[lower].over(divisor), r.side[upper].over(divisor)}
	r.departed /= divisor.value
	p.count(dividedRow)
	return true
}

// roundSides rounds the sides of a row inward to multiples of a step.
func (p *problem) roundSides(i int32, step number) bool {
	r := &p.rows[i]
	rounded := r.side
	for _, e := range ends {
		if !r.has(e) {
			continue
		}
		side := r.side[e].over(step).wholeBound(e, r.allowance(e)/step.value).times(step)
		noise := r.side[e].radius() + r.allowance(e)
		if side.exact() && noise < step.value/4 {
			rounded[e] = side
		}
	}
	if rounded == r.side {
		return false
	}
	r.side[lower] = rounded[lower]
	p.setSide(i, upper, rounded[upper])
	p.count(roundedSide)
	return true
}

// commonDivisor returns the greatest decimal that divides all the entries, if they are exact.
func commonDivisor(entries []entry) (number, bool) {
	places := 0
	for _, a := range entries {
		if !a.exact() {
			return zero, false
		}
		places = max(places, a.places())
	}
	var divisor int64
	for _, a := range entries {
		if !fitsPlaces(a.size(), places) {
			return zero, false
		}
		if divisor != 1 {
			divisor = gcd(divisor, int64(a.size()*powersOfTen[places]+0.5))
		}
	}
	return nearestDecimal(float64(divisor)/powersOfTen[places], places), divisor > 0
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

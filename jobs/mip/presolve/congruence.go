package presolve

import "math/big"

// maxModulus bounds the factor by which a congruence scales a column.
const maxModulus = 1000

// applyCongruence looks at an equation of integers in which all coefficients but one have a common divisor. That fixes
// the remainder of the odd column, which becomes modulus·z + remainder for a new integer z.
func (p *problem) applyCongruence(i int32) bool {
	r := &p.rows[i]
	if !r.equation() || !r.side[lower].whole() {
		return false
	}
	units := 0
	for _, a := range r.entries {
		if a.size() == 1 {
			units++
		}
		if units > 1 || !a.whole() || !p.cols[a.index].integral() {
			return false
		}
	}
	// after[k] is the divisor of the coefficients from the position k on.
	after := make([]int64, len(r.entries)+1)
	for k := len(r.entries) - 1; k >= 0; k-- {
		after[k] = gcd(after[k+1], int64(r.entries[k].size()))
	}
	if after[0] != 1 {
		return false
	}
	var before int64
	for k, a := range r.entries {
		modulus := gcd(before, after[k+1])
		before = gcd(before, int64(a.size()))
		if modulus < 2 || modulus > maxModulus {
			continue
		}
		inverse := new(big.Int).ModInverse(big.NewInt(int64(a.value)), big.NewInt(modulus)).Int64()
		remainder := (int64(r.side[lower].value)%modulus + modulus) * inverse % modulus
		if p.changeVariable(a.index, literal(float64(modulus)), literal(float64(remainder))) {
			p.count(congruence)
			return true
		}
	}
	return false
}

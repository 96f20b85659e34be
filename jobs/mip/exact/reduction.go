package exact

import (
	"math"
	"slices"
)

const (
	// lovasz is the factor by which a swap must shorten a vector's squared length.
	lovasz = 0.9
	// sizeReduced is the largest Gram-Schmidt coefficient that is left alone. It is above 1/2 because of rounding.
	sizeReduced = 0.51
	// largestDirection keeps the entries of a direction whole and exact in floats.
	largestDirection = 1 << 50
	// stepsPerPair, times the squared number of vectors, ends a reduction that rounding keeps from converging.
	stepsPerPair = 60
	// flopsPerWork is the number of multiplications and additions of floats in a unit of work.
	flopsPerWork = 10
)

// reduction is the state of the algorithm of Lenstra, Lenstra and Lovász (1982), in floats.
type reduction struct {
	*calculator
	// weights are the inverse widths. The basis is kept without them, so that whole entries stay exact.
	weights []float64
	basis   [][]float64
	// inverse gives each coordinate in the basis as a whole combination of the coordinates in the first basis.
	inverse [][]float64
	// orthogonal holds the weighted Gram-Schmidt vectors of the free vectors and then of the basis, and squares their
	// squared lengths.
	orthogonal [][]float64
	squares    []float64
	free       int
}

// reduceLattice reduces a basis, measuring each element in its width and ignoring the span of the free vectors. It
// returns the new coordinates in terms of the old, with those that range least at the end, or nil if floats fail it.
func reduceLattice(c *calculator, free, basis [][]float64, widths []float64) [][]float64 {
	n := len(basis)
	r := &reduction{calculator: c, basis: basis, free: len(free), squares: make([]float64, len(free)+n)}
	for _, width := range widths {
		r.weights = append(r.weights, 1/width)
	}
	for range r.squares {
		r.orthogonal = append(r.orthogonal, make([]float64, len(widths)))
	}
	for k := range n {
		r.inverse = append(r.inverse, make([]float64, n))
		r.inverse[k][k] = 1
	}
	coefficients := make([]float64, len(r.squares))
	for k, vector := range free {
		r.orthogonalise(k, vector, coefficients)
	}
	k := 0
	for steps := stepsPerPair * n * n; k < n && steps > 0; steps-- {
		at := r.free + k
		r.orthogonalise(at, basis[k], coefficients)
		changed := r.sizeReduce(k, coefficients[r.free:])
		switch {
		case changed && !r.exact(k):
			return nil
		case changed: // Rounding may have spoilt the coefficients, so they are computed again.
		case k > 0 && r.squares[at] < (lovasz-coefficients[at-1]*coefficients[at-1])*r.squares[at-1]:
			basis[k], basis[k-1] = basis[k-1], basis[k]
			r.inverse[k], r.inverse[k-1] = r.inverse[k-1], r.inverse[k]
			k--
		default:
			k++
		}
	}
	return r.inverse
}

// orthogonalise computes the Gram-Schmidt vector at a place, and its coefficients on those before.
func (r *reduction) orthogonalise(at int, vector, coefficients []float64) {
	r.charge(1 + 2*(at+1)*len(vector)/flopsPerWork)
	rest := r.orthogonal[at]
	for i, value := range vector {
		rest[i] = value * r.weights[i]
	}
	for k, other := range r.orthogonal[:at] {
		coefficients[k] = dotFloats(rest, other) / r.squares[k]
		addFloats(rest, -coefficients[k], other)
	}
	r.squares[at] = dotFloats(rest, rest)
}

// sizeReduce subtracts from vector k the whole multiples of earlier ones that its coefficients call for.
func (r *reduction) sizeReduce(k int, coefficients []float64) (changed bool) {
	for l := k - 1; l >= 0; l-- {
		if changed {
			coefficients[l] = r.coefficient(r.basis[k], r.free+l)
		}
		if math.Abs(coefficients[l]) > sizeReduced {
			multiple := math.Round(coefficients[l])
			addFloats(r.basis[k], -multiple, r.basis[l])
			addFloats(r.inverse[l], multiple, r.inverse[k])
			changed = true
		}
	}
	return changed
}

func (r *reduction) coefficient(vector []float64, at int) (sum float64) {
	r.charge(1 + 2*len(vector)/flopsPerWork)
	for i, value := range vector {
		sum += value * r.weights[i] * r.orthogonal[at][i]
	}
	return sum / r.squares[at]
}

// exact reports whether the coordinates before k are still held exactly.
func (r *reduction) exact(k int) bool {
	r.charge(1 + k*len(r.inverse)/flopsPerWork)
	tooLarge := func(value float64) bool { return !(math.Abs(value) < largestDirection) }
	return !slices.ContainsFunc(r.inverse[:k], func(row []float64) bool { return slices.ContainsFunc(row, tooLarge) })
}

func dotFloats(a, b []float64) (sum float64) {
	for i, value := range a {
		sum += value * b[i]
	}
	return sum
}

// addFloats adds factor times b to a.
func addFloats(a []float64, factor float64, b []float64) {
	for i, value := range b {
		a[i] += factor * value
	}
}

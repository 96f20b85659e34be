package simplex

// sweepBackward is sweepPortably with SSE2, which every amd64 processor has.
//
//go:noescape
func sweepBackward(pairs []pair, entries []entry)

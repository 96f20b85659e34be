//go:build !amd64

package simplex

func sweepBackward(pairs []pair, entries []entry) { sweepPortably(pairs, entries) }

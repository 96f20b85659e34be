package stats

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// resamples leaves 25 of them beyond each end of an interval.
	resamples = 1000
	// tail is the share of the resamples beyond each end, for a confidence of 95%.
	tail = 0.025
)

// Block is a set of paired values that are not independent of each other, such as the seeds of one instance.
type Block struct {
	// first and second are sums of the logarithms of the shifted values.
	first, second, pairs float64
}

// Add puts a pair into the block, unless one of its values is NaN.
func (b *Block) Add(first, second, shift float64) {
	if !math.IsNaN(first + second) {
		b.merge(Block{math.Log(first + shift), math.Log(second + shift), 1})
	}
}

func (b *Block) merge(other Block) {
	b.first += other.first
	b.second += other.second
	b.pairs += other.pairs
}

func (b Block) ratio(shift float64) float64 {
	// The exponential leaves a mean of zeros this far from zero, relative to the shift.
	const noise = 1e-12
	mean := func(logs float64) float64 {
		value := math.Exp(logs/b.pairs) - shift
		if value < noise*shift {
			return 0
		}
		return value
	}
	first, second := mean(b.first), mean(b.second)
	if first == second {
		return 1
	}
	return second / first
}

// Ratio is the quotient of two means, with its 95% confidence interval. What is unknown or infinite is nil.
type Ratio struct {
	Value *float64 `json:"value"`
	Low   *float64 `json:"low"`
	High  *float64 `json:"high"`
}

// BootstrapRatio divides the shifted geometric mean of the second values by that of the first. Its interval is Efron's
// percentile bootstrap over whole blocks, of which it needs two. The same blocks always give the same interval.
func BootstrapRatio(blocks []Block, shift float64) Ratio {
	blocks = slices.DeleteFunc(slices.Clone(blocks), func(b Block) bool { return b.pairs == 0 })
	var whole Block
	for _, b := range blocks {
		whole.merge(b)
	}
	r := Ratio{Value: Finite(whole.ratio(shift))}
	if len(blocks) < 2 {
		return r
	}
	random, ratios := rand.NewPCG(1, 2), make([]float64, resamples)
	for i := range ratios {
		var sample Block
		for range blocks {
			// This is a draw below len(blocks) without a division, as there may be hundreds of millions.
			sample.merge(blocks[random.Uint64()>>32*uint64(len(blocks))>>32])
		}
		ratios[i] = sample.ratio(shift)
	}
	slices.Sort(ratios)
	const beyond = int(tail * resamples)
	r.Low, r.High = Finite(ratios[beyond]), Finite(ratios[resamples-1-beyond])
	return r
}

// Finite returns a value as JSON can hold it: nil for NaN or an infinity.
func Finite(value float64) *float64 {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return nil
	}
	return &value
}

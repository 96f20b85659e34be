package stats

import (
	"cmp"
	"math"
	"slices"
)

// exactUpTo is the most pairs for which all sign patterns are counted. The work grows with its cube.
const exactUpTo = 200

// SignedRank is the result of Wilcoxon's signed-rank test.
type SignedRank struct {
	// Pairs counts the differences that are not zero, and Positive is the sum of the ranks of those above zero.
	Pairs    int     `json:"pairs"`
	Positive float64 `json:"positive_ranks"`
	// P is two-sided. Unless it is Exact, it comes from the normal approximation.
	P     float64 `json:"p"`
	Exact bool    `json:"exact"`
}

// Wilcoxon tests whether paired differences are symmetric about zero. It drops zeros, and ties share their mean rank.
func Wilcoxon(differences []float64) SignedRank {
	sorted := slices.DeleteFunc(slices.Clone(differences), func(d float64) bool { return d == 0 })
	slices.SortFunc(sorted, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	n := len(sorted)

	// Ranks are doubled, which makes the mean ranks of ties whole.
	ranks, positive := make([]int, n), 0
	for from, to := 0, 0; from < n; from = to {
		for to = from + 1; to < n && math.Abs(sorted[to]) == math.Abs(sorted[from]); {
			to++
		}
		for i := from; i < to; i++ {
			if ranks[i] = from + 1 + to; sorted[i] > 0 {
				positive += ranks[i]
			}
		}
	}
	result := SignedRank{Pairs: n, Positive: float64(positive) / 2, Exact: n <= exactUpTo}
	total := n * (n + 1)
	smaller := min(positive, total-positive)
	if result.Exact {
		result.P = min(1, 2*chanceOfAtMost(ranks, smaller))
		return result
	}
	var variance float64
	for _, rank := range ranks {
		variance += float64(rank) * float64(rank) / 4
	}
	result.P = math.Erfc((float64(total)/2 - float64(smaller)) / math.Sqrt(2*variance))
	return result
}

// chanceOfAtMost is the chance that the ranks which win a coin toss add up to no more than the limit.
func chanceOfAtMost(ranks []int, limit int) float64 {
	chances := make([]float64, limit+1)
	chances[0] = 1
	for _, rank := range ranks {
		for sum := limit; sum >= 0; sum-- {
			if chances[sum] /= 2; sum >= rank {
				chances[sum] += chances[sum-rank] / 2
			}
		}
	}
	var chance float64
	for _, part := range chances {
		chance += part
	}
	return chance
}

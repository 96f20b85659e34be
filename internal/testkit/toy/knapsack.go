package toy

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"time"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

const formatVersion = 1

// A node has one of these bytes per item. So has a solution, which leaves none free and may have padding after them.
const (
	out  = '0'
	in   = '1'
	free = '?'
)

// Knapsack is the toy kind's jobs.Instance.
type Knapsack struct {
	Capacity int
	Items    []Item
}

// Item is something to pack.
type Item struct{ Weight, Value int }

// Generate makes an instance whose values follow its weights closely, which makes the bound weak and the tree large.
func Generate(seed uint64, items int) *Knapsack {
	random, k := rand.New(rand.NewPCG(seed, 0)), new(Knapsack)
	for range items {
		weight := 100 + random.IntN(900)
		k.Items = append(k.Items, Item{Weight: weight, Value: weight + 100 + random.IntN(10)})
		k.Capacity += weight / 2
	}
	return k
}

// Optimum is the greatest value that fits, by dynamic programming, or -Inf if the instance is infeasible.
// It is in the user's sense: the objective inside the cluster is its negative.
func (k *Knapsack) Optimum() float64 {
	if k.Capacity < 0 {
		return math.Inf(-1)
	}
	best := make([]int, k.Capacity+1)
	for _, item := range k.Items {
		for room := k.Capacity; room >= item.Weight; room-- {
			best[room] = max(best[room], best[room-item.Weight]+item.Value)
		}
	}
	return float64(best[k.Capacity])
}

// Text returns the instance as a file.
func (k *Knapsack) Text() []byte {
	text := fmt.Appendf(nil, "knapsack %d\n", k.Capacity)
	for _, item := range k.Items {
		text = fmt.Appendf(text, "%d %d\n", item.Weight, item.Value)
	}
	return text
}

// Encode implements jobs.Instance.
func (k *Knapsack) Encode() ([]byte, error) { return wire.EncodeAs(formatVersion, k) }

// Describe implements jobs.Instance.
func (k *Knapsack) Describe() string {
	return fmt.Sprintf("%d items, capacity %d", len(k.Items), k.Capacity)
}

// Maximize implements jobs.Instance.
func (k *Knapsack) Maximize() bool { return true }

// Check implements jobs.Instance.
func (k *Knapsack) Check(solution []byte) (float64, error) {
	if len(solution) < len(k.Items) {
		return 0, fmt.Errorf("the solution decides %d of %d items", len(solution), len(k.Items))
	}
	var weight, value int
	for i, item := range k.Items {
		if solution[i] == in {
			weight, value = weight+item.Weight, value+item.Value
		} else if solution[i] != out {
			return 0, fmt.Errorf("item %d is neither in nor out", i+1)
		}
	}
	if weight > k.Capacity {
		return 0, fmt.Errorf("the weight %d exceeds the capacity %d", weight, k.Capacity)
	}
	return float64(-value), nil
}

// ReadSolution implements jobs.Instance. The file is a 0 or a 1 per item on one line, or the word "infeasible".
func (k *Knapsack) ReadSolution(name string, text io.Reader) (jobs.Claim, error) {
	line, err := io.ReadAll(text)
	line = bytes.TrimSpace(line)
	switch {
	case err != nil:
		return jobs.Claim{}, fmt.Errorf("%s: %w", name, err)
	case string(line) == "infeasible":
		return jobs.Claim{Infeasible: true}, nil
	case len(line) != len(k.Items):
		return jobs.Claim{}, errors.New(name + ":1: expected a 0 or a 1 for each item")
	}
	return jobs.Claim{Solution: line}, nil
}

// WriteSolution implements jobs.Instance.
func (k *Knapsack) WriteSolution(w io.Writer, solution []byte) error {
	line := []byte("infeasible")
	if solution != nil {
		line = solution[:len(k.Items)]
	}
	_, err := fmt.Fprintf(w, "%s\n", line)
	return err
}

// Plan implements jobs.Instance.
func (k *Knapsack) Plan(options jobs.Options) jobs.Plan {
	plan := jobs.Plan{
		Root:     bytes.Repeat([]byte{free}, len(k.Items)),
		Bound:    math.Inf(-1),
		Leaf:     jobs.Setting{Name: "dive", SoftBudget: options.Bool("soft", false)},
		Contains: contains,
		Effort:   100 * time.Millisecond,
		Patience: 10,
		Silence:  time.Duration(number(options, "silence", 0)) * time.Millisecond,
	}
	if options.Bool("racer", false) {
		plan.Racers = []jobs.Setting{{Name: Racer, Opaque: true}}
	}
	if options.Bool("lns", true) {
		plan.Neighbourhoods = []jobs.Neighbourhood{{Name: "repack", Needs: 1, Size: 0.3}}
	}
	return plan
}

func contains(node, solution []byte) bool {
	for i, choice := range node {
		if choice != free && choice != solution[i] {
			return false
		}
	}
	return true
}

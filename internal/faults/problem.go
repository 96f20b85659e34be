//go:build linux

package faults

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/internal/testkit/toy"
)

// Problem is a knapsack to maximise. Its optimum comes from dynamic programming, and its check from this file,
// so neither owes anything to the cluster.
type Problem struct {
	*toy.Knapsack
	// Kind is "mip" or toy.Name.
	Kind string
	Best float64
}

// MIP returns a problem that HiGHS solves in a fraction of a second.
func MIP(seed uint64) Problem { return newProblem("mip", seed, 24) }

// Toy returns a problem of the toy kind.
func Toy(seed uint64, items int) Problem { return newProblem(toy.Name, seed, items) }

func newProblem(kind string, seed uint64, items int) Problem {
	k := toy.Generate(seed, items)
	return Problem{Knapsack: k, Kind: kind, Best: k.Optimum()}
}

// File returns the name and the content of the file to submit.
func (p Problem) File() (name string, text []byte) {
	if p.Kind == toy.Name {
		return "knapsack.txt", p.Text()
	}
	var values, weights, names bytes.Buffer
	for i, item := range p.Items {
		fmt.Fprintf(&values, " + %d x%d\n", item.Value, i)
		fmt.Fprintf(&weights, " + %d x%d\n", item.Weight, i)
		fmt.Fprintf(&names, " x%d\n", i)
	}
	return "knapsack.lp", fmt.Appendf(nil, "Maximize\n value:%sSubject To\n weight:%s <= %d\nBinary\n%sEnd\n", &values, &weights, p.Capacity, &names)
}

// Value returns the value of a solution file, unless that is malformed or overweight.
func (p Problem) Value(file []byte) (float64, error) {
	packed, err := p.packed(strings.TrimSpace(string(file)))
	if err != nil {
		return 0, err
	}
	var weight, value int
	for i, item := range p.Items {
		if packed[i] == '1' {
			weight, value = weight+item.Weight, value+item.Value
		}
	}
	if weight > p.Capacity {
		return 0, fmt.Errorf("the solution weighs %d, above the capacity %d", weight, p.Capacity)
	}
	return float64(value), nil
}

// packed returns a 0 or a 1 for each item.
func (p Problem) packed(file string) ([]byte, error) {
	if p.Kind == toy.Name {
		if len(file) != len(p.Items) || strings.Trim(file, "01") != "" {
			return nil, fmt.Errorf("the solution file is %.80q", file)
		}
		return []byte(file), nil
	}
	packed := bytes.Repeat([]byte{'0'}, len(p.Items))
	for _, line := range strings.Split(file, "\n")[1:] {
		number, one := strings.CutSuffix(strings.TrimPrefix(line, "x"), " 1")
		i, err := strconv.Atoi(number)
		if err != nil || !one || i < 0 || i >= len(packed) {
			return nil, fmt.Errorf("the solution file has the line %.80q", line)
		}
		packed[i] = '1'
	}
	return packed, nil
}

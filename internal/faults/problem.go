//go:build linux

package faults

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/internal/testkit/toy"
	"github.com/coppice-solver/coppice/jobs/mip"
	"github.com/coppice-solver/coppice/shared/model"
)

// Problem is a knapsack to maximise. Its optimum comes from dynamic programming, and its check from this file,
// so neither owes anything to the cluster.
type Problem struct {
	*toy.Knapsack
	// Kind is "mip" or toy.Name.
	Kind string
	Best float64
	// mps, if it is set, is a model that stands in for the knapsack.
	mps []byte
}

// FromModel returns the problem of a model that minimises, and whose optimum is a known whole number. It turns the model into
// one that maximises. The MIP kind's checker judges its solutions.
func FromModel(t T, m *model.Model, optimum float64) Problem {
	t.Helper()
	m.Maximize, m.Offset = true, -m.Offset
	for j := range m.Cost {
		m.Cost[j] = -m.Cost[j]
	}
	var text bytes.Buffer
	Must(t, model.WriteMPS(&text, m))
	return Problem{Kind: "mip", Best: -optimum, mps: text.Bytes()}
}

// MIP returns a problem that is solved in a fraction of a second.
func MIP(seed uint64) Problem { return newProblem("mip", seed, 24) }

// Toy returns a problem of the toy kind.
func Toy(seed uint64, items int) Problem { return newProblem(toy.Name, seed, items) }

func newProblem(kind string, seed uint64, items int) Problem {
	k := toy.Generate(seed, items)
	return Problem{Knapsack: k, Kind: kind, Best: k.Optimum()}
}

// File returns the name and the content of the file to submit.
func (p Problem) File() (name string, text []byte) {
	if p.mps != nil {
		return "model.mps", p.mps
	}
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
	if p.mps != nil {
		return p.valueInModel(file)
	}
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

func (p Problem) valueInModel(file []byte) (float64, error) {
	instance, err := mip.Kind{}.Read("model.mps", bytes.NewReader(p.mps))
	if err != nil {
		return 0, err
	}
	claim, err := instance.ReadSolution("model.sol", bytes.NewReader(file))
	if err != nil {
		return 0, err
	}
	objective, err := instance.Check(claim.Solution)
	return -objective, err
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

// Package kpcstp is the job kind for the knapsack prize-collecting Steiner tree problem (Cordone and Trubian, 2008).
// Its methods are those of Colombo's thesis (2014).
package kpcstp

import (
	"fmt"
	"sync"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

const name = "kpcstp"

// Kind is the kind "kpcstp".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "a prize-collecting Steiner tree whose nodes must fit a knapsack, from JSON",
	Options: []jobs.Option{sparseMethods.Option()}, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file.
type Problem struct {
	// Root is nil if the tree may lie anywhere.
	Root     *int32       `json:"root,omitempty"`
	Capacity float64      `json:"capacity"`
	Nodes    []Node       `json:"nodes"`
	Edges    []arbor.Edge `json:"edges"`

	once    sync.Once
	network *arbor.Network
}

// Node has a prize of either sign. X and Y serve only the picture.
type Node struct {
	Prize  float64 `json:"prize"`
	Weight float64 `json:"weight"`
	X      float64 `json:"x,omitempty"`
	Y      float64 `json:"y,omitempty"`
}

// Solution names nodes and edges by their places in the file's lists.
type Solution struct {
	Nodes []int32 `json:"nodes"`
	Edges []int32 `json:"edges"`
}

var read = native.JSONReader[Problem](name)

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	if p.Root != nil && (*p.Root < 0 || int(*p.Root) >= len(p.Nodes)) {
		return native.In("root", "there is no node %d; nodes count from 0", *p.Root)
	}
	if p.Capacity < 0 {
		return native.In("capacity", "it must be at least 0")
	}
	for v, node := range p.Nodes {
		if node.Weight < 0 {
			return native.At("nodes", v, "the weight must be at least 0")
		}
	}
	return arbor.Validate(len(p.Nodes), p.Edges)
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d nodes, %d edges, capacity %g", len(p.Nodes), len(p.Edges), p.Capacity)
}

func (p *Problem) graph() *arbor.Network {
	p.once.Do(func() { p.network = arbor.NewNetwork(len(p.Nodes), p.Edges) })
	return p.network
}

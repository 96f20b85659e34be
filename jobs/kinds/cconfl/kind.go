// Package cconfl is the job kind for rooted prize-collecting capacitated connected facility location.
// Its methods are those of Leitner's thesis (2010).
package cconfl

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

const name = "cconfl"

// Kind is the kind "cconfl".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "capacitated facilities joined to a root by a tree, from JSON or a single-source facility location file",
	Options: []jobs.Option{methods.Option()}, Recognises: recognises, Read: read, Families: families(),
}.Kind()

// Problem is the content of a JSON file.
type Problem struct {
	Nodes      int32        `json:"nodes"`
	Root       int32        `json:"root"`
	Edges      []arbor.Edge `json:"edges"`
	Facilities []Facility   `json:"facilities"`
	Customers  []Customer   `json:"customers"`
}

// Facility may be opened at a cost, if its node is in the tree.
type Facility struct {
	Node     int32   `json:"node"`
	Cost     float64 `json:"cost"`
	Capacity int64   `json:"capacity"`
}

// Customer is served whole by one facility, or costs its prize.
type Customer struct {
	Demand int64 `json:"demand"`
	// Prize is nil for one that must be served.
	Prize *float64 `json:"prize,omitempty"`
	// Costs has the cost of serving it from each facility, or nil where that is not allowed.
	Costs []*float64 `json:"costs"`
}

// Solution names everything by its place in the file's lists.
type Solution struct {
	Edges []int32 `json:"edges"`
	Open  []int32 `json:"open"`
	// Facilities has each customer's, or nil.
	Facilities []*int32 `json:"facilities"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d nodes, %d edges, %d facilities, %d customers", p.Nodes, len(p.Edges), len(p.Facilities), len(p.Customers))
}

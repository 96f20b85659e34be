// Package sndp is the job kind for survivable network design with bounded branch lines.
// Its methods follow Leitner's thesis (2010).
package sndp

import (
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "sndp"

// Kind is the kind "sndp".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "a network in which some customers lie on or near a ring through the root, from JSON or a SteinLib file",
	Read: read, Families: families(),
	Options: []jobs.Option{
		methods.Option(),
		{Key: "variant", Type: jobs.Choice, Choices: []string{"sst", "opt"}, Help: "opt serves every customer; sst (default) may give up a prize instead"},
		{Key: "bmax", Type: jobs.Float, Max: native.Largest, Help: "the longest branch line of every redundant customer, in place of the file's"},
	},
}.Kind()

// Problem is the content of a JSON file.
type Problem struct {
	Nodes int32 `json:"nodes"`
	// Infrastructure lists the nodes that together are the root.
	Infrastructure []int32 `json:"infrastructure"`
	// RingsOnly says that no branch line may start at the root or pass it.
	RingsOnly bool         `json:"rings_only,omitempty"`
	Edges     []Edge       `json:"edges"`
	Customers []Customer   `json:"customers"`
	Places    [][2]float64 `json:"places,omitempty"`
}

// Edge may be built at its cost. Its length counts only in a branch line.
type Edge struct {
	From   int32   `json:"from"`
	To     int32   `json:"to"`
	Cost   float64 `json:"cost"`
	Length float64 `json:"length"`
}

// Customer is served, or costs its prize.
type Customer struct {
	Node int32 `json:"node"`
	// Prize is nil for one that must be served.
	Prize *float64 `json:"prize,omitempty"`
	// Bmax is the longest branch line of a redundant customer, and nil for one that needs just a path.
	Bmax *float64 `json:"bmax,omitempty"`
}

// Solution names edges and customers by their places in the file's lists.
type Solution struct {
	Edges  []int32 `json:"edges"`
	Served []int32 `json:"served"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	redundant, optional := 0, 0
	for _, c := range p.Customers {
		if c.Bmax != nil {
			redundant++
		}
		if c.Prize != nil {
			optional++
		}
	}
	return fmt.Sprintf("%d nodes, %d edges, %d customers (%d redundant, %d with a prize)", p.Nodes, len(p.Edges), len(p.Customers), redundant, optional)
}

// Vary applies the options that change the problem.
func (p *Problem) Vary(options jobs.Options) (*Problem, error) {
	varied := *p
	varied.Customers = slices.Clone(p.Customers)
	for k := range varied.Customers {
		c := &varied.Customers[k]
		if options["variant"] == "opt" {
			c.Prize = nil
		}
		if c.Bmax != nil {
			c.Bmax = new(options.Float("bmax", *c.Bmax))
		}
	}
	return &varied, nil
}

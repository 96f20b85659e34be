// Package netdesign is the job kind for capacitated multi-commodity network design: buy capacity on links, at least cost,
// so that all demands can be routed at once.
package netdesign

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "netdesign"

// Kind is the kind "netdesign".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "link capacity for many demands at once, from a Canad, SNDlib native or JSON file",
	Options: append(variants(), methods.Option()), Recognises: recognises, Read: read, Families: families(),
}.Kind()

// The values of Problem.Direction, Capacity and Routing.
const (
	directed   = "directed"   // a link leads from its first end to its second
	undirected = "undirected" // both directions share its capacity
	bidirected = "bidirected" // each direction has all of it

	modular = "modular" // any number of modules
	fixed   = "fixed"   // at most one module on a link

	split  = "split"
	single = "single"
)

// Problem is the content of a JSON file.
type Problem struct {
	Direction string `json:"direction"`
	Capacity  string `json:"capacity"`
	Routing   string `json:"routing"`
	// Gamma is how many demands may rise at once. Deviation is the rise of one that states none, as a share of its amount.
	Gamma     int      `json:"gamma,omitempty"`
	Deviation *float64 `json:"deviation,omitempty"`
	Nodes     []Node   `json:"nodes"`
	Links     []Link   `json:"links"`
	Demands   []Demand `json:"demands"`
}

// Node has a name and a place, for messages and pictures only.
type Node struct {
	Name string  `json:"name,omitempty"`
	X    float64 `json:"x,omitempty"`
	Y    float64 `json:"y,omitempty"`
}

// Link can carry its existing capacity and that of the modules bought for it.
type Link struct {
	Name     string  `json:"name,omitempty"`
	From     int32   `json:"from"`
	To       int32   `json:"to"`
	Existing float64 `json:"existing,omitempty"`
	// ExistingCost is always paid, SetupCost if the link has a route or a module, and UnitCost for each unit that it carries.
	ExistingCost float64  `json:"existing_cost,omitempty"`
	SetupCost    float64  `json:"setup_cost,omitempty"`
	UnitCost     float64  `json:"unit_cost,omitempty"`
	Modules      []Module `json:"modules,omitempty"`
}

// Module is capacity for sale.
type Module struct {
	Capacity float64 `json:"capacity"`
	Cost     float64 `json:"cost"`
}

// Demand is traffic between two nodes.
type Demand struct {
	Name   string   `json:"name,omitempty"`
	From   int32    `json:"from"`
	To     int32    `json:"to"`
	Amount float64  `json:"amount"`
	Rise   *float64 `json:"rise,omitempty"`
	// Hops, unless zero, is the most links that a route may have. Paths, unless empty, are the only routes allowed.
	Hops  int       `json:"hops,omitempty"`
	Paths [][]int32 `json:"paths,omitempty"`
}

// Solution names everything by its place in the file's lists.
type Solution struct {
	Modules []Purchase `json:"modules"`
	Routes  []Route    `json:"routes"`
}

// Purchase is a number of modules of one size.
type Purchase struct {
	Link   int32 `json:"link"`
	Module int32 `json:"module"`
	Count  int64 `json:"count"`
}

// Route takes a share of a demand over links, listed from its source on.
type Route struct {
	Demand int32   `json:"demand"`
	Share  float64 `json:"share"`
	Links  []int32 `json:"links"`
}

const usualDeviation, maxDeviation = 0.2, 1000

// rise is by how much a demand may exceed its amount.
func (p *Problem) rise(d *Demand) float64 {
	switch {
	case p.Gamma == 0:
		return 0
	case d.Rise != nil:
		return *d.Rise
	case p.Deviation != nil:
		return *p.Deviation * d.Amount
	}
	return usualDeviation * d.Amount
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	text := fmt.Sprintf("%d nodes, %d %s links, %d demands; %s capacity, %s routing", len(p.Nodes), len(p.Links), p.Direction, len(p.Demands), p.Capacity, p.Routing)
	if p.Gamma > 0 {
		text += fmt.Sprintf(", gamma %d, deviation %g", p.Gamma, p.rise(&Demand{Amount: 1}))
	}
	return text
}

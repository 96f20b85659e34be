// Package mrwadc is the job kind for multicast routing and wavelength assignment with a delay constraint.
// It builds on the column generation of Colombo's thesis.
package mrwadc

import (
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

const name = "mrwadc"

// Kind is the kind "mrwadc".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "multicast routing and wavelength assignment by light-trees within a delay, from JSON",
	Options: []jobs.Option{methods.Option(), pricingOption}, Read: read, Families: families(),
}.Kind()

// Problem is the content of a file. Nodes and wavelengths count from 0.
type Problem struct {
	Wavelengths  int32   `json:"wavelengths"`
	Source       int32   `json:"source"`
	Destinations []int32 `json:"destinations"`
	// Limit is the longest delay from the source to a node of a tree.
	Limit float64 `json:"limit"`
	// Alpha is the weight of the arcs' costs. Each tree costs the rest of 1.
	Alpha float64 `json:"alpha"`
	// Splits has, for each node, the most arcs that may leave it in one tree.
	Splits []int32 `json:"splits"`
	Arcs   []Arc   `json:"arcs"`
	// Points serve only the picture.
	Points [][2]float64 `json:"points,omitempty"`
}

// Arc is a fibre in one direction. Busy lists the wavelengths that are taken on it.
type Arc struct {
	From  int32   `json:"from"`
	To    int32   `json:"to"`
	Cost  float64 `json:"cost"`
	Delay float64 `json:"delay"`
	Busy  []int32 `json:"busy,omitempty"`
}

// Solution is a light-forest.
type Solution struct {
	Trees []Tree `json:"trees"`
}

// Tree names its arcs by their places in the problem.
type Tree struct {
	Wavelength int32   `json:"wavelength"`
	Arcs       []int32 `json:"arcs"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d nodes, %d arcs, %d destinations, %d wavelengths", len(p.Splits), len(p.Arcs), len(p.Destinations), p.Wavelengths)
}

// tolerance is how far a delay may pass the limit.
func (p *Problem) tolerance() float64 { return 1e-6 + 1e-13*p.Limit }

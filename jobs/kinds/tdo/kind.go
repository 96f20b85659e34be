// Package tdo is the job kind for train design, the problem of the 2011 competition of the INFORMS Railway Applications
// Section. Its column-and-row generation is that of Colombo's thesis.
package tdo

import (
	"errors"
	"fmt"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/model"
)

// Kind is the kind "tdo".
var Kind = native.Spec[*Problem, Solution]{
	Name: "tdo", Summary: "freight trains and the blocks that ride them, from a CSV file of the RAS 2011 competition",
	Options: []jobs.Option{methods.Option(), {
		Key: "track_limit", Type: jobs.Choice, Choices: []string{"each_way", "two_way"},
		Help: "whether a track's most trains counts each direction alone (default each_way); this changes the problem",
	}},
	Recognises: recognises, Read: read, Families: families,
}.Kind()

// grain is the number of parts to which miles, feet and tons count. Whole parts make ties and full trains exact.
const grain = 1e6

// Problem refers to yards by their places in Yards.
type Problem struct {
	Yards  []Yard  `json:"yards"`
	Blocks []Block `json:"blocks"`
	Tracks []Track `json:"tracks"`
	// Segments has the two ends of each crew segment.
	Segments [][2]int32 `json:"segments"`

	MaxBlocks int `json:"max_blocks"`
	MaxSwaps  int `json:"max_swaps"`
	MaxEvents int `json:"max_events"`
	// TwoWay says that Track.Trains limits both directions together.
	TwoWay bool `json:"two_way,omitempty"`

	TrainStart     float64 `json:"train_start"`
	TrainMile      float64 `json:"train_mile"`
	WorkEvent      float64 `json:"work_event"`
	CarMile        float64 `json:"car_mile"`
	CrewImbalance  float64 `json:"crew_imbalance"`
	TrainImbalance float64 `json:"train_imbalance"`
	MissedCar      float64 `json:"missed_car"`
}

// Yard is a place where blocks may change trains, at a cost.
type Yard struct {
	Name string  `json:"name"`
	Swap float64 `json:"swap"`
}

// Block is a group of cars that travels whole. Its feet and tons are in grains.
type Block struct {
	Name string `json:"name"`
	From int32  `json:"from"`
	To   int32  `json:"to"`
	Cars int    `json:"cars"`
	Feet int64  `json:"feet"`
	Tons int64  `json:"tons"`
}

// Track runs both ways. Its miles, and the most feet and tons of one train, are in grains.
type Track struct {
	Ends   [2]int32 `json:"ends"`
	Miles  int64    `json:"miles"`
	Feet   int64    `json:"feet"`
	Tons   int64    `json:"tons"`
	Trains int      `json:"trains"`
}

// Solution calls yards and blocks by their names. A block without legs, or without an entry, is missed.
type Solution struct {
	Trains []Train `json:"trains"`
	Blocks []Trip  `json:"blocks"`
	// Report is for the reader of a file: it is made afresh on writing, and never used.
	Report *Report `json:"report,omitempty"`
}

// Train has the yards of each crew run. Its route is these in a row, with the yard where two runs meet counted once.
type Train struct {
	Runs [][]string `json:"runs"`
}

// Trip is the way of one block.
type Trip struct {
	Block string `json:"block"`
	Legs  []Leg  `json:"legs"`
}

// Leg is a ride between two positions on a train's route. Trains and positions count from zero.
type Leg struct {
	Train  int `json:"train"`
	Board  int `json:"board"`
	Alight int `json:"alight"`
}

// Report is what the checker found.
type Report struct {
	Costs  Costs    `json:"costs"`
	Missed []string `json:"missed,omitempty"`
	// Traffic has the passages of each track in both directions together, in the file's order.
	Traffic []int `json:"traffic,omitempty"`
}

// Costs are the terms of the objective.
type Costs struct {
	TrainStarts    float64 `json:"train_starts"`
	TrainTravel    float64 `json:"train_travel"`
	WorkEvents     float64 `json:"work_events"`
	CarTravel      float64 `json:"car_travel"`
	Swaps          float64 `json:"swaps"`
	CrewImbalance  float64 `json:"crew_imbalance"`
	TrainImbalance float64 `json:"train_imbalance"`
	MissedCars     float64 `json:"missed_cars"`
}

// Describe implements native.Problem.
func (p *Problem) Describe() string {
	return fmt.Sprintf("%d yards, %d tracks, %d crew segments, %d blocks", len(p.Yards), len(p.Tracks), len(p.Segments), len(p.Blocks))
}

// Vary applies the option track_limit.
func (p *Problem) Vary(options jobs.Options) (*Problem, error) {
	varied := *p
	if limit, set := options["track_limit"]; set {
		varied.TwoWay = limit == "two_way"
	}
	return &varied, nil
}

// Export implements native.Problem.
func (*Problem) Export() (*model.Model, error) {
	return nil, errors.New("kind tdo has no compact model to export: neither the number of trains nor the length of a route is fixed")
}

// Package example is the worked example of docs/adding-a-kind.md: the travelling salesman problem in the plane.
// It is not among the product's kinds.
package example

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/plot"
)

const name = "tour"

// Kind is the kind "tour".
var Kind = native.Spec[*Problem, Solution]{
	Name: name, Summary: "the shortest round trip through points in the plane, from JSON",
	Options: []jobs.Option{methods.Option()}, Read: read,
	Families: []native.Family{{Name: "tiny", Summary: "12 cities", Write: generate(12)}},
}.Kind()

// Problem is the content of a file.
type Problem struct {
	Cities [][2]float64 `json:"cities"`
}

// Solution lists the cities in the order of the trip.
type Solution struct {
	Order []int32 `json:"order"`
}

var read = native.JSONReader[Problem](name)

// Validate is for native.ReadJSON, which adds the line to its error.
func (p *Problem) Validate() error {
	if len(p.Cities) < 3 {
		return native.In("cities", "a round trip needs three")
	}
	return nil
}

func generate(cities int) func(*rand.Rand, io.Writer) error {
	return func(random *rand.Rand, w io.Writer) error {
		p := new(Problem)
		for range cities {
			p.Cities = append(p.Cities, [2]float64{float64(random.IntN(100)), float64(random.IntN(100))})
		}
		return native.WriteJSON(w, name, p)
	}
}

// Describe implements native.Problem.
func (p *Problem) Describe() string { return fmt.Sprintf("%d cities", len(p.Cities)) }

// Check implements native.Problem. It uses nothing of the solver's, so that no fault can hide in both.
func (p *Problem) Check(s *Solution) (length float64, err error) {
	if len(s.Order) != len(p.Cities) {
		return 0, fmt.Errorf("the trip has %d stops for %d cities", len(s.Order), len(p.Cities))
	}
	seen := map[int32]bool{}
	for _, city := range s.Order {
		if city < 0 || int(city) >= len(p.Cities) || seen[city] {
			return 0, fmt.Errorf("city %d does not exist, or is visited twice", city)
		}
		seen[city] = true
	}
	for i, city := range s.Order {
		from, to := p.Cities[city], p.Cities[s.Order[(i+1)%len(s.Order)]]
		length += math.Round(math.Hypot(to[0]-from[0], to[1]-from[1]))
	}
	return length, nil
}

// Plot implements native.Problem.
func (p *Problem) Plot(w io.Writer, s *Solution) error {
	picture := plot.Network{Title: "A round trip"}
	for i, city := range s.Order {
		picture.Nodes = append(picture.Nodes, plot.Node{At: plot.Point{X: p.Cities[city][0], Y: p.Cities[city][1]}, Label: fmt.Sprint(city), Colour: plot.Dark})
		picture.Links = append(picture.Links, plot.Link{From: i, To: (i + 1) % len(s.Order), Colour: 1})
	}
	return picture.Write(w)
}

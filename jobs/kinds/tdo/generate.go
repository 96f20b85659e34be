package tdo

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
	"github.com/coppice-solver/coppice/shared/graph"
)

var families = []native.Family{
	railway{8, 10, 10, 9, 4}.family("tiny"),
	railway{94, 134, 154, 239, 6}.family("ras1"),
	railway{221, 294, 300, 369, 10}.family("ras2"),
	railway{600, 820, 900, 1500, 16}.family("large"),
}

// railway is the size of a random network with the competition's prices and limits.
type railway struct{ yards, tracks, segments, blocks, trains int }

func (r railway) family(name string) native.Family {
	return native.Family{
		Name: name, Summary: fmt.Sprintf("%d yards, %d tracks, %d crew segments and %d blocks", r.yards, r.tracks, r.segments, r.blocks),
		Write: func(random *rand.Rand, w io.Writer) error { return r.draw(random).write(w) },
	}
}

// draw scatters yards on a plane. Tracks are a shortest spanning tree and short links beside it. A crew segment is one
// to three tracks long, and every track of the tree is on one. All that it computes is whole tenths of a mile.
func (r railway) draw(random *rand.Rand) *Problem {
	p := &Problem{
		MaxBlocks: 8, MaxSwaps: 3, MaxEvents: 4,
		TrainStart: 400, TrainMile: 10, WorkEvent: 350, CarMile: 0.75, CrewImbalance: 600, TrainImbalance: 1000, MissedCar: 5000,
	}
	side, places := int(1000*math.Sqrt(float64(r.yards))), [][2]int{}
	var pairs []Track
	for v := range r.yards {
		p.Yards = append(p.Yards, Yard{strconv.Itoa(v + 1), float64(30 + 10*random.IntN(8))})
		at := [2]int{random.IntN(side), random.IntN(side)}
		for u, other := range places {
			dx, dy := at[0]-other[0], at[1]-other[1]
			pairs = append(pairs, Track{Ends: [2]int32{int32(u), int32(v)}, Miles: (100 + int64(math.Sqrt(float64(dx*dx+dy*dy)))) * grain / 10})
		}
		places = append(places, at)
	}
	slices.SortFunc(pairs, func(a, b Track) int {
		if a.Miles != b.Miles {
			return cmp.Compare(a.Miles, b.Miles)
		}
		return cmp.Or(cmp.Compare(a.Ends[1], b.Ends[1]), cmp.Compare(a.Ends[0], b.Ends[0]))
	})
	parts, beside := graph.NewSets(r.yards), r.tracks-r.yards+1
	var tree [][2]int32
	for _, track := range pairs {
		switch {
		case parts.Join(track.Ends[0], track.Ends[1]):
			tree = append(tree, track.Ends)
		case beside > 0 && (random.IntN(4) == 0 || r.yards < 20):
			beside--
		default:
			continue
		}
		track.Feet, track.Tons, track.Trains = int64(5000+100*random.IntN(51))*grain, int64(7000+250*random.IntN(29))*grain, r.trains
		p.Tracks = append(p.Tracks, track)
	}
	g := newNetwork(p).graph
	p.Segments = tree
	for len(p.Segments) < r.segments {
		u := random.Int32N(int32(r.yards))
		v := u
		for range 1 + random.IntN(3) {
			v = g.Head[g.Out(v)[random.IntN(len(g.Out(v)))]]
		}
		if ends := [2]int32{min(u, v), max(u, v)}; u != v && !slices.Contains(p.Segments, ends) {
			p.Segments = append(p.Segments, ends)
		}
	}
	for len(p.Blocks) < r.blocks {
		// Most blocks stay within a few hundred miles.
		ends, cars := pairs[random.IntN(1+random.IntN(min(len(pairs), 16*r.yards)))].Ends, 5+random.IntN(66)
		way := random.IntN(2)
		p.Blocks = append(p.Blocks, Block{strconv.Itoa(len(p.Blocks) + 1), ends[way], ends[1-way], cars, int64(60*cars) * grain, int64(80*cars) * grain})
	}
	return p
}

// write gives the competition's form: seven cells to a row, with semicolons between them and text in quotes.
func (p *Problem) write(w io.Writer) error {
	var b bytes.Buffer
	row := func(values ...any) {
		cells := make([]string, 7)
		for i, value := range values {
			switch value := value.(type) {
			case string:
				cells[i] = `"` + strings.ReplaceAll(value, `"`, `""`) + `"`
			case int64:
				cells[i] = strconv.FormatFloat(float64(value)/grain, 'f', -1, 64)
			default:
				cells[i] = fmt.Sprint(value)
			}
		}
		b.WriteString(strings.Join(cells, ";") + "\n")
	}
	section := func(section int, more ...any) {
		if section > 0 {
			row()
		}
		var header []any
		for _, column := range layout[section].columns {
			header = append(header, column.name)
		}
		row(layout[section].title)
		row(append(header, more...)...)
	}
	n, name := newNetwork(p), func(v int32) string { return p.Yards[v].Name }
	section(yardRows)
	for _, yard := range p.Yards {
		row(yard.Name, yard.Swap)
	}
	section(blockRows, "Shortest Distance (Miles)")
	for _, block := range p.Blocks {
		n.paths.From(n.grains, block.To, block.From)
		row(block.Name, name(block.From), name(block.To), block.Cars, block.Feet, block.Tons, n.paths.Distance[block.To]/grain)
	}
	section(trackRows)
	for _, track := range p.Tracks {
		row(name(track.Ends[0]), name(track.Ends[1]), track.Miles, track.Feet, track.Tons, track.Trains)
	}
	section(segmentRows)
	for _, ends := range p.Segments {
		row(name(ends[0]), name(ends[1]))
	}
	section(parameterRows)
	for _, x := range p.parameters() {
		if x.price != nil {
			row(x.name, *x.price)
		} else {
			row(x.name, *x.limit)
		}
	}
	_, err := b.WriteTo(w)
	return err
}

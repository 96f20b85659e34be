package mrwadc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/highs"
	"github.com/coppice-solver/coppice/shared/model"
)

// flows are the columns of one tree in a MIP: that it is there, that it serves each destination, and that it has an arc.
type flows struct {
	lit    int32
	serves []int32
	has    map[int32]int32
}

// addTree gives each destination a flow of its own, on the arcs that can bring it there in time. Names get the index l.
func (n *network) addTree(b *method.Builder, band, l int, limit float64) flows {
	f := flows{lit: b.Column(model.Integer, 1-n.Alpha, 1, "lit", l), has: map[int32]int32{}}
	in, out := make([]int32, len(n.Splits)), make([]int32, len(n.Splits))
	for v := range n.Splits {
		in[v], out[v] = b.Row(-inf, 0, "in", l, v), b.Row(-inf, 0, "out", l, v)
		b.Add(in[v], f.lit, -1)
	}
	splits := func(v int32) float64 { return float64(min(int(n.Splits[v]), len(n.Destinations))) }
	b.Add(out[n.Source], f.lit, -splits(n.Source))
	arcs := slices.DeleteFunc(slices.Concat(n.entering...), func(a int32) bool { return !n.free(a, band) })
	for _, a := range arcs {
		arc := n.Arcs[a]
		f.has[a] = b.Column(model.Integer, n.Alpha*arc.Cost, 1, "arc", l, int(a))
		b.Add(in[arc.To], f.has[a], 1)
		b.Add(out[arc.To], f.has[a], -splits(arc.To))
		b.Add(out[arc.From], f.has[a], 1)
	}
	for i, d := range n.Destinations {
		serves, delay, balances := b.Column(model.Integer, 0, 1, "serves", l, int(d)), b.Row(-inf, 0, "delay", l, int(d)), map[int32]int32{}
		balance := func(v, column int32, sign float64) {
			if _, has := balances[v]; !has {
				balances[v] = b.Row(0, 0, "balance", l, int(d), int(v))
			}
			b.Add(balances[v], column, sign)
		}
		f.serves = append(f.serves, serves)
		b.Add(delay, serves, -limit)
		balance(n.Source, serves, 1)
		balance(d, serves, -1)
		for _, a := range arcs {
			if arc := n.Arcs[a]; arc.From != d && n.arrival(a)+n.remaining[i][arc.To] <= n.limit {
				flow, link := b.Column(model.Continuous, 0, 1, "flow", l, int(d), int(a)), b.Row(-inf, 0, "link", l, int(d), int(a))
				b.Add(link, flow, 1)
				b.Add(link, f.has[a], -1)
				b.Add(delay, flow, arc.Delay)
				balance(arc.To, flow, 1)
				balance(arc.From, flow, -1)
			}
		}
	}
	return f
}

// pricingMIP must not accept a tree that the checker would refuse, nor stop short of the bound.
var pricingMIP = highs.Options{
	"mip_abs_gap": "1e-8", "mip_feasibility_tolerance": "1e-8", "mip_allow_restart": "false",
	"mip_heuristic_run_rens": "false", "mip_heuristic_run_rins": "false", "mip_heuristic_run_feasibility_jump": "false",
	"mip_heuristic_run_root_reduced_cost": "false", "mip_detect_symmetry": "false",
}

// priceByMIP prices a band exactly, or with none all those on which the best tree of all is free or too dear.
// It returns the bands that are left: the one that it was given, if it was stopped with nothing to show.
func (s *solver) priceByMIP(q *bcp.Query, band int, bands []int) (left []int, err error) {
	b, bonus := &method.Builder{}, -inf
	for _, band := range bands {
		bonus = max(bonus, q.Bonus[band])
	}
	f, some := s.addTree(b, band, 0, s.limit), b.Row(1, inf, "")
	b.Lower[f.lit] = 1
	for i, serves := range f.serves {
		b.Cost[serves] = -q.Prices[i]
		b.Add(some, serves, 1)
		for _, j := range q.Apart[i] {
			row := b.Row(-inf, 1, "")
			b.Add(row, serves, 1)
			b.Add(row, f.serves[j], 1)
		}
	}
	for _, pair := range q.Together() {
		row := b.Row(0, 0, "")
		b.Add(row, f.serves[pair[0]], 1)
		b.Add(row, f.serves[pair[1]], -1)
	}
	var best *bcp.Part
	value := inf
	bound, finished, err := solveMIP(q, b.Finish(), bonus, func(x []float64) {
		part := s.readTree(f, x)
		reduced := part.Cost
		for _, i := range part.Items {
			reduced -= q.Prices[i]
		}
		if reduced < value {
			best, value = &part, reduced
		}
		for _, part.Block = range bands {
			if s.allFree(part.Detail, part.Block) {
				q.Note(part)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	for _, at := range bands {
		switch {
		case bound >= q.Bonus[at]:
		case finished && (best == nil || s.allFree(best.Detail, at)), !finished && q.Improves():
			// Once there is a column, another round must follow, so a weak bound will do for this one.
			q.Least[at] = min(q.Least[at], bound-q.Bonus[at])
		case !finished:
			return []int{band}, nil
		default:
			left = append(left, at)
		}
	}
	return left, nil
}

func (s *solver) readTree(f flows, x []float64) bcp.Part {
	var arcs, served []int32
	for a, j := range f.has {
		if x[j] > 0.5 {
			arcs = append(arcs, a)
		}
	}
	for i, j := range f.serves {
		if x[j] > 0.5 {
			served = append(served, int32(i))
		}
	}
	return s.part(none, arcs, served)
}

// solveMIP passes on the points that it finds, and returns a lower bound on the model's optimum of at most below.
func solveMIP(q *bcp.Query, m *model.Model, below float64, found func(x []float64)) (bound float64, finished bool, err error) {
	careful := highs.Options{"presolve": []string{"on", "off"}[(q.Task.Attempt+q.Task.Alarms)%2]}
	result, err := q.SolveMIP(m, below, highs.MIP{
		Options: []highs.Options{pricingMIP, careful}, Stop: q.Stopped, Improved: func(_ float64, x []float64) { found(x) },
	})
	if err := errors.Join(err, result.Err()); err != nil {
		return 0, false, fmt.Errorf("solve a pricing MIP: %w", err)
	}
	return result.Bound, result.Finished(), nil
}

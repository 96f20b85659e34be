package dndpr

import (
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

// nodeVersion is the format version of stored nodes.
const nodeVersion = 1

// barred is the share of an item that a pair may not use.
const barred = -1

// node holds the designs that pay for the bought items, and whose routes use nothing that is barred.
type node struct {
	bought []int32
	// shares has, by item and then by pair, the part of the cost that the pair paid at the best bound so far.
	shares []float32
	depth  int
}

func (n node) clone() node { return node{slices.Clip(n.bought), slices.Clone(n.shares), n.depth} }

// storedNode has a byte for each share, compressed. Zero is barred, and the others go with the share's square root.
type storedNode struct {
	Bought []int32 `cbor:"1,keyasint,omitempty"`
	Shares []byte  `cbor:"2,keyasint"`
	Depth  int     `cbor:"3,keyasint,omitempty"`
}

func (n node) encode() []byte {
	codes := make([]byte, len(n.shares))
	for i, share := range n.shares {
		if share != barred {
			codes[i] = byte(1.5 + 254*math.Sqrt(float64(min(share, 1))))
		}
	}
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, flate.HuffmanOnly) // The level is valid, and a Buffer takes every write.
	_, _ = w.Write(codes)
	_ = w.Close()
	return subtree.Codec[storedNode]{Version: nodeVersion}.Encode(storedNode{n.bought, packed.Bytes(), n.depth})
}

func (s *solver) decode(data []byte) (node, error) {
	n := node{shares: slices.Repeat([]float32{barred}, len(s.items)*len(s.Pairs))}
	if len(data) == 0 {
		for _, l := range s.forward.links {
			for k, pair := range s.Pairs {
				if item := s.items[l.slot]; item.To != pair.From && item.From != pair.To {
					n.shares[int(l.slot)*len(s.Pairs)+k] = 0
				}
			}
		}
		return n, nil
	}
	codes := make([]byte, len(n.shares))
	stored, err := subtree.Codec[storedNode]{Version: nodeVersion, Check: func(stored storedNode) error {
		if slices.ContainsFunc(stored.Bought, func(i int32) bool { return i < 0 || int(i) >= len(s.items) }) {
			return errors.New("it buys what is not there")
		}
		_, err := io.ReadFull(flate.NewReader(bytes.NewReader(stored.Shares)), codes)
		return err
	}}.Decode(data)
	if err != nil {
		return n, err
	}
	for i, code := range codes {
		if root := (float32(code) - 1) / 254; code > 0 {
			n.shares[i] = root * root
		}
	}
	n.bought, n.depth = stored.Bought, stored.Depth
	return n, nil
}

// prove does a subtree task.
func (s *solver) prove(r *method.Run) (wire.Outcome, error) {
	top, err := s.decode(r.Task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	d := s.newDesign(r)
	if r.Best() == inf {
		// A relay may stand anywhere, so a pair that this cannot route has no route at all.
		if built, err := d.build(never); !built || err != nil {
			return r.Proven(inf), err
		}
	}
	var resumed *relaxation
	first := true
	if s.paused != nil && r.Task.Attempt == 0 && bytes.Equal(s.paused.key, top.encode()) {
		resumed = s.paused
	}
	return method.Tree[node]{Encode: node.encode, Expand: func(open *branching.Open[node]) ([]node, bool, error) {
		x := resumed
		resumed = nil
		if x == nil {
			x = s.newRelaxation(open)
		}
		children, done, err := x.expand(d, open, first)
		first = false
		s.paused = nil
		if !done && err == nil {
			x.key, s.paused = x.node.encode(), x
		}
		return children, done, err
	}}.Search(r, top)
}

// expand raises a node's bound for a round. While that closes enough of the gap, the only child is the node itself with
// its better prices, which makes them durable. The bound of a task's first node is that of the whole task, and is passed on.
func (x *relaxation) expand(d *design, open *branching.Open[node], first bool) (children []node, done bool, err error) {
	r, round, enough := d.run, 60, 0.3
	if x.node.depth == 0 {
		round, enough = 250, 0.05
	}
	for open.Bound < r.Cutoff() && x.steps < round {
		if r.Stopped() {
			return nil, false, nil
		}
		raised := x.ascent.Step(x.relax, r.Best())
		open.Bound = max(open.Bound, x.ascent.Bound)
		if raised {
			if err := x.adopt(d); err != nil {
				return nil, false, err
			}
			if first {
				r.ReportBound(open.Bound, 0)
			}
		}
	}
	if open.Bound < r.Cutoff() {
		d.askAll(func(i int32) float64 { return 1.01 - x.bought(i) })
		if _, err := d.build(r.Stopped); err != nil {
			return nil, false, err
		}
	}
	// More loops may be forbidden by now, so the routes at the best prices are found again.
	bound := x.solve(x.ascent.Best)
	if err := x.adopt(d); err != nil {
		return nil, false, err
	}
	open.Bound = max(open.Bound, bound)
	if open.Bound >= r.Cutoff() {
		return nil, true, nil
	}
	n := x.fixedByReducedCost(r.Cutoff() - bound)
	if open.Bound-x.opening > max(enough*(r.Cutoff()-x.opening), 1e-9*open.Bound) {
		return []node{n}, true, nil
	}
	return x.branch(n), true, nil
}

// adopt offers the last routes as a design, if they are one.
func (x *relaxation) adopt(d *design) error {
	if !x.simple {
		return nil
	}
	for k, way := range x.ways {
		route := make([]int32, len(way))
		for at, slot := range way {
			route[at] = x.itemOf[slot]
		}
		d.set(k, route)
	}
	return d.offer()
}

// branch divides a node by the item that is most in doubt for its cost. Any that the last routes still have to pay for
// will do. So if there is none, they cost no more than the bound, and only a loop can keep them from being optimal.
func (x *relaxation) branch(n node) []node {
	n.depth++
	pairs, best, most := len(x.Pairs), int32(-1), 0.0
	used := map[int32]bool{}
	for _, slot := range slices.Concat(x.ways...) {
		used[x.itemOf[slot]] = true
	}
	for _, i := range x.live {
		share := x.bought(i)
		// Barring an item moves the bound less than buying it does, so the choice leans to those that are mostly bought.
		doubt := x.weight[i] * x.weight[i] * share * share * (1 - share)
		if x.isRelay(i) {
			doubt *= 10 // A relay settles many arcs.
		}
		if used[i] {
			doubt += 1e-6 * x.weight[i]
		}
		if doubt > most && (used[i] || share > 0.1) {
			best, most = i, doubt
		}
	}
	if best < 0 {
		return x.untangle(n)
	}
	without := n.clone()
	for k := range pairs {
		without.shares[int(best)*pairs+k] = barred
	}
	n.bought = append(n.bought, best)
	return []node{without, n}
}

// untangle divides a node by how a pair enters the first node that its way enters twice. The two arcs differ, or their
// tail would have been entered twice before.
func (x *relaxation) untangle(n node) []node {
	for k, way := range x.ways {
		closing := int32(-1)
		x.straighten(x.nets[k], way, func(loop []int32) {
			if closing < 0 {
				closing = loop[len(loop)-1]
			}
		})
		if closing < 0 {
			continue
		}
		only := n.clone()
		for a, arc := range x.Arcs {
			if arc.To == x.Arcs[closing].To && int32(a) != closing {
				only.shares[a*len(x.Pairs)+k] = barred
			}
		}
		n.shares[int(closing)*len(x.Pairs)+k] = barred
		return []node{only, n}
	}
	return nil
}

package branchcut

import (
	"errors"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/branching"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/cuts"
	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// observed is the pseudocosts of one column, as they are stored and sent.
type observed struct {
	_     struct{} `cbor:",toarray"`
	Col   int32
	Sum   [2]float32
	Count [2]float32
}

// soften makes the observations count as one, for a model that has changed since.
func (o *observed) soften() {
	for direction, count := range o.Count {
		if count > 1 {
			o.Sum[direction], o.Count[direction] = o.Sum[direction]/count, 1
		}
	}
}

func listObserved(p *branching.Pseudocosts, columns []int32) (list []observed) {
	for _, j := range columns {
		down, up := p.Observed(j, branching.Down), p.Observed(j, branching.Up)
		if down.Count+up.Count > 0 {
			list = append(list, observed{
				Col: j, Sum: [2]float32{float32(down.Sum), float32(up.Sum)}, Count: [2]float32{float32(down.Count), float32(up.Count)},
			})
		}
	}
	return list
}

// merge adds observations to the pseudocosts, or with the sign -1 takes them back.
func (b *brancher) merge(list []observed, sign float64) {
	for _, o := range list {
		for _, direction := range [...]branching.Direction{branching.Down, branching.Up} {
			b.pseudocosts.Merge(o.Col, direction, branching.Observations{Sum: sign * float64(o.Sum[direction]), Count: sign * float64(o.Count[direction])})
		}
	}
}

func (b *brancher) forgetOwn() {
	b.own = branching.Pseudocosts{}
	b.own.Grow(b.NumCols())
}

// mostSharedEntries bounds the nonzeros of the cuts in one message.
const mostSharedEntries = 5000

// knowledge is what one engine tells the others of the same root. Each message replaces the sender's last.
type knowledge struct {
	// Pseudocosts are all of the sender's own observations.
	Pseudocosts []observed `cbor:"1,keyasint,omitempty"`
	// Bounds and Cuts hold for the solutions below Cutoff.
	Bounds []domain.Bound `cbor:"2,keyasint,omitempty"`
	Cuts   []cuts.Row     `cbor:"3,keyasint,omitempty"`
	Cutoff float64        `cbor:"4,keyasint"`
	Trust  Trust          `cbor:"5,keyasint"`
}

// Tell returns what the engine has learned that others can use: its pseudocosts, its global fixings, and the global cuts of its
// own that are in its LP.
func (e *Engine) Tell() []byte {
	k := knowledge{Pseudocosts: listObserved(&e.brancher.own, e.integers), Cutoff: e.hostCutoff, Trust: e.trust()}
	k.Bounds = slices.DeleteFunc(e.globalBounds(), func(b domain.Bound) bool { return !e.integer[b.Side.Col()] || e.rootBounds[b] })
	entries := 0
	for _, c := range e.relaxation.cuts {
		if !c.local && c.Origin != inherited && entries+len(c.Index) <= mostSharedEntries {
			k.Cuts = append(k.Cuts, c.Row)
			entries += len(c.Index)
		}
	}
	return encode(k)
}

// Hear takes in what another engine of the same root has told. It passes over what rests on a lower cutoff than the given one.
func (e *Engine) Hear(sender string, message []byte, cutoff float64) error {
	var k knowledge
	if err := decode(message, &k); err != nil {
		return err
	}
	if err := errors.Join(checkObserved(k.Pseudocosts, e.Model), checkBounds(k.Bounds, e.Model), checkRows(k.Cuts, e.Model)); err != nil {
		return err
	}
	e.brancher.merge(e.heard[sender], -1)
	e.brancher.merge(k.Pseudocosts, 1)
	e.heard[sender] = k.Pseudocosts
	if k.Cutoff < cutoff || k.Trust.Unsafe && !e.unsafe {
		return nil
	}
	e.lowerCutoff(k.Cutoff)
	e.prover.assumed = e.prover.assumed || k.Trust.Assumed
	for _, b := range k.Bounds {
		e.domain.TightenGlobally(b)
	}
	for _, row := range k.Cuts {
		e.cutter.pool.Add(cuts.NewCut(row, inherited))
	}
	return nil
}

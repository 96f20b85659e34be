package ptpsp

import (
	"fmt"
	"hash/fnv"
	"hash/maphash"
	"math"
	"math/bits"
	"slices"

	"github.com/coppice-solver/coppice/jobs/method"
	"github.com/coppice-solver/coppice/jobs/method/subtree"
	"github.com/coppice-solver/coppice/shared/wire"
)

const (
	// version is the format version of nodes and pool entries.
	version    = 1
	clausePool = "clause"
	// A task shares up to mostShared clauses, of at most sharedLength literals.
	mostShared, sharedLength = 2000, 8
	// restart is the unit of the number of conflicts between restarts.
	restart = 64
)

// stored is a node, whose one list has the orders that it assumes, or a pool entry, whose lists are clauses.
type stored struct {
	// Signature tells the variables from those that another release makes of the same instance.
	Signature uint64      `cbor:"1,keyasint"`
	Lists     [][]literal `cbor:"2,keyasint"`
}

// orders is the tree search on a sequencer, which keeps its clauses from task to task.
type orders struct {
	*sequencer
	signature uint64
	// ceiling is the makespan up to which the clauses hold.
	ceiling int
	// guided is the makespan of the last incumbent that became the guide.
	guided float64
	// seen has the hashes of the pool entries that the sequencer knows.
	seen   map[uint64]bool
	seed   maphash.Seed
	shared [][]literal
	// turns counts the restarts.
	turns uint
}

func (j *project) newOrders() *orders {
	o := &orders{sequencer: j.newSequencer(), ceiling: never / 2, guided: inf, seen: map[uint64]bool{}, seed: maphash.MakeSeed()}
	hash := fnv.New64a()
	for _, c := range o.choices {
		fmt.Fprint(hash, c)
	}
	o.signature, o.learned = hash.Sum64(), o.note
	return o
}

// note keeps a short clause for the other slots, with the way out of a makespan above the ceiling.
func (o *orders) note(c *clause) {
	if len(c.literals) <= sharedLength && len(o.shared) < mostShared {
		literals := slices.Clone(c.literals)
		if !slices.ContainsFunc(literals, func(l literal) bool { return l.View == o.end }) {
			literals = append(literals, o.endsBy(o.ceiling).not())
		}
		o.shared = append(o.shared, literals)
	}
}

// codec is for nodes, and for the clauses in the pool.
func (o *orders) codec() subtree.Codec[stored] {
	return subtree.Codec[stored]{Version: version, Check: func(s stored) error {
		unknown := func(l literal) bool { return l.View < 0 || int(l.View) >= len(o.bound) }
		if s.Signature == o.signature && slices.ContainsFunc(slices.Concat(s.Lists...), unknown) {
			return fmt.Errorf("it names other variables than the %d", len(o.vsids))
		}
		return nil
	}}
}

func (o *orders) encode(lists [][]literal) []byte {
	return o.codec().Encode(stored{o.signature, lists})
}

// decode returns nothing for another release's variables. As a node, that is the root, which holds it.
func (o *orders) decode(data []byte) ([][]literal, error) {
	s, err := o.codec().Decode(data)
	if s.Signature != o.signature {
		return nil, err
	}
	return s.Lists, err
}

// highest returns the longest makespan that is still of interest.
func (j *project) highest(r *method.Run) int {
	return int(min(math.Ceil(r.Cutoff())-1, float64(j.horizon)))
}

// update takes in the run's cutoff and incumbent.
func (o *orders) update(r *method.Run) error {
	ceiling := o.highest(r)
	if ceiling > o.ceiling {
		// The solution behind the last task's cutoff has not arrived.
		o.reset()
		clear(o.seen)
	}
	best, err := method.Improved[Solution](r, &o.guided)
	if best != nil {
		o.guide = best.Starts
	}
	o.ceiling = ceiling
	o.require(o.endsBy(ceiling))
	return err
}

func (o *orders) take(pool []wire.PoolEntry) {
	for _, entry := range pool {
		if hash := maphash.Bytes(o.seed, entry.Data); entry.Pool == clausePool && !o.seen[hash] {
			o.seen[hash] = true
			clauses, _ := o.decode(entry.Data) // No proof depends on an entry.
			for _, literals := range clauses {
				o.refuted = o.refuted || !o.add(&clause{literals: literals, glue: len(literals) - 1, used: o.conflicts})
			}
		}
	}
}

// luby returns the k-th of 1, 1, 2, 1, 1, 2, 4, and so on, counted from 1.
func luby(k uint) int {
	for k&(k+1) != 0 {
		k -= 1<<(bits.Len(k)-1) - 1
	}
	return int(k+1) / 2
}

// bisect raises a bound past the makespans that fail without any search.
func (o *orders) bisect(r *method.Run, assumed []literal, bound int) int {
	// The first try is the bound itself, as it seldom rises after a node's first task.
	for target, open := bound, o.ceiling+1; bound < open && (target == bound || !r.Stopped()); target = bound + (open-bound)/2 {
		if starts, done := o.search(append(slices.Clip(assumed), o.endsBy(target)), 0, r.Stopped); done && starts == nil {
			bound = target + 1
		} else {
			open = target
		}
	}
	o.backtrack(0)
	r.ReportBound(float64(bound), 0)
	return bound
}

// sequence does a subtree task. Its restarts look in turn for any better schedule, and for one within some reach of
// the bound, which raises the bound if there is none.
func (s *solver) sequence(r *method.Run) (wire.Outcome, error) {
	if s.orders == nil {
		s.orders = s.newOrders()
	}
	o := s.orders
	lists, err := o.decode(r.Task.Node)
	if err != nil {
		return wire.Outcome{}, err
	}
	if err := s.ensureSchedule(r); err != nil {
		return wire.Outcome{}, err
	}
	if err := o.update(r); err != nil {
		return wire.Outcome{}, err
	}
	o.take(r.Pool())
	assumed, began := slices.Concat(lists...), o.conflicts
	bound, reach, probe := o.bisect(r, assumed, int(max(r.Task.Bound, 0))), never/8, false
	for first := true; bound <= o.ceiling && (first || !r.Stopped()); first = false {
		bound = max(bound, o.bound[o.end])
		target := o.ceiling
		reach = min(reach, (o.ceiling-bound)/2)
		if probe {
			target = bound + reach
		}
		o.turns++
		before := o.conflicts
		starts, done := o.search(append(slices.Clip(assumed), o.endsBy(target)), restart*luby(1+o.turns/2), r.Stopped)
		switch {
		case starts != nil:
			_, err = r.Offer(Solution{starts})
		case done:
			bound, reach = max(bound, target+1), 2*reach+1
			r.ReportBound(float64(bound), int64(o.conflicts-began))
		case probe:
			reach /= 2
		}
		// Probes go on while they come cheap.
		probe = r.Best() < inf && (!probe || done && o.conflicts-before < restart/2 && reach > 1)
		if err == nil {
			err = o.update(r)
		}
		if err != nil {
			return wire.Outcome{}, err
		}
	}
	outcome := r.Proven(inf)
	if bound <= o.ceiling {
		outcome = r.Proven(float64(bound))
		outcome.Proof.Children = o.divide(r, assumed, outcome.Proof.Bound)
	}
	outcome.Nodes = int64(o.conflicts - began)
	if len(o.shared) > 0 {
		data := o.encode(o.shared)
		o.shared, o.seen[maphash.Bytes(o.seed, data)], outcome.Pool = nil, true, []wire.PoolEntry{{Pool: clausePool, Data: data}}
	}
	return outcome, nil
}

// divide branches on the most active choice if slots would otherwise stand idle. A search that learns gains nothing else by it.
func (o *orders) divide(r *method.Run, assumed []literal, bound float64) (children []wire.Child) {
	if !r.Task.Idle {
		return nil
	}
	// A search without conflicts to spend ends right after the assumptions.
	if _, done := o.search(assumed, 0, r.Stopped); done {
		return nil
	}
	lists := [][]literal{assumed}
	for range bits.Len(uint(r.Task.Parts-1)) - 1 {
		c := o.pick()
		if c == nil {
			break
		}
		side := o.side(c)
		last := lists[len(lists)-1]
		lists = append(lists[:len(lists)-1], append(slices.Clip(last), side.not()), append(slices.Clip(last), side))
		o.decide(side)
		if !o.propagate() {
			break
		}
	}
	o.backtrack(0)
	for _, list := range lists {
		children = append(children, wire.Child{Node: o.encode([][]literal{list}), Bound: bound})
	}
	return children
}

package netdesign

import (
	"bufio"
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

var (
	// sndlibStart also matches a file without its header line, and the XML form, which is then refused by name.
	sndlibStart = regexp.MustCompile(`(?i)^\s*(#.*\n\s*)*(\?\s*SNDlib|(META|NODES)\s*\()|^\s*<[^\x00]*sndlib\.zib\.de`)
	canadStart  = regexp.MustCompile(`(?i)^\s*MULTIGEN\.DAT`)
)

func recognises(file string, head []byte) bool {
	return sndlibStart.Match(head) || canadStart.Match(head) || strings.HasSuffix(strings.ToLower(file), ".dow")
}

var read = native.JSONOr(name, readText)

func readText(file string, text *bufio.Reader) (*Problem, error) {
	if head, _ := text.Peek(text.Size()); sndlibStart.Match(head) {
		return readSNDlib(native.NewWords(file, text))
	}
	return readCanad(native.NewWords(file, text))
}

// widest is how many times a demand may exceed the least capacity. Beyond it an LP cannot count modules.
const widest = 1e7

// spread follows the least capacity and the greatest demand that have been read. Its methods report a range too wide.
type spread struct{ least, most float64 }

func (s *spread) link(l Link) error {
	for _, m := range append([]Module{{Capacity: l.Existing}}, l.Modules...) {
		if m.Capacity > 0 && (s.least == 0 || m.Capacity < s.least) {
			s.least = m.Capacity
		}
	}
	return s.demand(0)
}

func (s *spread) demand(amount float64) error {
	s.most = max(s.most, amount)
	if s.least > 0 && s.most > widest*s.least {
		return fmt.Errorf("a demand of %g is more than %g times a capacity of %g, which is too wide a range to solve", s.most, widest, s.least)
	}
	return nil
}

// failOn makes any error a fault on the current line.
func failOn(w *native.Words, err error) {
	if err != nil {
		w.Fail("%v", err)
	}
}

// Validate is for native.ReadJSON.
func (p *Problem) Validate() error {
	for _, c := range []struct {
		field, value string
		choices      []string
	}{{"direction", p.Direction, directions}, {"capacity", p.Capacity, capacities}, {"routing", p.Routing, routings}} {
		if !slices.Contains(c.choices, c.value) {
			return native.In(c.field, "it must be one of %s", strings.Join(c.choices, ", "))
		}
	}
	if p.Gamma < 0 {
		return native.In("gamma", "it must be at least 0")
	}
	if p.Deviation != nil && (*p.Deviation < 0 || *p.Deviation > maxDeviation) {
		return native.In("deviation", "it must be from 0 to %d", maxDeviation)
	}
	var sizes spread
	const noNode = "an end is no node; the %d nodes count from 0"
	outside := func(from, to int32) bool { return min(from, to) < 0 || int(max(from, to)) >= len(p.Nodes) }
	for e, l := range p.Links {
		if outside(l.From, l.To) {
			return native.At("links", e, noNode, len(p.Nodes))
		}
		if min(l.Existing, l.ExistingCost, l.SetupCost, l.UnitCost) < 0 || slices.ContainsFunc(l.Modules, func(m Module) bool { return min(m.Capacity, m.Cost) < 0 }) {
			return native.At("links", e, "capacities and costs must be at least 0")
		}
		_ = sizes.link(l) // No demand is known yet.
	}
	for k, d := range p.Demands {
		if outside(d.From, d.To) {
			return native.At("demands", k, noNode, len(p.Nodes))
		}
		if d.Amount < 0 || d.Hops < 0 || d.Rise != nil && *d.Rise < 0 {
			return native.At("demands", k, "the amount, the rise and the hops must be at least 0")
		}
		if err := sizes.demand(max(d.Amount, *cmp.Or(d.Rise, new(0.0)))); err != nil {
			return native.At("demands", k, "%v", err)
		}
		for i, path := range d.Paths {
			if !p.joins(path, d.From, d.To) {
				return native.At("demands", k, "path %d does not lead from its source to its target without a loop", i)
			}
		}
	}
	return nil
}

// joins reports whether links, in either direction, make a path without a loop between two nodes.
func (p *Problem) joins(links []int32, at, target int32) bool {
	seen := map[int32]bool{at: true}
	for _, e := range links {
		if e < 0 || int(e) >= len(p.Links) || p.Links[e].From != at && p.Links[e].To != at {
			return false
		}
		at ^= p.Links[e].From ^ p.Links[e].To
		if seen[at] {
			return false
		}
		seen[at] = true
	}
	return at == target
}

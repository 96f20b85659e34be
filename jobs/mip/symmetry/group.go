package symmetry

import (
	"errors"
	"fmt"
	"slices"
)

// Group is a group of symmetries, as the direct product of its components. It is plain data, and is not changed by use.
type Group struct {
	// Components move disjoint sets of columns. There are none if no symmetry was found.
	Components []Component `cbor:"components"`
	// Partial says that a limit cut the search short, so that the model may have more symmetries.
	Partial bool `cbor:"partial"`
}

// Component is a group whose generators are linked by the columns that they move.
type Component struct {
	Generators []Permutation `cbor:"generators"`
	// Leaders are a base. Unless the group is partial, the generators that fix the first few leaders generate all the
	// symmetries that do.
	Leaders []int32 `cbor:"leaders"`
	// Orbitope is set if the component consists of all the permutations of some blocks, such as identical machines.
	// Orbitope[b][k] is the column that plays role k in block b.
	Orbitope [][]int32 `cbor:"orbitope,omitempty"`
}

// Permutation maps From[k] to To[k], and fixes all else. From rises, and has no fixed point.
type Permutation struct {
	From []int32 `cbor:"from"`
	To   []int32 `cbor:"to"`
}

func (p Permutation) image(column int32) int32 {
	k, moved := slices.BinarySearch(p.From, column)
	if !moved {
		return column
	}
	return p.To[k]
}

// Validate reports whether a decoded group is well formed for a model with so many columns. It cannot tell whether the
// generators are symmetries of that model.
func (g *Group) Validate(columns int) error {
	owner := filled(columns, none)
	for c := range g.Components {
		if err := g.Components[c].validate(int32(c), owner); err != nil {
			return fmt.Errorf("component %d of the symmetry group: %w", c, err)
		}
	}
	return nil
}

// validate enters the component's columns in owner.
func (c *Component) validate(id int32, owner []int32) error {
	exists := func(j int32) bool { return j >= 0 && int(j) < len(owner) }
	for _, p := range c.Generators {
		if len(p.From) == 0 || !slices.Equal(p.From, slices.Compact(slices.Sorted(slices.Values(p.To)))) || len(p.To) != len(p.From) {
			return errors.New("a generator is not a permutation")
		}
		for k, j := range p.From {
			if !exists(j) || p.To[k] == j {
				return fmt.Errorf("a generator cannot move column %d", j)
			}
			if owner[j] != none && owner[j] != id {
				return fmt.Errorf("column %d is in another component too", j)
			}
			owner[j] = id
		}
	}
	seen := map[int32]bool{}
	for _, j := range c.Leaders {
		if !exists(j) || owner[j] != id || seen[j] {
			return fmt.Errorf("column %d cannot be a leader", j)
		}
		seen[j] = true
	}
	if len(c.Orbitope) > 0 && !slices.EqualFunc(c.Orbitope, findOrbitope(c.Generators), slices.Equal) {
		return errors.New("the generators do not make the orbitope")
	}
	return nil
}

// splitComponents keeps the order of the generators and of the base.
func splitComponents(columns int, generators []Permutation, base []int32) []Component {
	linked := newOrbits(columns)
	for _, p := range generators {
		for _, j := range p.From {
			linked.join(p.From[0], j)
		}
	}
	var components []Component
	place := filled(columns, none)
	for _, p := range generators {
		root := linked.find(p.From[0])
		if place[root] == none {
			place[root] = int32(len(components))
			components = append(components, Component{})
		}
		c := &components[place[root]]
		c.Generators = append(c.Generators, p)
	}
	for _, j := range base {
		if k := place[linked.find(j)]; k != none {
			components[k].Leaders = append(components[k].Leaders, j)
		}
	}
	for k := range components {
		components[k].Orbitope = findOrbitope(components[k].Generators)
	}
	return components
}

// none stands for a missing index.
const none int32 = -1

func filled(n int, value int32) []int32 { return slices.Repeat([]int32{value}, n) }

func identity(n int) []int32 {
	list := make([]int32, n)
	for k := range list {
		list[k] = int32(k)
	}
	return list
}

package jobs

import (
	"fmt"
	"io"
	"slices"
	"strings"
)

// Generator is a Kind that makes instances of its own.
type Generator interface {
	// Families lists what it makes. One is called "tiny", and its instances are solved in seconds.
	Families() []Family
	// Generate writes a file that the kind reads, for a family that Families lists.
	// A family and a seed give the same instance on every machine and in every release.
	Generate(family string, seed uint64, w io.Writer) error
}

// Family is a sort of generated instance.
type Family struct {
	Name    string
	Summary string
}

// Generate writes an instance of any kind, or says which families there are.
func Generate(kind Kind, family string, seed uint64, w io.Writer) error {
	generator, ok := kind.(Generator)
	if !ok {
		return fmt.Errorf("kind %s generates no instances", kind.Name())
	}
	var names []string
	for _, known := range generator.Families() {
		names = append(names, known.Name)
	}
	if !slices.Contains(names, family) {
		return fmt.Errorf("kind %s has no family %q; its families are %s", kind.Name(), family, strings.Join(names, ", "))
	}
	return generator.Generate(family, seed, w)
}

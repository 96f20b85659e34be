package model

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/coppice-solver/coppice/shared/wire"
)

// encodingVersion is the first byte of an encoded model. A byte for the sense follows, then the arrays in the order
// of Encode, each as a 32-bit count and its elements, all little-endian. A list of names is an array of their
// lengths and an array of their bytes.
const encodingVersion = 1

// Encode returns the form in which a model is stored and shipped, without its warnings. Equal models give equal bytes.
func (m *Model) Encode() []byte {
	size := 128 + len(m.Name) + len(m.ObjectiveName) + 33*m.NumCols() + 20*m.NumRows() + 12*len(m.Index) +
		totalLength(m.ColNames) + totalLength(m.RowNames)
	e := append(make(encoder, 0, size), encodingVersion, 0)
	if m.Maximize {
		e[1] = 1
	}
	e.names([]string{m.Name, m.ObjectiveName})
	for _, values := range [][]float64{{m.Offset}, m.Cost, m.Lower, m.Upper, m.RowLower, m.RowUpper, m.Value} {
		e.floats(values)
	}
	e.count(len(m.Type))
	for _, t := range m.Type {
		e = append(e, byte(t))
	}
	e.integers(m.Start[min(1, len(m.Start)):]) // The first start is 0, and the zero Model lacks it.
	e.integers(m.Index)
	e.names(m.ColNames)
	e.names(m.RowNames)
	return e
}

func totalLength(names []string) int {
	total := 0
	for _, name := range names {
		total += len(name)
	}
	return total
}

type encoder []byte

func (e *encoder) count(n int) { *e = binary.LittleEndian.AppendUint32(*e, uint32(n)) }

func (e *encoder) floats(values []float64) {
	e.count(len(values))
	for _, value := range values {
		*e = binary.LittleEndian.AppendUint64(*e, math.Float64bits(value))
	}
}

func (e *encoder) integers(values []int32) {
	e.count(len(values))
	for _, value := range values {
		e.count(int(value))
	}
}

func (e *encoder) names(names []string) {
	e.count(len(names))
	for _, name := range names {
		e.count(len(name))
	}
	e.count(totalLength(names))
	for _, name := range names {
		*e = append(*e, name...)
	}
}

// Decode reads what Encode wrote, and returns only a valid model. It gives a *wire.VersionError for another version.
func Decode(data []byte) (*Model, error) {
	m, err := decode(data)
	if err != nil {
		return nil, fmt.Errorf("decode model: %w", err)
	}
	return m, nil
}

var errDamaged = errors.New("the data is cut off or damaged")

func decode(data []byte) (*Model, error) {
	if len(data) > 0 && data[0] != encodingVersion {
		return nil, &wire.VersionError{Got: data[0], Want: encodingVersion}
	}
	if len(data) < 2 || data[1] > 1 {
		return nil, errDamaged
	}
	d, m := decoder{rest: data[2:]}, &Model{Maximize: data[1] == 1}
	titles, offset := d.names(), d.floats()
	for _, values := range []*[]float64{&m.Cost, &m.Lower, &m.Upper, &m.RowLower, &m.RowUpper, &m.Value} {
		*values = d.floats()
	}
	types := d.array(1)
	m.Type = make([]VarType, len(types))
	for j, t := range types {
		m.Type[j] = VarType(t)
	}
	m.Start, m.Index = append([]int32{0}, d.integers()...), d.integers()
	m.ColNames, m.RowNames = d.names(), d.names()
	if d.damaged || len(d.rest) > 0 || len(titles) != 2 || len(offset) != 1 {
		return nil, errDamaged
	}
	m.Name, m.ObjectiveName, m.Offset = titles[0], titles[1], offset[0]
	if !namesAll(m.ColNames, m.NumCols()) || !namesAll(m.RowNames, m.NumRows()) {
		return nil, errors.New("a name is missing or repeated")
	}
	return m, m.Validate()
}

// namesAll reports whether there are no names, or count different ones.
func namesAll(names []string, count int) bool {
	seen := tableFor(names)
	for _, name := range names {
		if _, added := seen.add([]byte(name)); !added || name == "" {
			return false
		}
	}
	return len(names) == 0 || len(names) == count
}

// decoder allocates only for bytes that are really there. Once damaged, it returns empty arrays.
type decoder struct {
	rest    []byte
	damaged bool
}

func (d *decoder) array(elementSize int) []byte {
	if !d.damaged && len(d.rest) >= 4 {
		size, body := uint64(binary.LittleEndian.Uint32(d.rest))*uint64(elementSize), d.rest[4:]
		if size <= uint64(len(body)) {
			d.rest = body[size:]
			return body[:size]
		}
	}
	d.damaged = true
	return nil
}

func (d *decoder) floats() []float64 {
	data := d.array(8)
	values := make([]float64, len(data)/8)
	for k := range values {
		values[k] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*k:]))
	}
	return values
}

func (d *decoder) integers() []int32 {
	data := d.array(4)
	values := make([]int32, len(data)/4)
	for k := range values {
		values[k] = int32(binary.LittleEndian.Uint32(data[4*k:]))
	}
	return values
}

func (d *decoder) names() []string {
	lengths, text := d.integers(), string(d.array(1))
	names := slices.Grow([]string(nil), len(lengths)) // stays nil for no names
	for _, length := range lengths {
		if length < 0 || int(length) > len(text) {
			d.damaged = true
			return nil
		}
		names, text = append(names, text[:length]), text[length:]
	}
	d.damaged = d.damaged || text != ""
	return names
}

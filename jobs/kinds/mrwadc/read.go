package mrwadc

import (
	"github.com/coppice-solver/coppice/jobs/kinds/native"
)

// maxWavelengths bounds a count that nothing else in a file has to bear out.
const maxWavelengths = 10_000

var read = native.JSONReader[Problem](name)

// Validate names the first value that makes no sense.
func (p *Problem) Validate() error {
	const unknown = `there is no node %d; "splits" has %d, which count from 0`
	n := len(p.Splits)
	known := func(v int32) bool { return v >= 0 && int(v) < n }
	switch {
	case p.Wavelengths < 1 || p.Wavelengths > maxWavelengths:
		return native.In("wavelengths", "there must be from 1 to %d", maxWavelengths)
	case !known(p.Source):
		return native.In("source", unknown, p.Source, n)
	case p.Limit < 0:
		return native.In("limit", "it is negative")
	case p.Alpha < 0 || p.Alpha > 1:
		return native.In("alpha", "it must be from 0 to 1")
	case p.Points != nil && len(p.Points) != n:
		return native.In("points", "there are %d for %d nodes", len(p.Points), n)
	}
	listed := map[int32]bool{p.Source: true}
	for at, d := range p.Destinations {
		if !known(d) {
			return native.At("destinations", at, unknown, d, n)
		}
		if listed[d] {
			return native.At("destinations", at, "node %d is the source, or is listed twice", d)
		}
		listed[d] = true
	}
	for v, splits := range p.Splits {
		if splits < 0 {
			return native.At("splits", v, "it is negative")
		}
	}
	for a, arc := range p.Arcs {
		for _, v := range []int32{arc.From, arc.To} {
			if !known(v) {
				return native.At("arcs", a, unknown, v, n)
			}
		}
		if arc.Cost < 0 || arc.Delay < 0 {
			return native.At("arcs", a, "its cost or delay is negative")
		}
		for _, l := range arc.Busy {
			if l < 0 || l >= p.Wavelengths {
				return native.At("arcs", a, "there is no wavelength %d; they count from 0 to %d", l, p.Wavelengths-1)
			}
		}
	}
	return nil
}

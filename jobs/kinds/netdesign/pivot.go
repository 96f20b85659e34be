package netdesign

import (
	"math"
	"slices"
)

// smallestPivot is the rate below which a flow counts as unchanged. The basis holds small whole numbers.
const smallestPivot = 1e-7

// pivoting has the rates at which things change as a path or a lane's slack enters the basis.
type pivoting struct {
	// fall is for the flows of the other paths, laneRate for the loads, and keyRate for the flows of the keys.
	fall, laneRate []float64
	keyRate        sparse
	// moving lists the lanes whose loads change.
	moving []int32
}

// sparse is a vector that lists where it may not be zero.
type sparse struct {
	value  []float64
	listed []bool
	places []int32
}

func newSparse(size int) sparse {
	return sparse{value: make([]float64, size), listed: make([]bool, size)}
}

func (s *sparse) add(at int32, by float64) {
	s.value[at] += by
	if !s.listed[at] {
		s.listed[at] = true
		s.places = append(s.places, at)
	}
}

func (s *sparse) clear() {
	for _, at := range s.places {
		s.value[at], s.listed[at] = 0, false
	}
	s.places = s.places[:0]
}

// blocker is what ends a step: one of the other paths, a demand's key or a lane. The two that it is not are -1.
type blocker struct {
	other, key, lane int32
	step             float64
}

// yields reports whether some room runs out sooner at a rate. If so it takes that step, and the caller says whose it is.
func (b *blocker) yields(room, rate float64) bool {
	if room >= b.step*rate*(1-1e-13) || rate <= smallestPivot {
		return false
	}
	*b = blocker{-1, -1, -1, max(room, 0) / rate}
	return true
}

// enter brings a path into the basis.
func (f *flows) enter(p path, reduced float64) {
	f.begin()
	f.reroute(&p, 1)
	for _, lanes := range [2][]int32{p.lanes, f.key[p.demand].lanes} {
		for _, l := range lanes {
			if i := f.lane[l].row; i >= 0 && f.laneRate[l] != 0 {
				f.addColumn(i, f.laneRate[l])
			}
		}
	}
	b := f.advance(blocker{-1, -1, -1, inf})
	p.flow = b.step
	if b.step == inf {
		return // Only rounding can make a step endless.
	}
	if j := f.exchange(b, reduced); j >= 0 {
		f.others[j] = p
	} else {
		f.key[p.demand] = p
	}
}

// release lets the load of a full lane fall or rise. If it is to meet a new capacity and gets there, the lane stays full.
func (f *flows) release(l int32, falls, meet bool) {
	lane, sign, own := &f.lane[l], -1.0, blocker{-1, -1, -1, inf}
	if falls {
		sign = 1
	}
	if meet && lane.capacity > 0 {
		own.step = math.Abs(lane.load - lane.capacity)
	}
	f.begin()
	f.addColumn(lane.row, sign)
	b := f.advance(own)
	if b == own {
		return
	}
	over, price := falls == meet, 0.0
	if over {
		price = f.overload(lane)
	}
	j := f.exchange(b, sign*(lane.price-price))
	// The lane's slack is now the basis' column j, and the two can go together.
	i, last := lane.row, len(f.full)-1
	f.others[j], f.full[i] = f.others[last], f.full[last]
	f.inverse[j], f.inverse[last] = f.inverse[last], f.inverse[j]
	f.lane[f.full[i]].row = i
	f.others, f.full, f.inverse = f.others[:last], f.full[:last], f.inverse[:last]
	for at, row := range f.inverse {
		row[i] = row[last]
		f.inverse[at] = row[:last]
	}
	lane.row, lane.over, lane.price = -1, over, price
}

func (f *flows) begin() {
	clear(f.laneRate)
	f.keyRate.clear()
	f.fall = append(f.fall[:0], make([]float64, len(f.others))...)
}

func (f *flows) addColumn(i int32, times float64) {
	for j, row := range f.inverse {
		f.fall[j] += times * row[i]
	}
}

// reroute notes that flow moves from a demand's key to a path at some rate.
func (f *flows) reroute(p *path, rate float64) {
	rates := f.laneRate
	for _, l := range p.lanes {
		rates[l] += rate
	}
	for _, l := range f.key[p.demand].lanes {
		rates[l] -= rate
	}
	f.keyRate.add(p.demand, -rate)
}

// advance moves the flows as far as they can go, which is at most the step of the given blocker.
func (f *flows) advance(b blocker) blocker {
	for j, fall := range f.fall {
		if math.Abs(fall) < 1e-11 {
			f.fall[j] = 0
		} else if f.reroute(&f.others[j], -fall); b.yields(f.others[j].flow, fall) {
			b.other = int32(j)
		}
	}
	for _, k := range f.keyRate.places {
		if b.yields(f.key[k].flow, -f.keyRate.value[k]) {
			b.key = k
		}
	}
	f.moving = f.moving[:0]
	for l, rate := range f.laneRate {
		if rate == 0 {
			continue
		}
		f.moving = append(f.moving, int32(l))
		if lane := &f.lane[l]; lane.row < 0 && lane.capacity > 0 {
			room := lane.capacity - lane.load
			if lane.over {
				room, rate = -room, -rate
			}
			if b.yields(room, rate) {
				b.lane = int32(l)
			}
		}
	}
	if b.step == inf {
		return b
	}
	for j, fall := range f.fall {
		f.others[j].flow -= b.step * fall
	}
	for _, k := range f.keyRate.places {
		f.key[k].flow += b.step * f.keyRate.value[k]
	}
	for _, l := range f.moving {
		f.lane[l].load += b.step * f.laneRate[l]
	}
	return b
}

// exchange updates the inverse and the prices for the blocker's leaving. It returns the place among the others that what
// enters takes, or -1 if it is to be the key.
func (f *flows) exchange(b blocker, reduced float64) int {
	j := int(b.other)
	if b.lane >= 0 {
		j = f.fill(b.lane)
	} else if b.key >= 0 {
		j = f.demote(b.key)
		if j < 0 {
			return j
		}
	}
	pivot := f.inverse[j]
	for i := range pivot {
		pivot[i] /= f.fall[j]
	}
	for at, fall := range f.fall {
		if fall != 0 && at != j {
			addTo(f.inverse[at], pivot, -fall)
		}
	}
	f.shiftPrices(j, reduced)
	return j
}

func addTo(row, other []float64, times float64) {
	row = row[:len(other)]
	for i, value := range other {
		row[i] += times * value
	}
}

// fill gives a lane a row, with its slack as a last column of the basis, and returns that place.
func (f *flows) fill(l int32) int {
	last := len(f.full)
	f.inverse = slices.Grow(f.inverse, 1)[:last+1]
	row := slices.Grow(f.inverse[last][:0], last+1)[:last]
	clear(row)
	for j, p := range f.others {
		if on, keyOn := slices.Contains(p.lanes, l), slices.Contains(f.key[p.demand].lanes, l); on && !keyOn {
			addTo(row, f.inverse[j], -1)
		} else if keyOn && !on {
			addTo(row, f.inverse[j], 1)
		}
		f.inverse[j] = append(f.inverse[j], 0)
	}
	f.inverse[last] = append(row, 1)
	f.lane[l].row = int32(last)
	f.full = append(f.full, l)
	f.others = append(f.others, path{})
	f.fall = append(f.fall, f.laneRate[l])
	return last
}

// demote swaps a demand's key with another of its paths, and returns that one's place, or -1 if it has none.
func (f *flows) demote(k int32) int {
	j := slices.IndexFunc(f.others, func(p path) bool { return p.demand == k })
	if j < 0 {
		return j
	}
	row := f.inverse[j]
	for i := range row {
		row[i] = -row[i]
	}
	for at := j + 1; at < len(f.others); at++ {
		if f.others[at].demand == k {
			addTo(row, f.inverse[at], -1)
		}
	}
	f.key[k], f.others[j], f.fall[j] = f.others[j], f.key[k], -f.keyRate.value[k]
	return j
}

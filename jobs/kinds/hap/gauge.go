package hap

// none stands for no vertex and for no area.
const none = -1

// gauge judges an area with one vertex taken out and one put in, either of which may be none.
type gauge struct {
	*region
	// A subset or vertex is marked if its entry equals stamp.
	stamp             int64
	subsets, vertices []int64
	queue             []int32
}

func (g *region) newGauge() *gauge {
	return &gauge{region: g, subsets: make([]int64, len(g.shared)), vertices: make([]int64, g.n)}
}

// changed returns a list that holds until the next call, and begins a new marking.
func (g *gauge) changed(area []int32, out, in int32) []int32 {
	g.queue = g.queue[:0]
	for _, v := range area {
		if v != out {
			g.queue = append(g.queue, v)
		}
	}
	g.stamp++
	if in != none {
		g.queue = append(g.queue, in)
	}
	return g.queue
}

func (g *gauge) load(area []int32, out, in int32) (load float64) {
	for _, v := range g.changed(area, out, in) {
		load += g.own[v]
		for _, s := range g.of[v] {
			if g.subsets[s] != g.stamp {
				g.subsets[s], load = g.stamp, load+g.shared[s].Cost
			}
		}
	}
	return load
}

// connected holds for an empty area too.
func (g *gauge) connected(area []int32, out, in int32) bool {
	members := g.changed(area, out, in)
	if len(members) < 2 {
		return true
	}
	for _, v := range members[1:] {
		g.vertices[v] = g.stamp
	}
	reached := members[:1]
	for at := 0; at < len(reached); at++ {
		for _, w := range g.neighbours[reached[at]] {
			if g.vertices[w] == g.stamp {
				g.vertices[w] = 0
				reached = append(reached, w)
			}
		}
	}
	return len(reached) == len(members)
}

// patch is an area that grows and shrinks, with what each other vertex would add to its load.
type patch struct {
	*region
	area  []int32
	load  float64
	extra []float64
	// met counts the vertices of each shared subset in the area.
	met []int32
}

func (g *region) newPatch() patch {
	return patch{region: g, extra: append([]float64(nil), g.alone...), met: make([]int32, len(g.shared))}
}

func (p *patch) add(v int32) {
	p.area = append(p.area, v)
	p.load += p.extra[v]
	for _, s := range p.of[v] {
		p.met[s]++
		if p.met[s] == 1 {
			subset := &p.shared[s]
			for _, w := range subset.Vertices {
				p.extra[w] -= subset.Cost
			}
		}
	}
}

// remove takes out the vertex at a place, and moves the last one there.
func (p *patch) remove(at int) {
	v, last := p.area[at], len(p.area)-1
	for _, s := range p.of[v] {
		p.met[s]--
		if p.met[s] == 0 {
			subset := &p.shared[s]
			for _, w := range subset.Vertices {
				p.extra[w] += subset.Cost
			}
		}
	}
	p.area[at] = p.area[last]
	p.area, p.load = p.area[:last], p.load-p.extra[v]
}

func (p *patch) clear() {
	for len(p.area) > 0 {
		p.remove(len(p.area) - 1)
	}
}

func (p *patch) fits(v int32) bool { return p.load+p.extra[v] <= p.limit }

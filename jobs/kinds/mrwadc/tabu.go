package mrwadc

import (
	"slices"

	"github.com/coppice-solver/coppice/jobs/method/bcp"
	"github.com/coppice-solver/coppice/shared/graph"
)

// maxSplitters is how many nodes that can split are key nodes beside the destinations.
const maxSplitters = 32

// pruner prices by tabu search on a tree. A move attaches a path to a key node, cuts off the path to a leaf, or does both.
type pruner struct {
	*network
	keys []int32
	// paths has, for each band and key node, the paths to it that no other beats in both cost and delay.
	paths [][]*labelling

	query *bcp.Query
	band  int
	// worth is what a node brings in, and lure what it seems to, as a splitter pays only later.
	worth, lure []float64
	// nodes are those of the tree. Via is the arc into each, or none.
	nodes, via, degree []int32
	delay              []float64
	// An arc may not begin or end a new path until a step, nor may a node be cut off until one.
	arcUntil, nodeUntil []int
	step                int
}

func (n *network) newPruner() *pruner {
	nodes := len(n.Splits)
	p := &pruner{network: n, paths: make([][]*labelling, len(n.bands)), via: slices.Repeat([]int32{none}, nodes), degree: make([]int32, nodes)}
	p.worth, p.lure, p.delay = make([]float64, nodes), make([]float64, nodes), make([]float64, nodes)
	p.arcUntil, p.nodeUntil = make([]int, len(n.Arcs)), make([]int, nodes)
	// The splitters that are in time for most destinations come first.
	var splitters graph.Heap
	for v, splits := range n.Splits {
		if splits > 1 && n.place[v] == none && len(n.entering[v]) > 0 {
			late := 0.0
			for _, remaining := range n.remaining {
				if n.earliest[v]+remaining[v] > n.limit {
					late++
				}
			}
			splitters.Push(int32(v), late)
		}
	}
	for p.keys = slices.Clone(n.Destinations); splitters.Len() > 0 && len(p.keys) < len(n.Destinations)+maxSplitters; {
		v, _ := splitters.Pop()
		p.keys = append(p.keys, v)
	}
	return p
}

// price tries the bands in a random order, and goes round again while it has found nothing.
func (p *pruner) price(q *bcp.Query) {
	const rounds, enough = 4, 3
	p.query = q
	for round := 0; round < rounds && !q.Improves(); round++ {
		for tried, band := range q.Random.Perm(len(p.bands)) {
			if q.Stopped() || tried >= enough && q.Improves() {
				return
			}
			for len(p.paths[band]) < len(p.keys) && !q.Stopped() {
				l := p.newLabelling(band, p.keys[len(p.paths[band]):][:1], nil, nil)
				for !l.done() {
					l.step()
				}
				l.drafts = nil
				p.paths[band] = append(p.paths[band], l)
			}
			p.band = band
			p.search(min(20*len(p.Destinations), 200))
		}
	}
}

// weigh sets what each node is worth in one search. Destinations that belong together share their prices, and of those
// that must be apart, only some count.
func (p *pruner) weigh() (groups [][]int32) {
	q, sets := p.query, graph.NewSets(len(p.Destinations))
	for _, pair := range q.Together() {
		sets.Join(pair[0], pair[1])
	}
	all := make([][]int32, len(sets))
	for i := range int32(len(sets)) {
		all[sets.Find(i)] = append(all[sets.Find(i)], i)
	}
	clear(p.worth)
	var chosen []int32
	most := 0.0
	for _, at := range q.Random.Perm(len(all)) {
		sum := 0.0
		for _, i := range all[at] {
			sum += q.Prices[i]
		}
		if sum > 0 && !q.Closed[all[at][0]] && q.Admits(slices.Concat(chosen, all[at]), 0) {
			groups = append(groups, all[at])
			chosen = append(chosen, all[at]...)
			for _, i := range all[at] {
				p.worth[p.Destinations[i]] = sum / float64(len(all[at]))
			}
			most = max(most, sum/float64(len(all[at])))
		}
	}
	for _, v := range p.keys {
		p.lure[v] = p.worth[v]
		if p.Splits[v] > 1 {
			p.lure[v] += most * q.Random.Float64() * q.Random.Float64()
		}
	}
	return groups
}

func (p *pruner) search(steps int) {
	groups, random := p.weigh(), p.query.Random
	p.nodes = append(p.nodes[:0], p.Source)
	p.step += 100
	for record := inf; steps > 0 && len(groups) > 0 && (steps%16 > 0 || !p.query.Stopped()); steps-- {
		p.step++
		leaf, best := int32(none), p.bestPath(inf)
		for _, v := range slices.Clone(p.nodes[1:]) {
			if p.degree[v] > 0 || p.nodeUntil[v] > p.step {
				continue
			}
			arcs, change := p.cut(v)
			if change < best.change {
				leaf, best = v, move{change: change}
			}
			// The same path must not come straight back.
			until := p.arcUntil[arcs[len(arcs)-1]]
			p.arcUntil[arcs[len(arcs)-1]] = p.step + 1
			if m := p.bestPath(best.change - change); m.paths != nil {
				m.change += change
				leaf, best = v, m
			}
			p.arcUntil[arcs[len(arcs)-1]] = until
			p.attach(arcs)
		}
		if leaf != none {
			arcs, _ := p.cut(leaf)
			p.arcUntil[arcs[0]], p.arcUntil[arcs[len(arcs)-1]] = p.step+2+random.IntN(8), p.step+6+random.IntN(15)
		}
		if best.paths != nil {
			p.attach(best.paths.appendArcs(nil, best.label))
			p.nodeUntil[best.paths.terminals[0]] = p.step + 1 + random.IntN(3)
			record = p.note(groups, record)
		}
	}
	for _, v := range p.nodes {
		p.via[v], p.degree[v] = none, 0
	}
}

// note passes the tree on if it is about as good as the best of this search, and returns the value of that.
func (p *pruner) note(groups [][]int32, record float64) float64 {
	var served, arcs []int32
	value, needed := 1-p.Alpha-p.query.Bonus[p.band], map[int32]bool{p.Source: true}
	for _, group := range groups {
		if slices.ContainsFunc(group, func(i int32) bool { return p.via[p.Destinations[i]] == none }) {
			continue
		}
		for _, i := range group {
			served = append(served, i)
			value -= p.query.Prices[i]
			for v := p.Destinations[i]; !needed[v]; v = p.Arcs[p.via[v]].From {
				needed[v] = true
				arcs = append(arcs, p.via[v])
				value += p.Alpha * p.Arcs[p.via[v]].Cost
			}
		}
	}
	if len(served) > 0 && value < min(0, record/2) {
		p.query.Note(p.part(p.band, arcs, served))
	}
	return min(record, value)
}

// move attaches a path, unless it has none.
type move struct {
	paths  *labelling
	label  int32
	change float64
}

// bestPath returns the best one to attach, of those that change the value by less than some amount.
func (p *pruner) bestPath(below float64) move {
	best := move{change: below}
	for _, u := range p.nodes {
		if p.degree[u] >= p.Splits[u] {
			continue
		}
		for _, paths := range p.paths[p.band] {
			key := paths.terminals[0]
			if p.via[key] != none || p.lure[key] == 0 {
				continue
			}
			for at, to := paths.at(1, u); at < to; at++ {
				change := p.Alpha*paths.labels[at].cost - p.lure[key]
				if change >= best.change {
					break
				}
				if p.delay[u]+paths.labels[at].delay <= p.limit && p.allows(paths, at) {
					best = move{paths, at, change}
				}
			}
		}
	}
	return best
}

// allows reports whether a path is not tabu, and new to the tree.
func (p *pruner) allows(paths *labelling, at int32) bool {
	first, last := paths.labels[at].arc, int32(none)
	for l := &paths.labels[at]; l.arc != none; l = &paths.labels[l.left] {
		last = l.arc
		if p.via[p.Arcs[last].To] != none {
			return false
		}
	}
	return p.arcUntil[first] <= p.step && p.arcUntil[last] <= p.step
}

func (p *pruner) attach(path []int32) {
	for _, a := range path {
		arc := &p.Arcs[a]
		p.nodes, p.via[arc.To], p.delay[arc.To] = append(p.nodes, arc.To), a, p.delay[arc.From]+arc.Delay
		p.degree[arc.From]++
	}
}

// cut removes a leaf and the path to it from the last key node or fork. It returns the path and the change in value.
func (p *pruner) cut(leaf int32) (path []int32, change float64) {
	for v := leaf; v == leaf || v != p.Source && p.degree[v] == 0 && p.lure[v] == 0; {
		arc := &p.Arcs[p.via[v]]
		path = append(path, p.via[v])
		change = change + p.worth[v] - p.Alpha*arc.Cost
		p.via[v] = none
		v = arc.From
		p.degree[v]--
	}
	p.nodes = slices.DeleteFunc(p.nodes, func(v int32) bool { return v != p.Source && p.via[v] == none })
	slices.Reverse(path)
	return path, change
}

package netdesign

import "slices"

// trees keeps the shortest paths between all nodes while lengths change a little at a time. Each update starts from
// the old trees, which is several times as fast as starting afresh.
type trees struct {
	*network
	nodes int
	// length is for the caller to fill, by lane. +Inf leaves a lane out.
	length []float64
	// distance, via (the last arc, or -1) and order (the nodes, nearest first) have a row for each source.
	distance   []float64
	via, order []int32

	// open has the arcs of finite length by their tails, and first where those of each node begin.
	open  []openArc
	first []int32
	queue []int32
}

type openArc struct {
	tail, head, arc int32
	length          float64
}

func (n *network) newTrees() *trees {
	nodes := len(n.Nodes)
	t := &trees{
		network: n, nodes: nodes, length: make([]float64, n.lanes), first: make([]int32, nodes+1),
		distance: make([]float64, nodes*nodes), via: slices.Repeat([]int32{-1}, nodes*nodes),
	}
	for i := range nodes * nodes {
		t.order = append(t.order, int32(i%nodes))
	}
	return t
}

func (t *trees) update() {
	t.open = t.open[:0]
	for v := range int32(t.nodes) {
		for _, a := range t.graph.Out(v) {
			if length := t.length[a>>t.toLane]; length < inf {
				t.open = append(t.open, openArc{v, t.graph.Head[a], a, length})
			}
		}
		t.first[v+1] = int32(len(t.open))
	}
	for source := range t.nodes {
		t.mend(source)
	}
}

func (t *trees) mend(source int) {
	from, to := source*t.nodes, (source+1)*t.nodes
	distance, via, order := t.distance[from:to], t.via[from:to], t.order[from:to]
	for v := range distance {
		distance[v] = inf
	}
	distance[source] = 0
	// A node that comes before its parent stays at +Inf, and is reached again below.
	tails, lengths, shift := t.graph.Tail, t.length, t.toLane&1
	for _, v := range order {
		if a := via[v]; a >= 0 {
			distance[v] = distance[tails[a]] + lengths[a>>shift]
		}
	}
	queue := t.queue[:0]
	for next, arcs := 0, t.open; ; next++ {
		for i := range arcs {
			a := &arcs[i]
			if further := distance[a.tail] + a.length; further < distance[a.head] {
				distance[a.head], via[a.head], queue = further, a.arc, append(queue, a.head)
			}
		}
		if next == len(queue) {
			break
		}
		arcs = t.open[t.first[queue[next]]:t.first[queue[next]+1]]
	}
	t.queue = queue
	if len(queue) == 0 {
		return
	}
	for i := 1; i < len(order); i++ {
		v, at := order[i], i
		for ; at > 0 && distance[order[at-1]] > distance[v]; at-- {
			order[at] = order[at-1]
		}
		order[at] = v
	}
}

func (t *trees) between(d *demand) float64 { return t.distance[int(d.from)*t.nodes+int(d.to)] }

// path appends the lanes of a demand's shortest path, which must exist.
func (t *trees) path(lanes []int32, d *demand) []int32 {
	via := t.via[int(d.from)*t.nodes:]
	for v := d.to; v != d.from; v = t.graph.Tail[via[v]] {
		lanes = append(lanes, via[v]>>t.toLane)
	}
	slices.Reverse(lanes)
	return lanes
}

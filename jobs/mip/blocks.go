package mip

import "slices"

// blockWalk gathers whole blocks of a model, such as the periods of one product or the arcs of one commodity. Short rows
// hold a block together, and long ones link it to others. So it follows every short row before it crosses a long one.
type blockWalk struct {
	*walk
	centre []float64
	// short is the most entries that a short row has, and links lists the long rows that the walk has touched.
	short int
	links []int32
}

// newBlockWalk takes the row of a random entry for a typical short one, so that walks try each of the model's scales.
func (r *run) newBlockWalk(centre []float64, quota int) *blockWalk {
	w := &blockWalk{walk: r.newWalk(quota, anyColumn), centre: centre}
	if len(r.Index) > 0 {
		index, _ := r.rows().Line(int(r.Index[r.random.IntN(len(r.Index))]))
		w.short = 2 * len(index)
	}
	return w
}

// finish spreads until the quota is met, and adds the integers that alone switch a row which it has touched.
func (w *blockWalk) finish() []int32 {
	for tries := 0; !w.full() && tries < 4*w.quota; {
		if len(w.reached) == 0 {
			tries++
			w.take(w.nextBlock())
			continue
		}
		i := w.nextRow()
		if index, _ := w.rows().Line(int(i)); len(index) > w.short {
			w.links = append(w.links, i)
		} else {
			for _, j := range index {
				w.take(j)
			}
		}
	}
	for _, i := range slices.Concat(w.links, w.reached) {
		index, _ := w.rows().Line(int(i))
		if at := slices.IndexFunc(index, w.isInteger); at >= 0 && !slices.ContainsFunc(index[at+1:], w.isInteger) {
			w.taken = append(w.taken, index[at])
		}
	}
	return w.taken
}

// nextBlock returns a column from which to go on: in a linking row if there is one, and by preference one that the centre
// uses there, as that competes with the blocks so far.
func (w *blockWalk) nextBlock() int32 {
	const looks = 8
	j := w.integers[w.random.IntN(len(w.integers))]
	if len(w.links) == 0 {
		return j
	}
	for range looks {
		index, _ := w.rows().Line(int(w.links[w.random.IntN(len(w.links))]))
		from := w.random.IntN(len(index))
		for k := range index {
			if j := index[(from+k)%len(index)]; !w.seenCol[j] && w.centre[j] > w.Lower[j] {
				return j
			}
		}
	}
	return j
}

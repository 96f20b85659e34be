package lns

import "slices"

const (
	// triesPerColumn ends a walk whose quota is more than the columns that it can reach.
	triesPerColumn = 4
	// linkLooks is how many linking rows are searched for a competing block before any block will do.
	linkLooks = 8
)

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
func (s *search) newBlockWalk(centre []float64, quota int) *blockWalk {
	w := &blockWalk{walk: s.newWalk(quota, anyColumn), centre: centre}
	if len(s.Index) > 0 {
		index, _ := s.Rows().Line(int(s.Index[s.random.IntN(len(s.Index))]))
		w.short = 2 * len(index)
	}
	return w
}

// finish spreads until the quota is met, and adds the integers that alone switch a row which it has touched.
func (w *blockWalk) finish() []int32 {
	for tries := 0; !w.full() && tries < triesPerColumn*w.quota; {
		if len(w.reached) == 0 {
			tries++
			w.take(w.nextBlock())
			continue
		}
		i := w.nextRow()
		if index, _ := w.Rows().Line(int(i)); len(index) > w.short {
			w.links = append(w.links, i)
		} else {
			for _, j := range index {
				w.take(j)
			}
		}
	}
	for _, i := range slices.Concat(w.links, w.reached) {
		index, _ := w.Rows().Line(int(i))
		if at := slices.IndexFunc(index, w.IsInteger); at >= 0 && !slices.ContainsFunc(index[at+1:], w.IsInteger) {
			w.taken = append(w.taken, index[at])
		}
	}
	return w.taken
}

// nextBlock returns a column from which to go on: in a linking row if there is one, and by preference one that the centre
// uses there, as that competes with the blocks so far.
func (w *blockWalk) nextBlock() int32 {
	j := w.Integers[w.random.IntN(len(w.Integers))]
	if len(w.links) == 0 {
		return j
	}
	for range linkLooks {
		index, _ := w.Rows().Line(int(w.links[w.random.IntN(len(w.links))]))
		from := w.random.IntN(len(index))
		for k := range index {
			if j := index[(from+k)%len(index)]; !w.seenCol[j] && w.centre[j] > w.Lower[j] {
				return j
			}
		}
	}
	return j
}

package mip

// walk gathers the columns that count by spreading through rows, and through the other columns between them.
type walk struct {
	*run
	quota  int
	counts func(j int32) bool
	taken  []int32
	// reached holds the rows that touch a column seen so far, and that have not been taken.
	reached          []int32
	seenCol, seenRow []bool
}

func (r *run) newWalk(quota int, counts func(j int32) bool) *walk {
	return &walk{run: r, quota: quota, counts: counts, seenCol: make([]bool, r.NumCols()), seenRow: make([]bool, r.NumRows())}
}

func anyColumn(int32) bool { return true }

func (w *walk) full() bool { return len(w.taken) >= w.quota }

func (w *walk) take(j int32) {
	if w.seenCol[j] || w.full() || w.Lower[j] == w.Upper[j] {
		return
	}
	w.seenCol[j] = true
	if w.counts(j) {
		w.taken = append(w.taken, j)
	}
	index, _ := w.Line(int(j))
	for _, i := range index {
		if !w.seenRow[i] {
			w.seenRow[i], w.reached = true, append(w.reached, i)
		}
	}
}

// takeRow takes a row's columns. Of a row so long that it says little about nearness, it takes a random stretch.
func (w *walk) takeRow(i int32) {
	index, _ := w.rows().Line(int(i))
	from := w.random.IntN(len(index) + 1)
	for k := range min(len(index), max(8, int(w.task.Size*float64(w.NumCols())/3))) {
		w.take(index[(from+k)%len(index)])
	}
}

// finish spreads, roughly breadth first, until the quota is met, and starts afresh wherever it runs dry.
func (w *walk) finish() []int32 {
	seeds := w.random.Perm(len(w.integers))
	for !w.full() && (len(w.reached) > 0 || len(seeds) > 0) {
		if len(w.reached) == 0 {
			w.take(w.integers[seeds[0]])
			seeds = seeds[1:]
			continue
		}
		w.takeRow(w.nextRow())
	}
	return w.taken
}

// nextRow removes one of the older half of the rows that were reached.
func (w *walk) nextRow() int32 {
	at := w.random.IntN(len(w.reached)/2 + 1)
	i := w.reached[at]
	w.reached[at], w.reached = w.reached[0], w.reached[1:]
	return i
}

package lns

const (
	// leastRows is the fewest rows that may fill a neighbourhood, and leastStretch the length up to which a row is always taken whole.
	leastRows, leastStretch = 3, 8
)

// walk gathers the columns that count by spreading through rows, and through the other columns between them.
type walk struct {
	*search
	quota  int
	counts func(j int32) bool
	taken  []int32
	// reached holds the rows that touch a column seen so far, and that have not been taken.
	reached          []int32
	seenCol, seenRow []bool
}

func (s *search) newWalk(quota int, counts func(j int32) bool) *walk {
	return &walk{search: s, quota: quota, counts: counts, seenCol: make([]bool, s.NumCols()), seenRow: make([]bool, s.NumRows())}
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
			w.seenRow[i] = true
			w.reached = append(w.reached, i)
		}
	}
}

// takeRow takes a row's columns. Of a row so long that it says little about nearness, it takes a random stretch.
func (w *walk) takeRow(i int32) {
	index, _ := w.Rows().Line(int(i))
	from := w.random.IntN(len(index) + 1)
	for k := range min(len(index), max(leastStretch, int(w.Size*float64(w.NumCols())/leastRows))) {
		w.take(index[(from+k)%len(index)])
	}
}

// finish spreads, roughly breadth first, until the quota is met, and starts afresh wherever it runs dry.
func (w *walk) finish() []int32 {
	seeds := w.random.Perm(len(w.Integers))
	for !w.full() && (len(w.reached) > 0 || len(seeds) > 0) {
		if len(w.reached) == 0 {
			w.take(w.Integers[seeds[0]])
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
	w.reached[at] = w.reached[0]
	w.reached = w.reached[1:]
	return i
}

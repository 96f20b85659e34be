package domain

// Implication says that a literal, if it holds, bounds a column that is not binary.
type Implication struct {
	_    struct{} `cbor:",toarray"`
	If   Side
	Then Bound
}

// Probing is what Probe has found, beside global bounds.
type Probing struct {
	// Exclusions are pairs of literals that cannot both hold, although they share no clique of a row.
	Exclusions   [][2]Side     `cbor:"1,keyasint,omitempty"`
	Implications []Implication `cbor:"2,keyasint,omitempty"`
}

// Probe tries both values of the binaries among the given columns, in turn, and keeps what propagation finds (Savelsbergh, 1994).
// It stops after so much work. It must be called at depth zero.
func (d *Domain) Probe(columns []int32, work int64, stop func() bool) Probing {
	p := prober{Domain: d, known: make([]Side, len(d.bounds)), first: make([]float64, len(d.bounds)), room: 2*d.modelTerms + 50_000}
	for side := range p.known {
		p.known[side], p.first[side] = -1, -inf
	}
	d.Cliques()
	end := d.work + work
	for _, col := range columns {
		if d.work > end || stop() || !d.Propagate() {
			break
		}
		if d.Binary(col) {
			p.probe(col)
		}
	}
	d.Propagate()
	return p.found
}

type prober struct {
	*Domain
	found Probing
	// known marks a literal with the last probed one that it is known to exclude.
	known []Side
	// first has the bounds that the first value of the column in hand gave, which firstSides lists.
	first      []float64
	firstSides []Side
	// room is how many more findings may be kept.
	room int
}

func (p *prober) probe(col int32) {
	for _, side := range [2]Side{LowerSide(col), UpperSide(col)} {
		p.Push()
		p.Decide(side.Literal())
		if !p.Propagate() {
			p.TightenGlobally(side.Opposite().Literal())
			p.Backtrack(0)
			break
		}
		p.record(side)
		p.Backtrack(0)
	}
	for _, side := range p.firstSides {
		p.first[side] = -inf
	}
	p.firstSides = p.firstSides[:0]
}

// record keeps what the literal in hand has implied.
func (p *prober) record(literal Side) {
	if len(p.trail) > 1 {
		p.work += int64(p.cliques.EachNeighbour(literal, func(other Side) { p.known[other] = literal }))
	}
	for place := 1; place < len(p.trail); place++ {
		b := p.trail[place].Bound
		if int(p.latest[b.Side]) != place {
			continue
		}
		if literal == LowerSide(literal.Col()) {
			p.first[b.Side] = b.Value
			p.firstSides = append(p.firstSides, b.Side)
		} else {
			// What both values imply holds anyway.
			p.TightenGlobally(Bound{Side: b.Side, Value: min(b.Value, p.first[b.Side])})
		}
		switch {
		case p.room <= 0:
		case !p.Binary(b.Side.Col()):
			p.found.Implications = append(p.found.Implications, Implication{If: literal, Then: b})
			p.room--
		case p.known[b.Side.Opposite()] != literal:
			p.found.Exclusions = append(p.found.Exclusions, [2]Side{literal, b.Side.Opposite()})
			p.cliques.Exclude(literal, b.Side.Opposite())
			p.room--
		}
	}
}

package steiner

import (
	"io"

	"github.com/coppice-solver/coppice/jobs/kinds/native/stp"
	"github.com/coppice-solver/coppice/jobs/method/arbor"
)

func read(name string, text io.Reader) (*Problem, error) {
	g, err := stp.Read(name, text)
	if err != nil {
		return nil, err
	}
	p := &Problem{Numbers: g.Numbers, Prizes: g.Prizes, Places: g.Places, Fixed: g.Fixed}
	for _, e := range g.Edges {
		p.Edges = append(p.Edges, arbor.Edge(e))
	}
	return p, nil
}

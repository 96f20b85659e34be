package toy

import (
	"math/rand/v2"

	"github.com/coppice-solver/coppice/jobs"
	"github.com/coppice-solver/coppice/shared/wire"
)

// shuffle is the toy's artefact: a node below it has its choice for item Items[k] at place k. So a task that reads a
// node with the wrong artefact, or with none, searches the wrong solutions.
type shuffle struct {
	Items   []int  `cbor:"1,keyasint"`
	Padding []byte `cbor:"2,keyasint"`
}

// StatisticsPool names the entry that each task below an artefact replaces.
const StatisticsPool = "statistics"

// load makes the task's artefact the solver's own, and fetches it only if it is another than the last.
func (s *solver) load(task *wire.Task, env jobs.Env) error {
	if task.Artefact == "" || task.Artefact == s.artefact {
		return nil
	}
	content, err := env.Artefact()
	if err != nil {
		return err
	}
	s.artefact, s.shuffle = task.Artefact, shuffle{}
	return wire.Decode(content, &s.shuffle)
}

// readNode returns a task's node with the items in their own order.
func (s *solver) readNode(task *wire.Task, env jobs.Env) ([]byte, error) {
	if err := s.load(task, env); err != nil || task.Artefact == "" {
		return task.Node, err
	}
	node := make([]byte, len(task.Node))
	for k, item := range s.shuffle.Items {
		node[item] = task.Node[k]
	}
	return node, nil
}

// writeChildren states a proof's children in terms of the task's artefact, or of a new one, and returns its hash.
func (s *solver) writeChildren(task *wire.Task, proof *wire.Proof) string {
	size, restart := number(s.options, "artefact", 0), number(s.options, "restart", 0)
	if size == 0 || len(proof.Children) == 0 {
		return task.Artefact
	}
	if task.Artefact == "" || restart > 0 && task.Seed%uint64(restart) == 0 {
		s.shuffle = shuffle{Items: rand.New(rand.NewPCG(task.Seed, 1)).Perm(len(s.Items)), Padding: noise(size)}
		proof.Artefact = wire.MustEncodeAs(wire.Version, s.shuffle)
		s.artefact = wire.Hash(proof.Artefact)
	}
	for i, child := range proof.Children {
		node := make([]byte, len(child.Node))
		for k, item := range s.shuffle.Items {
			node[k] = child.Node[item]
		}
		proof.Children[i].Node = node
	}
	return s.artefact
}

// noise returns bytes that do not compress.
func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

package branchcut

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/coppice-solver/coppice/jobs/mip/branchcut/domain"
)

// largestBundle is the most nodes that travel together. It keeps a message small, and lets the worse nodes of a large tree wait.
const largestBundle = 2000

// Bundle is a set of open nodes that travel together, so that a large tree is a small one to whoever shares it out.
type Bundle []*Node

// Bound is the least of its nodes' bounds, and Estimate the least of their estimates.
func (b Bundle) Bound() (bound, estimate float64) {
	bound, estimate = inf, inf
	for _, n := range b {
		bound, estimate = min(bound, n.Bound), min(estimate, n.Estimate)
	}
	return bound, estimate
}

// Bundles deals nodes into at least so many bundles, if there are enough. The best nodes are spread evenly over the first of them.
func Bundles(nodes []*Node, count int) []Bundle {
	slices.SortStableFunc(nodes, func(a, b *Node) int { return cmp.Compare(a.Bound, b.Bound) })
	count = min(max(count, 1), len(nodes))
	bundles, dealt := make([]Bundle, count), min(len(nodes), count*largestBundle)
	for k, n := range nodes[:dealt] {
		bundles[k%count] = append(bundles[k%count], n)
	}
	// These are half full, so that a search of one has room to grow it.
	for rest := range slices.Chunk(nodes[dealt:], largestBundle/2) {
		bundles = append(bundles, rest)
	}
	return bundles
}

// storedBundle has each step of the nodes' paths once.
type storedBundle struct {
	Steps []storedStep `cbor:"1,keyasint,omitempty"`
	Nodes []storedNode `cbor:"2,keyasint"`
}

type storedStep struct {
	_ struct{} `cbor:",toarray"`
	// Parent counts the steps from one, with zero for the root.
	Parent  int
	Changes []domain.Bound
}

type storedNode struct {
	_        struct{} `cbor:",toarray"`
	Step     int
	Depth    int32
	Bound    float64
	Estimate float32
}

// Encode returns the stored form, which has the nodes' bound changes and not their bases.
func (b Bundle) Encode() []byte {
	var stored storedBundle
	numbers := map[*path]int{nil: 0}
	var number func(p *path) int
	number = func(p *path) int {
		if _, known := numbers[p]; !known {
			parent := number(p.parent)
			stored.Steps = append(stored.Steps, storedStep{Parent: parent, Changes: p.changes})
			numbers[p] = len(stored.Steps)
		}
		return numbers[p]
	}
	for _, n := range b {
		stored.Nodes = append(stored.Nodes, storedNode{Step: number(n.path), Depth: n.depth, Bound: n.Bound, Estimate: float32(n.Estimate)})
	}
	return encode(stored)
}

// DecodeBundle reads what Encode wrote for a root's tree.
func DecodeBundle(data []byte, root *Root) (Bundle, error) {
	var stored storedBundle
	err := decode(data, &stored)
	paths := []*path{nil}
	for _, step := range stored.Steps {
		err = errors.Join(err, checkBounds(step.Changes, root.Model), misfitUnless(step.Parent >= 0 && step.Parent < len(paths)))
		if err != nil {
			break
		}
		paths = append(paths, &path{parent: paths[step.Parent], changes: step.Changes})
	}
	var b Bundle
	for _, n := range stored.Nodes {
		err = errors.Join(err, misfitUnless(n.Step >= 0 && n.Step < len(paths)))
		if err != nil {
			break
		}
		b = append(b, &Node{Bound: n.Bound, Estimate: float64(n.Estimate), path: paths[n.Step], depth: n.Depth})
	}
	if err != nil {
		return nil, fmt.Errorf("the nodes are damaged: %w", err)
	}
	return b, nil
}

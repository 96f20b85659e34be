package subtree

import (
	"fmt"

	"github.com/coppice-solver/coppice/shared/wire"
)

// Codec stores nodes of type N by their exported fields, which must be numbers, text, or lists and structs of those.
// Equal nodes give equal bytes. Checkpoints keep these bytes, so a change of their meaning needs a new Version.
type Codec[N any] struct {
	Version byte
	// Check, if set, says why a node that was read cannot belong to the instance.
	Check func(node N) error
}

// Encode returns a node's stored form.
func (c Codec[N]) Encode(node N) []byte { return wire.MustEncodeAs(c.Version, node) }

// Decode reads what Encode wrote. No bytes at all are the zero node, which is the root.
func (c Codec[N]) Decode(data []byte) (N, error) {
	var node, root N
	if len(data) == 0 {
		return root, nil
	}
	err := wire.DecodeAs(c.Version, data, &node)
	if err == nil && c.Check != nil {
		err = c.Check(node)
	}
	if err != nil {
		return root, fmt.Errorf("the node is damaged: %w", err)
	}
	return node, nil
}

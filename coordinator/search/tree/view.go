package tree

// View shows a tree as it is now, and offers no way to change it.
type View struct{ tree *Tree }

// View returns the tree's view.
func (t *Tree) View() View { return View{t} }

// Root is the node that holds every solution.
func (v View) Root() *Node { return v.tree.root }

// Cutoff is the bound at which a node closes.
func (v View) Cutoff() float64 { return v.tree.cutoff }

// Holds reports whether a node is open and still in the tree.
func (v View) Holds(n *Node) bool { return n != nil && v.tree.Find(n.id) == n }

// Open counts the leaves.
func (v View) Open() int { return v.tree.open }

// Waiting counts the leaves that need a task and have none.
func (v View) Waiting() int { return v.tree.waiting }

// Size counts all nodes, closed and divided ones too.
func (v View) Size() int { return len(v.tree.nodes) }

// Bytes is about the memory that the nodes take.
func (v View) Bytes() int { return v.tree.bytes }

// First returns the waiting leaf that comes first under the given one of Config.Orders, or nil if none waits.
func (v View) First(order int) *Node {
	if nodes := v.tree.frontier[order].nodes; len(nodes) > 0 {
		return nodes[0]
	}
	return nil
}

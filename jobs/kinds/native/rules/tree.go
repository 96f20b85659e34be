// Package rules holds what the checkers of several kinds test alike. No solver may use it.
package rules

import "fmt"

// Tree returns an error unless the edges form one tree on exactly the given nodes. With no node it allows no edge.
func Tree[Node comparable](nodes []Node, edges [][2]Node) error {
	neighbours := map[Node][]Node{}
	for _, v := range nodes {
		if _, twice := neighbours[v]; twice {
			return fmt.Errorf("node %v is listed twice", v)
		}
		neighbours[v] = nil
	}
	for _, e := range edges {
		for side, v := range e {
			if _, listed := neighbours[v]; !listed {
				return fmt.Errorf("the edge from %v to %v ends at node %v, which is not in the tree", e[0], e[1], v)
			}
			neighbours[v] = append(neighbours[v], e[1-side])
		}
	}
	if len(nodes) == 0 {
		return nil
	}
	reached := map[Node]bool{nodes[0]: true}
	for waiting := nodes[:1:1]; len(waiting) > 0; waiting = waiting[1:] {
		for _, w := range neighbours[waiting[0]] {
			if !reached[w] {
				reached[w] = true
				waiting = append(waiting, w)
			}
		}
	}
	for _, v := range nodes {
		if !reached[v] {
			return fmt.Errorf("node %v is not connected to node %v", v, nodes[0])
		}
	}
	if len(edges) >= len(nodes) {
		return fmt.Errorf("the edges hold a cycle: there are %d of them for %d nodes", len(edges), len(nodes))
	}
	return nil
}

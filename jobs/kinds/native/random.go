package native

import "math/rand/v2"

// ConnectedGraph returns the ends of a random tree and of further random edges, none of them parallel.
func ConnectedGraph(random *rand.Rand, nodes, edges int) (ends [][2]int32) {
	has, name := map[[2]int]bool{}, random.Perm(nodes)
	for len(ends) < min(edges, nodes*(nodes-1)/2) {
		v := len(ends) + 1
		if v >= nodes {
			v = 1 + random.IntN(nodes-1)
		}
		u := random.IntN(v)
		if len(ends)+1 >= nodes {
			// Every pair is to be as likely as any other.
			u = random.IntN(nodes)
			if u >= v {
				continue
			}
		}
		if !has[[2]int{u, v}] {
			has[[2]int{u, v}] = true
			ends = append(ends, [2]int32{int32(name[u]), int32(name[v])})
		}
	}
	return ends
}

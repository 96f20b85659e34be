// Package symmetry finds the symmetries of a MIP's formulation, and keeps a search from visiting symmetric solutions.
//
// A symmetry is a permutation of the columns that keeps costs, bounds, types and the set of rows. Numbers must be
// exactly equal. It maps each solution to one of the same objective, so a search needs only one of each orbit.
//
// Every way of using symmetry picks a representative of each orbit and cuts off other points. It is compatible with
// another technique if that keeps the same representative. Call an inference primal if it holds for every solution
// better than the cutoff: propagation, cuts, reduced-cost fixing, strong-branching fixings and conflict clauses are.
// Call it dual if it only keeps some optimum, as dual fixing and dominance do.
//
// # Static handling
//
// [Break] returns another model with the same optimum, whose solutions are solutions of the first. Any method may solve
// it, presolve included, in any order and on any number of processes. Three things need care:
//
//   - The group must be that of the very model given to Break. Dual facts about that model do not carry over. Columns
//     that may be taken for integers without losing the optimum must have that type before Detect, or lose the licence.
//   - A solution from elsewhere may violate the new rows. It is still an incumbent, but no point of the new model.
//     Heuristics do better on the model without those rows.
//   - What is learned from the new model holds only there, and must not reach a search that picks other representatives.
//
// # Orbital fixing
//
// [Fixer] depends only on the branchings on a node's path. Send every solution down the finished tree by the branchings
// alone, and order the leaves with each binary's 1-branch first. The representative is an optimum in the first leaf that
// gets one. If Fixer cut it off at some node, a symmetry would map it to an optimum that follows the path to a 0-branch
// and takes the 1-branch there, which is earlier. The argument uses neither the order of the search nor the reason why a
// node was closed. So nodes may be shipped, repeated and searched in any order, beside all primal inferences, if:
//
//   - Each branching is on one column, and its children share no solution. A node carries all the branchings from the
//     root, marked apart from its other bound changes, and Fixer gets exactly those. A branching to 1 that is left out,
//     or an inferred 0 that is passed as a branching, can lose the optimum.
//   - Conflict analysis and global cuts treat an orbital fixing as a decision with no reason. It then stays in the
//     clause, which is therefore primal. The fixing holds only at its place in this tree.
//   - Strong branching, probing and diving for conflicts do not call Fixer with their trial branchings.
//   - No dual inference is made after Detect, except inside a solver that takes a node's box and solves it whole.
//   - A proof comes from one tree. A restart or a racing tree keeps only primal inferences, and no closed nodes.
//   - No component is given to both Break and Fixer. Components are independent, so they may be divided between the two.
//
// Variants that also use inferred bounds need every inference to be symmetric, which clauses from other subtrees and
// reduced costs are not. They are not offered.
package symmetry

// Package branchcut is a branch-and-cut solver for MIPs whose tree can be shared out and saved.
//
// Prepare presolves a model, solves its root with cuts and heuristics, and restarts while that fixes many columns. The result is
// a Root, which can be stored and sent. An Engine, made once from a Root, searches any open nodes of its tree for as long as it
// may, and hands back those that are still open. Nothing here knows of tasks or messages: a Host gives the cutoff and the word
// to stop, and takes the solutions.
//
// # What a pruning rests on
//
// No LP's word is taken. A bound or a Farkas proof is recomputed from the duals and the rows, with a margin for rounding, and
// propagation and cuts allow for rounding too. A node whose LP gives no proof is solved again with stricter tolerances, then
// branched, and at last solved over the rationals or by Options.LastResort. It is never dropped.
//
// The margins need a bound on the size of every column. Where none can be derived, the engine assumes a generous one for the
// terms that are rounding noise. Result.Safe says whether the result is free of that.
//
// All that the engine learns holds only for solutions below the least cutoff that it has used, which every Result states.
package branchcut

// Package hilasso codes signals sparsely on a dictionary whose atoms fall into
// groups, after Sprechmann, Ramírez, Sapiro and Eldar, "C-HiLasso: A
// Collaborative Hierarchical Sparse Modeling Framework" (2011). [Solve] finds
// the codes A that minimise
//
//	1/2 |known * (X - A D)|^2  +  Lambda1 * sum of v_j |A_ij|  +  Lambda2 * sum of w_G |A_G|
//
// The signals X are n x m, the atoms D are p x m and the codes A are n x p, all
// row-major float32. NaN marks a missing entry of X. The weight v_j of an atom
// is 1 unless the dictionary says otherwise, and the weight w_G of a group is the
// square root of its size over the mean size. The [Method] says which terms are
// present, and whether |A_G| is the Frobenius norm over all signals, which makes
// them choose their groups together, or the sum of each signal's own norm.
//
// Nothing is centred or scaled. The solvers stop on a duality gap, which bounds
// the distance from the optimum, and give the same bits at any thread count.
//
// # Streaming
//
// Signals coded together are coupled only by one number a group, |A_G|. Given
// those numbers as [Settings.FixedNorms], each signal is a problem of its own,
// so a collection too large for memory can be coded in batches: solve a sample,
// then solve each batch with the same settings and the sample's
// [Result.GroupNorms]. A sample of k signals stands for a collection of n when
// its Lambda2 is the collection's times sqrt(k/n).
package hilasso

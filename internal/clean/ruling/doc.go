// Package ruling lifts ruled lines and grids as ink on paper.
//
// Propose traces the lines on a reduced scan: it finds the field of their directions, straightens the scan along it,
// and takes the peaks of the profile across. Lift fits each line at full size, as a density that adds to the
// picture's, and takes it off. Nothing beyond a few widths from a line is changed.
//
// A family is the lines of one direction. Its code has x along the lines and y across them: the steep family works
// on the transposed scan.
package ruling

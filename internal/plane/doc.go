// Package plane is the one home of operations on whole planes of float32: algebra, gradients, Gaussian blurs,
// resampling, statistics, crops and colour axes. Transforms are in plane/fft, and tiling in plane/tiles.
//
// NaN marks a missing pixel. A function that does not mention missing pixels lets them spread to its result.
package plane

// Package dictlearn learns what a source looks like, and keeps sources
// together in a model.
//
// A source is a texture, a digit or a speaker. Its sub-dictionary D (atoms x
// length, rows of norm one) minimises, over its training patches X (patches x
// length) and non-negative codes A,
//
//	1/2 |X - A D|^2 + lambda |A|_1
//
// where X is measured from the source's overall mean in units of its standard
// deviation. An image source also holds Gaussian blocks, for the refit, and a
// signature, for identification.
//
// A model is stored as an .npz file that NumPy opens. The same input, settings
// and seed give the same bytes at any number of threads.
package dictlearn

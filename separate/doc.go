// Package separate pulls an image apart into the sources laid over each other in it.
//
// It takes an image to be
//
//	image = sum over sources of gain * source + brightness + noise
//
// and is told neither the sources, nor their number, nor their gains. Separate
// finds them in a model and returns one layer a source; Identify stops once it
// has found them. Clean needs no model: it finds the screens, patterns, stripes
// and grain that lie over a picture, and lifts them. Lift takes a texture, given
// by a sample, off a picture.
//
// Images are gray or colour, of any range of values, and NaN marks a missing
// pixel, which every layer fills in. Inputs are not changed unless
// Settings.InPlace allows it. The same input and settings
// give the same result at any number of threads.
package separate

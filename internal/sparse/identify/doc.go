// Package identify finds which sources are laid over each other in a
// collection of gray images, how strong each is, and how much white noise lies
// on top. Brightness and scale are unknown, and NaN marks a missing pixel.
//
// It works on statistics that add up when independent sources do. For textures
// these are the power spectrum and the bispectrum; for aligned sources, whose
// samples are all one patch large, the mean image. A [Signature] holds them for
// one source, with how much they vary from one part of it to another. A set of
// sources is scored by how well it explains the statistics of the images when
// each source may vary by that much, so that a new part of one source is not
// mistaken for a second source. docs/identification.md has the method and its
// measured rates.
package identify

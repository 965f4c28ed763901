// Package lattice fits a screen or a rigid pattern: the profile of one cell, which depends on the tone,
// repeated on a lattice that drifts.
package lattice

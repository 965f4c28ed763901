// Package spectrum finds what stands out of a picture's periodogram: the peaks of lattices, and the ridges of stripes.
package spectrum

// Package learned holds what an image source knows beyond its atoms. It lets
// dictlearn hand that to separate without making it part of the public API.
package learned

import (
	"chilasso/internal/gauss"
	"chilasso/internal/identify"
)

// Patches describes the patches of an image source, measured from the source's
// mean in units of its spread.
type Patches struct {
	Traits
	Side      int
	Blocks    *gauss.Compact
	Signature *identify.Signature // nil for a generic source
}

// Traits are the plain numbers among them, under the names that a model file uses.
type Traits struct {
	// Generic marks a source that stands for photographs at large: its patches
	// have no mean, and any brightness belongs to it.
	Generic bool `json:"generic"`
	// Aligned marks a source whose every sample was one whole patch, like a digit.
	Aligned bool `json:"aligned"`
	// Colour is the mean of each chroma, zero for a gray source.
	Colour [2]float32 `json:"colour"`
	// Chroma is the spread of the chroma that does not follow the luma, over that of the luma.
	Chroma float32 `json:"chroma"`
}

// Of returns the Patches of a *dictlearn.Source, or nil if it is not an image's.
// Package dictlearn sets it.
var Of func(source any) *Patches

package engine

import (
	"chilasso/dictlearn"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sparse/learned"
	"chilasso/internal/sys/kernel"
)

// Part is a source as it occurs in the images.
type Part struct {
	*dictlearn.Source
	*learned.Patches
	Gain     float32 // from the source's standard units to the engine's
	Varies   bool    // whether its strength differs from place to place
	Coverage float64

	guess             float32      // its first gain on a host
	fixed             bool         // whether its gain and strength were given
	original, mixture *gmm.Mixture // as learned, and as adapted to the images
	outline           *gmm.Outline // of mixture
	pooled            gmm.Block
	axes              func() *gmm.Axes
	heads             []gmm.Head  // of mixture, if it is a pair's host, once they are needed
	turned            []gmm.Block // likewise for the guest
	linearError       kernel.Mat
}

// NewPart returns a source that is everywhere, at unit gain.
func NewPart(source *dictlearn.Source) *Part {
	return &Part{Source: source, Patches: learned.Of(source), Gain: 1, Coverage: 1}
}

// Found describes a part in the images' own units. It converts to separate.Found.
type Found struct {
	Name           string
	Gain, Coverage float64
}

// Found describes the parts.
func (e *Engine) Found() []Found {
	all := make([]Found, len(e.Parts))
	for k, p := range e.Parts {
		all[k] = Found{Name: p.Name, Gain: float64(p.Gain) * e.spread / p.Spread, Coverage: p.Coverage}
		if p.Generic {
			all[k].Gain = 1
		}
	}
	return all
}

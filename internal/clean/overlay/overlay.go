// Package overlay is what the survey and the models of overlays agree on. A model is proposed from a site,
// describes what it found, says how far it reaches, and is fitted afresh to each window that it lifts.
package overlay

import (
	"context"
	"image"

	"chilasso/imgio"
	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
)

// Kind is a kind of overlay, as users name it.
type Kind int

// The kinds, which are those of package separate.
const (
	Screen Kind = iota
	Pattern
	Stripes
	Grain
)

// Part describes one thing that a model takes off: an ink's screen, a lattice, or all the stripes.
type Part struct {
	Noun          string
	Period, Angle float64 // as in package separate
}

// Model lifts one class of overlay. It does not change once it is made, and may be shared among goroutines.
type Model interface {
	// Parts lists at least one.
	Parts() []Part
	// TileSide is the side of the windows that suit Lift.
	TileSide() int
	Lift(ctx context.Context, w Window) (*Layer, error)
}

// Window is a part of a scan to lift a model from.
type Window struct {
	*imgio.Image             // of floats; NaN is missing
	At           image.Point // its corner in the scan
	// Kept is true for each of the model's parts that is to stay in the picture. It may be nil, and is never all true.
	Kept []bool
	engine.Options
}

// Keeps reports whether a part is to stay.
func (w Window) Keeps(part int) bool { return w.Kept != nil && w.Kept[part] }

// Layer is what a model takes off a window.
type Layer struct {
	*imgio.Image // to be subtracted; it has no missing pixels
	// Activity is the patch model's, if that had a part.
	Activity engine.Activity
}

// LayerOf returns the layer whose components, in a frame's units, are what a window's frame has over the rest.
func LayerOf(w Window, whole, rest *frame.Frame, unit float64) *Layer {
	layer := w.Like()
	for c, p := range whole.Less(rest.Planes).Planes {
		plane.AddComponent(layer, whole.Axes[c], p, float32(unit), 0)
	}
	return &Layer{Image: layer}
}

// Less returns the window without a layer.
func (w Window) Less(l *Layer) Window {
	w.Image = w.Clone()
	kernel.Axpy(w.Pix, -1, l.Pix)
	return w
}

// Propose returns the model's best guess at a site, or nil if it finds nothing that it could lift.
// Whether an overlay is there at all is not for it to say.
type Propose func(context.Context, *Site) (Model, error)

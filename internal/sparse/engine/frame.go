package engine

import (
	"image"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
)

// Frame is one image of the collection.
type Frame struct {
	Index int
	Image *imgio.Image
	Holes *plane.Holes // nil if no pixel is missing

	component   // the luma
	chroma      [2]component
	chromaGuide func(axis int, mean float64) patches.Plane
	// strength has for each part that varies the local factor on its gain.
	strength []*strengthMap
}

// component is the luma or one chroma of an image, in the engine's units.
type component struct {
	y patches.Plane
	// guide has rough values for some pixels deep inside holes, and is missing
	// elsewhere. It has no pixels if there are no such holes.
	guide patches.Plane
	// layers has the present estimate of each part. Unless a host takes
	// it, one more plane holds the shade: slow changes of brightness.
	layers []patches.Plane
}

// on returns the component on an axis of plane.Component.
func (f *Frame) on(axis int) *component {
	if axis == 0 {
		return &f.component
	}
	return &f.chroma[axis-1]
}

// read sets y to the patch at a corner, with the guide laid over its holes, and reports whether the guide
// gave any pixel. If there is a guide, variances is set to variance for those pixels and to zero for the others.
func (c *component) read(y, variances []float32, corner image.Point, side int, variance float32) (guided bool) {
	if c.y.Read(y, corner, side); c.guide.Pix == nil {
		return false
	}
	c.guide.Read(variances, corner, side)
	for i, v := range variances {
		if variances[i] = 0; !plane.Missing(v) {
			y[i], variances[i], guided = v, variance, true
		}
	}
	return guided
}

func (e *Engine) layerCount() int {
	if e.recipe.Host >= 0 {
		return len(e.Parts)
	}
	return len(e.Parts) + 1
}

// startLayers gives a component its layers. A part that is alone starts as the image itself.
func (e *Engine) startLayers(c *component) {
	all := make([]patches.Plane, e.layerCount())
	for i := range all {
		all[i] = patches.NewPlane(c.y.Width, c.y.Height)
	}
	if c.layers = all; len(e.Parts) == 1 {
		copy(all[0].Pix, c.y.Pix)
		plane.ZeroHoles(all[0].Pix)
	}
}

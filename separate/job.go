package separate

import (
	"errors"
	"slices"

	"chilasso/dictlearn"
	"chilasso/imgio"
	"chilasso/internal/gauss"
	"chilasso/internal/kernel"
	"chilasso/internal/learned"
	"chilasso/internal/planes"
	"chilasso/patches"
)

// job is one separation in progress. It works on lumas, measured from their
// mean in units of their spread, so that no step depends on the range of values.
type job struct {
	Settings
	side         int       // of a patch
	flat         []float32 // a patch whose product with another is that one's mean
	mean, spread float64
	frames       []*frame
	parts        []*part
	noise        float32 // a variance
	lifting      bool    // the generic part keeps all brightness
	activity     Activity
	meter        *meter
}

// frame is one image of the collection.
type frame struct {
	index     int
	image     *imgio.Image
	holes     *planes.Holes // nil if no pixel is missing
	depth     []uint8       // of each pixel in its hole, if coarse is set
	coarse    *imgio.Image  // the image filled in at half its size, if that guides the holes
	component               // the luma
	chroma    component     // the one being worked on
	// strength has for each part that varies the local factor on its gain.
	strength []*strengthMap
}

// component is the luma or one chroma of an image, in the job's units.
type component struct {
	y patches.Plane
	// guide has rough values for some pixels deep inside holes, and is missing
	// elsewhere. It has no pixels if there are no such holes.
	guide patches.Plane
	// layers has the present estimate of each part. Unless a generic part takes
	// it, one more plane holds the shade: slow changes of brightness.
	layers []patches.Plane
}

// on returns the component on an axis of planes.Component.
func (f *frame) on(axis int) *component {
	if axis == 0 {
		return &f.component
	}
	return &f.chroma
}

// part is a source as it occurs in the images.
type part struct {
	*dictlearn.Source
	*learned.Patches
	gain     float32 // from the source's standard units to the job's
	varies   bool    // whether its strength differs from place to place
	coverage float64

	original, mixture *gauss.Mixture // as learned, and as adapted to the images
	outline           *gauss.Outline // of mixture
	pooled            gauss.Block
	linearError       kernel.Mat
}

func newPart(source *dictlearn.Source) *part {
	return &part{Source: source, Patches: learned.Of(source), gain: 1, coverage: 1}
}

func newJob(images []*imgio.Image, side int, s Settings) (*job, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if len(images) == 0 {
		return nil, errors.New("there is no image to work on")
	}
	j := &job{Settings: s, side: side, meter: &meter{report: s.Progress}}
	j.flat = slices.Repeat([]float32{1 / float32(j.dim())}, j.dim())
	var lumas []patches.Plane
	for _, m := range images {
		if err := planes.Check(m, side); err != nil {
			return nil, err
		}
		y := planes.Component(m, 0)
		f := &frame{index: len(j.frames), image: m, holes: planes.FindHoles(y), component: component{y: y}}
		if f.holes != nil && f.holes.Count == len(y.Pix) {
			return nil, errors.New("every pixel is missing, so there is nothing to go by; check the mask, which may need inverting")
		}
		lumas, j.frames = append(lumas, y), append(j.frames, f)
	}
	j.OnlyHoles = s.OnlyHoles && slices.ContainsFunc(j.frames, func(f *frame) bool { return f.holes != nil })
	_, j.mean, j.spread = planes.Stats(lumas...)
	for _, y := range lumas {
		planes.Standardize(y, j.mean, j.unit())
	}
	return j, nil
}

// unit is the image value that the job counts as one.
func (j *job) unit() float64 {
	if j.spread == 0 {
		return 1
	}
	return j.spread
}

func (j *job) dim() int { return j.side * j.side }

// generic returns the index of the part that takes the shade, or -1.
func (j *job) generic() int {
	return slices.IndexFunc(j.parts, func(p *part) bool { return p.Generic })
}

// aligned reports whether the parts are all like digits, one patch large, and the images too.
func (j *job) aligned() bool {
	return !slices.ContainsFunc(j.parts, func(p *part) bool { return !p.Aligned }) &&
		!slices.ContainsFunc(j.frames, func(f *frame) bool { return len(f.y.Pix) > j.dim() })
}

func (j *job) layerCount() int {
	if j.generic() >= 0 {
		return len(j.parts)
	}
	return len(j.parts) + 1
}

// startLayers gives a component its layers. A part that is alone starts as the image itself.
func (j *job) startLayers(c *component) {
	all := make([]patches.Plane, j.layerCount())
	for i := range all {
		all[i] = patches.NewPlane(c.y.Width, c.y.Height)
	}
	if c.layers = all; len(j.parts) == 1 {
		copy(all[0].Pix, c.y.Pix)
		planes.ZeroHoles(all[0].Pix)
	}
}

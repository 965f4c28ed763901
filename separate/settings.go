package separate

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"

	"chilasso/dictlearn"
	"chilasso/internal/sparse/choose"
	"chilasso/internal/sparse/engine"
)

// Method is the way that layers are estimated. The zero value means Refit.
type Method string

// Refit is C-HiLasso followed by the Gaussian refit. Each other method is that
// sparse model alone.
const (
	Refit      Method = "refit"
	Lasso      Method = "lasso"
	GroupLasso Method = "glasso"
	HiLasso    Method = "hilasso"
	CGLasso    Method = "cglasso"
	CHiLasso   Method = "chilasso"
)

// Quality trades time for accuracy. The zero value means Normal.
type Quality string

// The qualities.
const (
	Fast   Quality = "fast"
	Normal Quality = "normal"
	Best   Quality = "best"
)

// maxScale is the largest Settings.Scale.
const maxScale = 16

// Settings says how to separate. The zero value leaves everything to the data.
type Settings struct {
	Method  Method
	Quality Quality
	// Sources names the sources in the image, so that only their gains are
	// estimated. It may include dictlearn.PictureName.
	Sources []string
	// Count is the number of sources to find; zero leaves it open.
	Count int
	// Lambda1 and Lambda2, if not nil, replace the automatic weights of the
	// sparse model. They are in the image's units, and Lambda2 of a
	// collaborative model is for all the patches that are coded.
	Lambda1, Lambda2 *float64
	// Noise, if not nil, is the standard deviation of the sensor noise in the
	// image's units, and the noise becomes a layer of its own. Otherwise its
	// level is estimated, and it is shared among the sources.
	Noise *float64
	// Normalize returns each layer at the brightness and contrast of its
	// training images, so that the layers no longer add up.
	Normalize bool
	// OnlyHoles limits the work to the patches that touch missing pixels.
	// Elsewhere the layers still add up, but are not separated.
	OnlyHoles bool
	// Scale is for Lift: the factor, up to 16, by which the image is shrunk to
	// fit the texture into a patch. Zero chooses it from the sample.
	Scale int
	// Find is for Clean: it limits the search to these kinds, and takes them as present.
	Find []OverlayKind
	// Amount, if not nil, is the share of the texture, from 0 to 1, that Lift and Clean take off.
	Amount *float64
	// Protect, if not nil, has an entry for the pixel at (x, y) at y*Width+x. Lift and Clean learn nothing
	// from those that are true, and return them bit for bit.
	Protect []bool
	// Region, unless it is zero, is the part of the scan whose layers Lift and Clean return, as for a preview.
	// Of a large scan they then work on little else, so the pixels are close to the whole result's but not equal.
	Region image.Rectangle
	// InPlace lets Lift and Clean make the picture of the scan's own pixels, which saves a third of the memory.
	// If they fail, the scan is unchanged.
	InPlace  bool
	Seed     uint64
	Threads  int                // zero means one for each processor
	Progress func(done float64) // if not nil, called with the share done, from the calling goroutine
}

// Check reports settings that are wrong whatever the image and the model.
func (s Settings) Check() error {
	if !slices.Contains([]Method{"", Refit, Lasso, GroupLasso, HiLasso, CGLasso, CHiLasso}, s.Method) {
		return fmt.Errorf("unknown method %q; use refit, chilasso, cglasso, hilasso, glasso or lasso", s.Method)
	}
	if !slices.Contains([]Quality{"", Fast, Normal, Best}, s.Quality) {
		return fmt.Errorf("unknown quality %q; use fast, normal or best", s.Quality)
	}
	for i, v := range []*float64{s.Lambda1, s.Lambda2, s.Noise} {
		if v != nil && (!(*v >= 0) || math.IsInf(*v, 1)) {
			return fmt.Errorf("%s is %v; it must be zero or a positive number", [...]string{"lambda1", "lambda2", "the noise level"}[i], *v)
		}
	}
	if i := slices.IndexFunc(s.Find, func(k OverlayKind) bool { return !k.valid() }); i >= 0 {
		return errUnknownKind(s.Find[i].String())
	}
	switch {
	case s.Amount != nil && !(0 <= *s.Amount && *s.Amount <= 1):
		return fmt.Errorf("an amount of %v is out of range; use 0 to 1", *s.Amount)
	case s.Count < 0:
		return fmt.Errorf("the number of sources is %d; it must be positive", s.Count)
	case s.Count > 0 && len(s.Sources) > 0 && s.Count != len(s.Sources):
		return fmt.Errorf("%d sources are named but %d are to be found; give the names or the number", len(s.Sources), s.Count)
	case len(slices.Compact(slices.Sorted(slices.Values(s.Sources)))) != len(s.Sources):
		return fmt.Errorf("a source is named twice in %s; name each once", strings.Join(s.Sources, ","))
	case s.Scale < 0 || s.Scale > maxScale:
		return fmt.Errorf("a scale of %d is out of range; use 1 to %d", s.Scale, maxScale)
	}
	return nil
}

// CheckModel is Check, and also reports what does not fit the model.
func (s Settings) CheckModel(model *dictlearn.Model) error {
	if err := s.Check(); err != nil {
		return err
	}
	return choose.Check(model, s.Sources, s.Count)
}

func (s Settings) refits() bool { return s.Method == "" || s.Method == Refit }

func (s Settings) options() engine.Options {
	return engine.Options{
		Method: string(s.Method), Quality: string(s.Quality), Lambda1: s.Lambda1, Lambda2: s.Lambda2, Noise: s.Noise,
		Normalize: s.Normalize, AroundHoles: s.OnlyHoles, Seed: s.Seed, Threads: s.Threads, Progress: s.Progress,
	}
}

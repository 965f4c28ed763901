package identify

import (
	"context"
	"fmt"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sys/kernel"
	"chilasso/internal/sys/parallel"
)

// The most windows that Learn measures: enough for all of a 700x700 image.
const (
	trainingSpectrumWindows   = 2000
	trainingBispectrumWindows = 14000
)

// trainingBispectra is the number of regions whose bispectra a signature keeps. They are most of its size.
const trainingBispectra = 8

// A Signature is what identification knows about one source. It never changes once made.
type Signature struct {
	contrast    float32 // the training images' deviation, which is the unit of all that follows
	windows     int     // how many the spectrum is the mean of
	power       []float32
	regionPower kernel.Mat // the spectrum of each region
	bispectrum  kernel.Mat // of each region; no rows if the source is aligned or its images are too small
	shape       *shape     // nil unless the source is aligned
}

// Learn measures a source on its gray training images. If they are all patch
// by patch pixels and share a pattern, as digits do, the source is aligned.
// Images with no variation are an error.
func Learn(ctx context.Context, images []*imgio.Image, patch int, seed uint64, threads int) (*Signature, error) {
	if err := checkImages(images); err != nil {
		return nil, err
	}
	windows := newSample(images, spectrumSide, trainingSpectrumWindows, seed)
	unit, err := windows.contrast()
	if err != nil {
		return nil, err
	}
	measured := measureSpectrum(windows, unit)
	s := &Signature{contrast: float32(unit), windows: len(windows.windows)}
	s.shape = learnShape(images, patch, unit)
	steps := []func(){func() { s.learnPower(windows, measured) }}
	if s.shape == nil {
		steps = append(steps, func() {
			small := newSample(images, bispectrumSide, trainingBispectrumWindows, seed)
			if b := measureBispectrum(small, unit, measured, trainingBispectra); b != nil {
				s.bispectrum = b.regions
			}
		})
	}
	if err := parallel.For(ctx, threads, len(steps), func(_, i int) { steps[i]() }); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Signature) learnPower(windows *sample, measured *spectrum) {
	const fewestInRegion = 4
	// Power under the floor from missing pixels cannot be known better than the floor's own scatter.
	withoutFloor := func(lo, hi int) []float32 {
		power, floor := measured.power(lo, hi)
		for i, p := range power {
			power[i] = max(p-floor, floor/plane.Sqrt(float32(hi-lo)), faintestPower)
		}
		return power
	}
	s.power = withoutFloor(0, s.windows)
	s.regionPower = kernel.NewMat(max(1, min(regions, s.windows/fewestInRegion)), spectrumSize)
	for r := range s.regionPower.Rows {
		copy(s.regionPower.Row(r), withoutFloor(windows.region(r, s.regionPower.Rows)))
	}
}

// Arrays flattens the signature into named one-dimensional arrays, none empty.
// They share its storage and must not be changed.
func (s *Signature) Arrays() map[string][]float32 {
	arrays := map[string][]float32{
		"scale":   {s.contrast, float32(s.windows)},
		"power":   s.power,
		"regions": s.regionPower.Data,
	}
	if s.bispectrum.Rows > 0 {
		arrays["bispectrum"] = s.bispectrum.Data
	}
	if s.shape != nil {
		arrays["shape"] = slices.Concat([]float32{float32(s.shape.patch), float32(s.shape.samples)}, s.shape.mean, s.shape.robustVariance)
		for p := range s.shape.mean {
			arrays["covariance"] = append(arrays["covariance"], s.shape.covariance.Row(p)[p:]...)
		}
	}
	return arrays
}

// ArrayNames lists the names that Arrays may use.
func ArrayNames() []string {
	return []string{"scale", "power", "regions", "bispectrum", "shape", "covariance"}
}

// FromArrays checks and rebuilds a signature from what Arrays returned. It keeps the arrays.
func FromArrays(arrays map[string][]float32) (*Signature, error) {
	// Statistics are in units of contrast, so real ones stay far below this.
	const largest = 1e9
	for _, name := range ArrayNames()[1:] {
		if slices.ContainsFunc(arrays[name], func(v float32) bool { return !finite(v) || max(v, -v) > largest }) {
			return nil, damaged(name)
		}
	}
	scale, power, parts, third := arrays["scale"], arrays["power"], arrays["regions"], arrays["bispectrum"]
	switch {
	case len(scale) != 2 || !finite(scale[0]) || scale[0] <= 0 || !isCount(scale[1]):
		return nil, damaged("scale")
	case len(power) != spectrumSize || slices.Min(power) < faintestPower:
		return nil, damaged("power")
	case len(parts) == 0 || len(parts)%spectrumSize != 0 || len(parts) > regions*spectrumSize || slices.Min(parts) < faintestPower:
		return nil, damaged("regions")
	case len(third) != 0 && len(third) != trainingBispectra*2*len(triads()):
		return nil, damaged("bispectrum")
	}
	s := &Signature{
		contrast: scale[0], windows: int(scale[1]), power: power,
		regionPower: kernel.View(parts, len(parts)/spectrumSize, spectrumSize),
	}
	if len(third) > 0 {
		s.bispectrum = kernel.View(third, trainingBispectra, len(third)/trainingBispectra)
	}
	if len(arrays["shape"])+len(arrays["covariance"]) > 0 {
		var err error
		if s.shape, err = shapeFromArrays(arrays["shape"], arrays["covariance"]); err != nil {
			return nil, err
		}
	}
	return s, nil
}

func shapeFromArrays(header, triangle []float32) (*shape, error) {
	if len(header) < 2 || !isCount(header[0]) || !isCount(header[1]) {
		return nil, damaged("shape")
	}
	s := &shape{patch: int(header[0]), samples: int(header[1])}
	_, kept := thinning(s.patch)
	size := kept * kept
	if len(header) != 2+2*size {
		return nil, damaged("shape")
	}
	if len(triangle) != size*(size+1)/2 {
		return nil, damaged("covariance")
	}
	s.mean, s.robustVariance, s.covariance = header[2:2+size], header[2+size:], kernel.NewMat(size, size)
	for p := range size {
		if triangle[0] < 0 {
			return nil, damaged("covariance")
		}
		for q := p; q < size; q++ {
			s.covariance.Row(p)[q], s.covariance.Row(q)[p] = triangle[q-p], triangle[q-p]
		}
		triangle = triangle[size-p:]
	}
	return s, nil
}

func isCount(v float32) bool { return v >= 1 && v <= 1<<24 && v == float32(int(v)) }

func damaged(name string) error {
	return fmt.Errorf("the signature's array %q is missing, has the wrong length or holds impossible values", name)
}

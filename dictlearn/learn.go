package dictlearn

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/sparse/gmm"
	"chilasso/internal/sparse/identify"
	"chilasso/internal/sparse/learned"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
)

// The defaults and limits of Settings.
const (
	DefaultPatch = 12
	DefaultAtoms = 256

	minPatch, maxPatch = 4, 32
	maxAtoms           = 4096
)

// Settings says how to learn a source. The zero value gives the defaults.
type Settings struct {
	Patch int // the side of a patch, 4 to 32; zero means DefaultPatch
	Atoms int // the size of the sub-dictionary, up to 4096; zero means DefaultAtoms
	// Generic learns a class of photographs, as the built-in picture is, rather
	// than a texture. Such a source takes an image's brightness and shading and
	// adapts itself to the image. It is never identified, only named.
	Generic  bool
	Seed     uint64
	Threads  int                // zero means one for each processor
	Progress func(done float64) // if not nil, called with the share done, from the calling goroutine
}

// Check reports settings that are wrong whatever the data.
func (s Settings) Check() error {
	if s.Patch != 0 && (s.Patch < minPatch || s.Patch > maxPatch) {
		return fmt.Errorf("a patch side of %d is out of range; use %d to %d", s.Patch, minPatch, maxPatch)
	}
	if s.Atoms < 0 || s.Atoms > maxAtoms {
		return fmt.Errorf("%d atoms is out of range; use 1 to %d", s.Atoms, maxAtoms)
	}
	return nil
}

func (s Settings) withDefaults() Settings {
	s.Patch, s.Atoms = cmp.Or(s.Patch, DefaultPatch), cmp.Or(s.Atoms, DefaultAtoms)
	if s.Progress == nil {
		s.Progress = func(float64) {}
	}
	return s
}

// Learn learns a source from gray or colour images, in which NaN marks missing
// pixels. An image that is exactly one patch large is one sample.
func Learn(ctx context.Context, name string, images []*imgio.Image, s Settings) (*Source, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	s = s.withDefaults()
	source := &Source{Name: name, Length: s.Patch * s.Patch, holder: learned.Hold(&learned.Patches{Side: s.Patch})}
	lumas, err := source.measure(images)
	if err != nil {
		return nil, err
	}
	source.patches().Generic = s.Generic

	random := rand.New(rand.NewPCG(s.Seed, 1))
	samples, err := drawPatches(ctx, lumas, random, s)
	if err != nil {
		return nil, err
	}
	source.Samples = samples.Count
	blocks, err := fitBlocks(ctx, samples, source.patches().Traits, s)
	if err != nil {
		return nil, err
	}
	source.patches().Blocks = learned.Blocks{Count: len(blocks.Blocks), Held: blocks.Compact()}
	if !s.Generic {
		if source.patches().Signature, err = identify.Learn(ctx, plane.Images(lumas), s.Patch, s.Seed, s.Threads); err != nil {
			return nil, err
		}
	}
	if err := source.learnAtoms(ctx, samples, random, s); err != nil {
		return nil, err
	}
	return source, nil
}

// LearnSignals learns atoms alone from the rows of signals, each of the given
// length, taken as they are. Such sources make a model of kind Speech.
func LearnSignals(ctx context.Context, name string, signals []float32, length int, s Settings) (*Source, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	if length < 1 || len(signals) == 0 || len(signals)%length != 0 {
		return nil, fmt.Errorf("%d values do not make one or more signals of length %d", len(signals), length)
	}
	if !finite(signals) || !slices.ContainsFunc(signals, func(v float32) bool { return v != 0 }) {
		return nil, errors.New("signals must be finite and not all zero")
	}
	source := &Source{Name: name, Length: length, Samples: len(signals) / length, Spread: 1}
	err := source.learnAtoms(ctx, gmm.RowsOf(kernel.View(signals, source.Samples, length)), rand.New(rand.NewPCG(s.Seed, 1)), s.withDefaults())
	if err != nil {
		return nil, err
	}
	return source, nil
}

// measure sets the source's plain statistics and returns its standardized lumas.
func (source *Source) measure(images []*imgio.Image) ([]patches.Plane, error) {
	side := source.patches().Side
	source.patches().Aligned = true
	var lumas []patches.Plane
	for _, m := range images {
		if err := plane.Check(m, side); err != nil {
			return nil, err
		}
		lumas = append(lumas, plane.Component(m, 0))
		source.patches().Aligned = source.patches().Aligned && m.Width == side && m.Height == side
	}
	var known int
	if known, source.Mean, source.Spread = plane.Stats(lumas...); known == 0 {
		return nil, errors.New("there are no known pixels to learn from; check the mask")
	}
	if source.Spread == 0 {
		return nil, errors.New("the sample is flat, so there is nothing to learn; use one that shows the texture")
	}
	for _, luma := range lumas {
		plane.Standardize(luma, source.Mean, source.Spread)
		for _, v := range luma.Pix {
			if r := &source.patches().Range; !plane.Missing(v) {
				r[0], r[1] = min(r[0], v), max(r[1], v)
			}
		}
	}
	source.measureColour(images, lumas)
	return lumas, nil
}

// measureColour regresses each chroma on the standardized luma.
func (source *Source) measureColour(images []*imgio.Image, lumas []patches.Plane) {
	var loose float64
	for axis := range source.patches().Colour {
		var n, sum, squares, products float64
		for i, m := range images {
			var chroma []float32
			if m.Channels == 3 {
				chroma = plane.Component(m, 1+axis).Pix
			}
			for j, luma := range lumas[i].Pix {
				if plane.Missing(luma) {
					continue
				}
				if n++; chroma != nil {
					v := float64(chroma[j])
					sum, squares, products = sum+v, squares+v*v, products+v*float64(luma)
				}
			}
		}
		mean, tint := sum/n, products/n
		source.patches().Colour[axis] = float32(mean)
		loose += max(0, squares/n-mean*mean-tint*tint) / 2
	}
	source.patches().Chroma = float32(math.Sqrt(loose) / source.Spread)
}

func finite(values []float32) bool {
	return !slices.ContainsFunc(values, func(v float32) bool { return 0*v != 0 })
}

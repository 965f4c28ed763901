package refine

import (
	"context"
	"image"
	"math"
	"slices"

	"chilasso/imgio"
	"chilasso/internal/clean/refine"
	"chilasso/internal/clean/weave"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/internal/sparse/engine"
	"chilasso/internal/sys/kernel"
	"chilasso/patches"
	"chilasso/samples"
	"chilasso/tools/training"
)

const (
	scanSide     = 256
	scansOfEach  = 3    // texture
	largestPhoto = 1500 // longer ones are only used shrunk: at full size a camera's own smoothing shows
)

// lift is a scan as chilasso splits it before the residual network, and the truth about it.
type lift struct {
	refine.Split
	Error Plane // what the picture lacks, in the split's unit
}

// studio lays textures on pictures.
type studio struct {
	pictures [][]Plane // each at several sizes, and as often as it should be used
	swatches []Plane
}

func newStudio(photographs []training.Photograph) (*studio, error) {
	s := &studio{}
	for _, p := range photographs {
		luma := plane.Component(p.Image, 0)
		if slices.Contains([]string{"brick.png", "grass.png", "gravel.png"}, p.Name) {
			s.swatches = append(s.swatches, luma, luma)
			continue
		}
		var sizes []Plane
		for factor := (max(p.Width, p.Height) + largestPhoto - 1) / largestPhoto; sizes == nil || min(p.Width, p.Height)/factor >= 200; factor++ {
			sizes = append(sizes, plane.Shrink(luma, factor, 0))
			factor += factor / 3
		}
		s.pictures = append(s.pictures, slices.Repeat([][]Plane{sizes}, int(math.Ceil(2*p.Weight)))...)
	}
	for seed := range uint64(6) {
		s.pictures = append(s.pictures, []Plane{plane.Component(samples.Leaves(400, 400, 1, seed), 0)})
	}
	for _, name := range samples.Names() {
		m, err := samples.Texture(name, textureSide, textureSide, 0)
		if err != nil {
			return nil, err
		}
		s.swatches = append(s.swatches, plane.Component(m, 0))
	}
	return s, nil
}

func (s *studio) mill(seed uint64) mill {
	return mill{training.NewDice(seed), fft.New(textureSide, textureSide), s.swatches}
}

// lifts learns the texture of a seed from its upper half, and lifts its lower half off some pictures.
// Scans that would not reach the network are left out.
func (s *studio) lifts(ctx context.Context, seed uint64) (all []lift, err error) {
	m := s.mill(seed)
	whole, options := plane.Images([]Plane{m.texture()})[0], engine.Options{Threads: 1}
	sample := plane.Window(whole, image.Rect(0, 0, textureSide, m.Count(100, textureSide-scanSide)))
	shown := []*imgio.Image{sample}
	texture, err := weave.Learn(ctx, shown, weave.ScaleOf(shown), options)
	if err != nil {
		return nil, err
	}
	for i := range scansOfEach {
		corner := image.Pt(i*(textureSide-scanSide)/(scansOfEach-1), textureSide-scanSide)
		picture := s.picture(m.Dice)
		scan := overlaid(m.Dice, picture, plane.Window(whole, image.Rect(0, 0, scanSide, scanSide).Add(corner)).Pix)
		split, err := texture.ByPatches(ctx, scan, Plane{}, options)
		if err != nil {
			return nil, err
		}
		if !split.Even() {
			continue
		}
		luma, _, err := texture.ByField(ctx, split)
		if err != nil {
			return nil, err
		}
		lacks := plane.Sum(picture, -1, plane.Component(split.Picture, 0))
		_, mean, _ := plane.Stats(lacks)
		_, _, unit := plane.Stats(plane.Component(split.Texture, 0))
		plane.Standardize(lacks, mean, unit)
		all = append(all, lift{luma, lacks})
	}
	return all, nil
}

// picture returns a piece of a photograph, the busier of two, often with the grain of a film.
func (s *studio) picture(d training.Dice) Plane {
	p, other := s.piece(d), s.piece(d)
	detail := func(p Plane) float64 {
		_, _, spread := plane.Stats(plane.Sum(p, -1, plane.Blur(p, 2)))
		return spread
	}
	if detail(other) > detail(p) {
		p = other
	}
	if d.Chance(0.5) {
		grain := patches.NewPlane(scanSide, scanSide)
		for i := range grain.Pix {
			grain.Pix[i] = float32(d.NormFloat64())
		}
		kernel.Axpy(p.Pix, float32(d.Scale(0.003, 0.02)), standard(plane.BlurKnown(grain, d.Scale(0.25, 0.7))).Pix)
	}
	return p
}

func (s *studio) piece(d training.Dice) Plane {
	sizes := s.pictures[d.IntN(len(s.pictures))]
	from, p := sizes[d.IntN(len(sizes))], patches.NewPlane(scanSide, scanSide)
	left, top, turned := d.IntN(max(1, from.Width-scanSide)), d.IntN(max(1, from.Height-scanSide)), d.Chance(0.5)
	fold := func(i, n int) int { return min(i, 2*n-1-i) }
	for i := range p.Pix {
		x, y := i%scanSide, i/scanSide
		if turned {
			x, y = y, x
		}
		p.Pix[i] = from.Pix[fold(top+y, from.Height)*from.Width+fold(left+x, from.Width)]
	}
	return p
}

// overlaid returns a picture under a texture, which in some scans follows its tone.
func overlaid(d training.Dice, picture Plane, texture []float32) *imgio.Image {
	scan, strength, follows := imgio.New(scanSide, scanSide, 1), float32(d.Scale(0.018, 0.12)), float32(0)
	if d.Chance(0.25) {
		follows = float32(d.Between(-1, 1.6))
	}
	for i, v := range picture.Pix {
		scan.Pix[i] = v + strength*(1+follows*(v-0.5))*texture[i]
	}
	return plane.Window(scan, plane.Bounds(scan)) // floats, so that no layer is clipped
}

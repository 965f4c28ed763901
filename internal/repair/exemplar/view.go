package exemplar

import (
	"context"
	"image"
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
	"chilasso/internal/sys/parallel"
	"chilasso/patches"
)

const (
	// The blurs, in a view's pixels, that part the luma into detail, outline and shading, and over which contrast is judged.
	outlineBlur, shadingBlur, contrastBlur = 1.5, 6, 4
	// faintest is the contrast, in units of the view's spread, below which all count as alike.
	faintest = 0.02
	// samples is how many pixels, each way, stand for all that one of a coarse view's covers.
	samples = 4
	// grafted is how unsound a pixel still counts once it has its texture.
	grafted = 0.5
)

// coarseSteps tell textures apart by their direction and size.
var coarseSteps = []image.Point{{3, 0}, {0, 3}, {2, 2}, {-2, 2}}

// view is what blocks and donors are compared by, over a window of the image. One of its pixels stands for scale of the image's, each way.
type view struct {
	*site
	window     image.Rectangle
	scale      int
	mean, unit float64

	detail  patches.Plane   // the luma less its shading, as it is now
	outline patches.Plane   // the detail of the smooth fill, slightly blurred
	tones   []patches.Plane // the shading of the luma and of the chromas
	// contrasts are the logarithms of the typical steps between known pixels, spanned over the holes. The
	// first two are between the image's neighbours, across and down, and the others over coarseSteps.
	contrasts []patches.Plane
	unsound   patches.Plane // the share of pixels that are not known
}

func (s *site) newView(ctx context.Context, window image.Rectangle, scale int) (*view, error) {
	v := &view{site: s, window: window, scale: scale}
	small := v.shrunk(image.Rect(0, 0, window.Dx()/scale, window.Dy()/scale))
	v.mean, v.unit = holes.Standardize(small)
	luma := plane.Component(small, 0)
	v.unsound = v.averaged(luma, func(x, y int) float32 {
		if s.found.Has(x, y) {
			return 1
		}
		return 0
	})
	for i, value := range luma.Pix {
		if plane.Missing(value) { // a hole that stays
			v.unsound.Pix[i] = 1
		}
	}
	v.tones, v.contrasts = make([]patches.Plane, small.Channels), make([]patches.Plane, 2+len(coarseSteps))
	err := parallel.For(ctx, s.threads, len(v.tones)+len(v.contrasts), func(_, i int) {
		if n := i - len(v.tones); n >= 0 {
			v.contrasts[n] = v.typical(v.steps(luma, n))
			return
		}
		p := plane.Component(small, i)
		plane.Span(p)
		if v.tones[i] = plane.Blur(p, shadingBlur); i == 0 {
			v.detail = plane.Sum(p, -1, v.tones[0])
			v.outline = plane.Blur(v.detail, outlineBlur)
		}
	})
	return v, err
}

// shrunk returns the image's present values for a rectangle of the view's pixels.
func (v *view) shrunk(r image.Rectangle) *imgio.Image {
	small, step := imgio.New(r.Dx(), r.Dy(), v.m.Channels), max(1, v.scale/samples)
	corner, share := r.Min.Mul(v.scale).Add(v.window.Min), float32(step*step)/float32(v.scale*v.scale)
	for c, p := range holes.Channels(small) {
		for y := 0; y < p.Height*v.scale; y += step {
			to, from := plane.Row(p, y/v.scale), v.m.Plane(c)[(corner.Y+y)*v.m.Width+corner.X:]
			for offset := 0; offset < v.scale; offset += step {
				for x := range to {
					to[x] += share * from[x*v.scale+offset]
				}
			}
		}
	}
	return small
}

// averaged returns a plane like the given one with the means of a function of the image's pixels.
func (v *view) averaged(like patches.Plane, of func(x, y int) float32) patches.Plane {
	p, step := patches.NewPlane(like.Width, like.Height), max(1, v.scale/samples)
	share := float32(step*step) / float32(v.scale*v.scale)
	for y := 0; y < p.Height*v.scale; y += step {
		for offset, row := 0, plane.Row(p, y/v.scale); offset < v.scale; offset += step {
			for x := range row {
				row[x] += share * of(v.window.Min.X+x*v.scale+offset, v.window.Min.Y+y)
			}
		}
	}
	return p
}

// refresh brings the view up to date within a block.
func (v *view) refresh(changed image.Rectangle) {
	r := v.inner(changed.Inset(1 - v.scale).Intersect(v.window))
	if r.Empty() {
		return
	}
	for i, luma := range plane.Component(v.shrunk(r), 0).Pix {
		if at := (r.Min.Y+i/r.Dx())*v.detail.Width + r.Min.X + i%r.Dx(); !plane.Missing(luma) {
			v.detail.Pix[at] = float32((float64(luma)-v.mean)/v.unit) - v.tones[0].Pix[at]
			v.unsound.Pix[at] = min(v.unsound.Pix[at], grafted)
		}
	}
}

// steps returns the sizes of the steps for contrast number n. They are missing where they end in a hole.
func (v *view) steps(luma patches.Plane, n int) patches.Plane {
	if n < 2 {
		green, across, down := v.m.Plane(v.m.Channels/2), 1-n, n
		return v.averaged(luma, func(x, y int) float32 {
			step := float64(green[y*v.m.Width+x]) - float64(green[max(y-down, 0)*v.m.Width+max(x-across, 0)])
			return float32(math.Abs(step) / v.unit)
		})
	}
	p, by := patches.NewPlane(luma.Width, luma.Height), coarseSteps[n-2]
	for y := range p.Height {
		for x := range p.Width {
			i, to := y*p.Width+x, min(y+by.Y, p.Height-1)*p.Width+min(max(x+by.X, 0), p.Width-1)
			if p.Pix[i] = float32(math.Abs(float64(luma.Pix[i] - luma.Pix[to]))); v.unsound.Pix[to] > 0.5 {
				p.Pix[i] = plane.NaN
			}
		}
	}
	return p
}

// typical turns steps into a contrast. That is smooth, so it is worked out at half the size.
func (v *view) typical(steps patches.Plane) patches.Plane {
	for i, unsound := range v.unsound.Pix {
		if unsound > 0.5 {
			steps.Pix[i] = plane.NaN
		}
	}
	half := plane.HalvedKnown(steps, 1)
	for i, step := range plane.BlurKnown(half, contrastBlur/2).Pix {
		half.Pix[i] = float32(math.Log(float64(step)+faintest)) + 0*half.Pix[i]
	}
	plane.Span(half)
	return plane.Doubled(half, steps.Width, steps.Height)
}

// inner returns the view's pixels that lie within a rectangle of the image.
func (v *view) inner(r image.Rectangle) image.Rectangle {
	r = r.Sub(v.window.Min)
	return image.Rectangle{r.Min.Add(image.Pt(v.scale-1, v.scale-1)).Div(v.scale), r.Max.Div(v.scale)}
}

package synth

import (
	"math"
	"math/cmplx"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/patches"
)

// Album holds the undamaged pictures. Its zero value is empty.
type Album struct {
	pictures []weighted[*picture]
	// Outlines, if there are any, are drawn besides the generated dust.
	Outlines Outlines
}

// picture is one image at several sizes.
type picture struct {
	sizes []size
	foci  []complex128 // as shares of the width and height
}

// size is the channels of a picture at one size.
type size []patches.Plane

const (
	largestSide  = 1500 // longer pictures are only kept shrunk: at full size a camera's own smoothing shows
	smallestSide = 200
)

// Add adds a picture, to be used as often as its weight says. The foci, given as
// shares of the width and height, are places to return to more often, such as eyes.
func (a *Album) Add(m *imgio.Image, weight float64, foci ...complex128) {
	p := &picture{foci: foci}
	first := (max(m.Width, m.Height) + largestSide - 1) / largestSide
	for factor := first; factor == first || min(m.Width, m.Height)/factor >= smallestSide; factor += (factor + 1) / 2 {
		var s size
		for c := range m.Channels {
			channel := patches.Plane{Width: m.Width, Height: m.Height, Pix: m.Plane(c)}
			if factor > 1 {
				channel = plane.Shrink(channel, factor, 0)
			}
			s = append(s, channel)
		}
		p.sizes = append(p.sizes, s)
	}
	a.pictures = append(a.pictures, weighted[*picture]{weight, p})
}

// piece returns a part of one of the pictures, or a plain backdrop.
func (a *Album) piece(d dice) *imgio.Image {
	if d.Chance(0.07) {
		return backdrop(d)
	}
	m := a.anyPiece(d)
	if d.Chance(0.4) { // skies teach little
		if other := a.anyPiece(d); fineContrast(other) > fineContrast(m) {
			return other
		}
	}
	return m
}

// whole returns as much of one of the pictures as fits the dice, at times enlarged as on a fine scan.
func (a *Album) whole(d dice) *imgio.Image {
	sizes := pick(d, a.pictures).sizes
	s := sizes[0]
	if last := sizes[min(1, len(sizes)-1)]; min(last[0].Width, last[0].Height) > d.side*3/4 && d.Chance(0.6) {
		s = last
	}
	turn := [...]complex128{1, 1i, -1, -1i}[d.IntN(4)]
	if d.Chance(0.25) {
		turn = times(turn, d.Between(0.45, 0.95))
	}
	within := func(n int) float64 {
		margin := min(d.span*length(turn), float64(n)) / 2
		return math.Round(d.Between(margin, float64(n)-margin))
	}
	return s.cut(complex(within(s[0].Width), within(s[0].Height)), turn, d.Chance(0.5), d.side)
}

// fineContrast is large for a picture with strong, narrow things in it.
func fineContrast(m *imgio.Image) (sum float32) {
	p := m.Plane(1)
	for i := 2 * Side; i < pixels-2*Side; i += 3 {
		v := 4*p[i] - p[i-2] - p[i+2] - p[i-2*Side] - p[i+2*Side]
		sum += v * v * v * v
	}
	return sum
}

func (a *Album) anyPiece(d dice) *imgio.Image {
	p := pick(d, a.pictures)
	s := p.sizes[min(d.IntN(len(p.sizes)), d.IntN(len(p.sizes)+1))]
	turn := [...]complex128{1, 1i, -1, -1i}[d.IntN(4)] // these need no resampling, and so stay sharp
	if d.Chance(0.35) {
		turn = cmplx.Rect(d.Scale(0.35, 1.3), d.Angle())
	}
	width, height := float64(s[0].Width), float64(s[0].Height)
	margin := min(d.span/2*(math.Abs(real(turn))+math.Abs(imag(turn))), width/2, height/2)
	centre := complex(d.Between(margin, width-margin), d.Between(margin, height-margin))
	if len(p.foci) > 0 && d.Chance(0.55) {
		focus := p.foci[d.IntN(len(p.foci))]
		centre = complex(real(focus)*width, imag(focus)*height) + turn*d.near(d.span/5)
	}
	return s.cut(complex(math.Round(real(centre)), math.Round(imag(centre))), turn, d.Chance(0.5), d.side)
}

func (s size) cut(centre, turn complex128, mirrored bool, side int) *imgio.Image {
	m, pixels := imgio.New(side, side, 3), side*side
	exact := turn == 1 || turn == -1 || turn == 1i || turn == -1i
	for i := range pixels {
		offset := complex(float64(i%side-side/2), float64(i/side-side/2))
		if mirrored {
			offset = cmplx.Conj(offset)
		}
		at := centre + turn*offset
		for c, channel := range s {
			if exact {
				m.Pix[c*pixels+i] = channel.Pix[plane.Mirror(int(imag(at)), channel.Height)*channel.Width+plane.Mirror(int(real(at)), channel.Width)]
			} else {
				m.Pix[c*pixels+i] = plane.Bilinear(channel, float32(real(at)), float32(imag(at)))
			}
		}
	}
	for c := len(s); c < 3; c++ {
		copy(m.Plane(c), m.Plane(0))
	}
	return m
}

// backdrop returns a sky, a wall or a studio's cloth.
func backdrop(d dice) *imgio.Image {
	m, clouds, depth := imgio.New(d.side, d.side, 3), d.clouds(d.Scale(12, 90)), float32(d.Scale(0.003, 0.06))
	for c, tone := range d.tinted(d.Between(0.05, 0.95), 0.08) {
		for i, v := range clouds.Pix {
			m.Plane(c)[i] = float32(tone) + depth*v
		}
	}
	return m
}

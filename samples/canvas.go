package samples

import (
	"math"

	"chilasso/imgio"
)

// rgb is a colour with components in 0..1.
type rgb [3]float64

func (a rgb) toward(b rgb, t float64) rgb {
	return rgb{lerp(a[0], b[0], t), lerp(a[1], b[1], t), lerp(a[2], b[2], t)}
}

func (a rgb) times(s float64) rgb { return rgb{a[0] * s, a[1] * s, a[2] * s} }

// paint lays colour over pixel i of m with the given opacity. A gray image takes the luma.
func paint(m *imgio.Image, i int, colour rgb, opacity float64) {
	if m.Channels == 1 {
		colour[0] = 0.299*colour[0] + 0.587*colour[1] + 0.114*colour[2]
	}
	for c := range m.Channels {
		p := &m.Pix[c*m.Width*m.Height+i]
		*p = float32(lerp(float64(*p), clamp(colour[c]), opacity))
	}
}

// around calls visit for each pixel of a width x height image within a square about (cx, cy),
// with the pixel's index and its offset from that centre.
func around(width, height int, cx, cy, reach float64, visit func(i int, dx, dy float64)) {
	for y := max(0, int(math.Ceil(cy-reach))); y < height && float64(y) <= cy+reach; y++ {
		for x := max(0, int(math.Ceil(cx-reach))); x < width && float64(x) <= cx+reach; x++ {
			visit(y*width+x, float64(x)-cx, float64(y)-cy)
		}
	}
}

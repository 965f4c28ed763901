package inpaint

import (
	"math"

	"chilasso/imgio"
	"chilasso/internal/plane"
	"chilasso/internal/repair/holes"
)

// known is what a repair must remember of the damaged image.
type known struct {
	low, high float32 // the range of its finite samples
	// strays are the samples in holes that are not NaN: infinities, and the rest of a pixel that lacks only some channels.
	strays []stray
}

type stray struct {
	at    int
	value float32
}

func noteKnown(m *imgio.Image, found *holes.Map) *known {
	low, high := float32(math.MaxFloat32), float32(-math.MaxFloat32)
	for _, v := range m.Pix {
		if (v < low || v > high) && 0*v == 0 {
			low, high = min(low, v), max(high, v)
		}
	}
	k := &known{low: low, high: high}
	eachSample(m, found.Holes, func(i int) {
		if !plane.Missing(m.Pix[i]) {
			k.strays = append(k.strays, stray{i, m.Pix[i]})
		}
	})
	return k
}

// restore holds what was estimated to the range of the known values, which ringing would overshoot, and puts the strays back.
func (k *known) restore(m *imgio.Image, found *holes.Map, denoised bool) {
	hold := func(i int) { m.Pix[i] = min(max(m.Pix[i], k.low), k.high) }
	if denoised {
		for i := range m.Pix {
			hold(i)
		}
		return
	}
	eachSample(m, found.Holes, hold)
	for _, s := range k.strays {
		m.Pix[s.at] = s.value
	}
}

// erase makes holes missing in every channel.
func erase(m *imgio.Image, all []holes.Hole) {
	eachSample(m, all, func(i int) { m.Pix[i] = plane.NaN })
}

// eachSample visits the places in m.Pix of the holes' pixels.
func eachSample(m *imgio.Image, all []holes.Hole, visit func(i int)) {
	for _, hole := range all {
		for x, y := range hole.Pixels() {
			for i := y*m.Width + x; i < len(m.Pix); i += m.Width * m.Height {
				visit(i)
			}
		}
	}
}

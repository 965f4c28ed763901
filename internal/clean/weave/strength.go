package weave

import (
	"math"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
)

const (
	// detailSlack is how much stronger a texture may be than the detail around it suggests.
	detailSlack = 1.3
	// The bounds of a strength.
	weakest, strongest = 0.35, 2.2
)

// strengthLaw says how strong a texture is, over the samples of it.
type strengthLaw struct {
	base, slope float32 // at a tone it is base + slope*tone
	detail      float32 // the energy of the samples' detail
}

// toneLaw fits a straight line to how the plainest cells' detail grows with their tone. It is one at the median tone.
// Cells with no more detail than flat do not count.
func toneLaw(tone, detail plane.Plane, flat float32) (base, slope float32) {
	const share, steps, busy, shyness = 0.2, 8, 0.4, 0.03
	centre, span := plane.Quantile(tone.Pix, 0.5), plane.Quantile(tone.Pix, 0.95)-plane.Quantile(tone.Pix, 0.05)+10*frame.NoiseFloor
	best, misses := float32(math.Inf(1)), make([]float32, 0, len(tone.Pix))
	for step := -steps; step <= steps; step++ {
		try := 1.2 * float32(step) / steps / max(span, 0.5)
		misses = misses[:0]
		for i, t := range tone.Pix {
			if detail.Pix[i] > flat {
				misses = append(misses, float32(math.Log(float64(plane.Sqrt(detail.Pix[i])/max(weakest, 1+try*(t-centre))))))
			}
		}
		level, loss := plane.Quantile(misses, share), float32(0)
		for _, v := range misses { // a quantile's loss, to which busy cells add no more than a little
			loss += max((share-1)*(v-level), share*min(v-level, busy))
		}
		if loss *= 1 + shyness*plane.Abs(float32(step)/steps); loss < best {
			best, slope = loss, try
		}
	}
	return 1 - slope*centre, slope
}

// expected returns for each cell the strength that the texture should have: as where says, or else by the tone.
func (t *Own) expected(f *frame.Frame, where plane.Plane) plane.Plane {
	if where.Pix != nil {
		return plane.Averaged(where, frame.PieceCell*t.scale)
	}
	strength := plane.Blur(plane.Averaged(f.Planes[0], frame.PieceCell*t.scale), 0.5)
	for i, tone := range strength.Pix {
		strength.Pix[i] = max(weakest, min(strongest, t.law.base+t.law.slope*tone))
	}
	return strength
}

// strength returns for each pixel the contrast of the texture, over that of its samples. It cannot exceed all the detail there is.
func (t *Own) strength(f *frame.Frame, where plane.Plane) plane.Plane {
	strength := t.expected(f, where)
	for i, v := range plane.Blur(f.Detail(t.scale), 0.7).Pix {
		strength.Pix[i] = min(strength.Pix[i], detailSlack*plane.Sqrt(v/t.law.detail))
	}
	return plane.Spread(strength, frame.PieceCell*t.scale, f.Width, f.Height)
}

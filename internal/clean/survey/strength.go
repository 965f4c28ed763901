package survey

import (
	"math"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/patches"
)

const (
	// toneKnots is the number of tones at which the strength of screens' remainder is measured.
	toneKnots = 8
	// fadedLayer is the share of its usual amplitude below which a screen's remainder fades with it.
	fadedLayer = 0.33
	// inkExcess is how much stronger than its plainest pieces the remainder is taken to be, for each screen.
	inkExcess = 0.1
	// detailSlack is how much stronger it may be than the detail around it suggests.
	detailSlack = 1.3
	// The bounds of a strength.
	weakest, strongest = 0.35, 2.2
)

// strengthLaw says how strong a remainder is, over the samples of it.
type strengthLaw struct {
	// layer is the energy of the screens over the samples, or zero if the remainder is not that of screens.
	layer float32
	// byTone has, for the remainder of screens, its strength at even steps of the tone from dark to light.
	byTone      [toneKnots]float32
	dark, light float32
	// For any other, at a tone the strength is base + slope*tone.
	base, slope float32
	// detail is the energy of the samples' detail.
	detail float32
}

// toneLaw fits a straight line to how the plainest cells' detail grows with their tone. It is one at the median tone.
func toneLaw(tone, detail plane.Plane) (base, slope float32) {
	const share, steps, busy, shyness = 0.2, 8, 0.4, 0.03
	centre, span := plane.Quantile(tone.Pix, 0.5), plane.Quantile(tone.Pix, 0.95)-plane.Quantile(tone.Pix, 0.05)+10*frame.NoiseFloor
	flat := plane.Quantile(detail.Pix, 0.25) / 10 // such cells are clipped or blank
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

func (law *strengthLaw) knot(tone float32) float32 {
	return (toneKnots - 1) * max(0, min(1, (tone-law.dark)/(law.light-law.dark+frame.NoiseFloor)))
}

// followTone sets byTone from the detail that is finer than screens of a period can print, where their energy shows them to be.
func (law *strengthLaw) followTone(s *frame.Frame, cell int, period float64, energy plane.Plane) {
	fine := plane.Minus(s.Planes[0], plane.Blur(s.Planes[0], max(0.7, period/4)))
	tone, detail := plane.Averaged(s.Planes[0], cell), plane.Averaged(plane.Product(fine, fine), cell)
	law.dark, law.light = plane.Quantile(tone.Pix, 0.01), plane.Quantile(tone.Pix, 0.99)
	var (
		all  []float32
		near [toneKnots][]float32
	)
	for i, v := range detail.Pix {
		if energy.Pix[i] > law.layer/20 {
			k := int(law.knot(tone.Pix[i]) + 0.5)
			all, near[k] = append(all, v), append(near[k], v)
		}
	}
	const (
		prior = 10  // cells
		q     = 0.3 // low enough to leave the picture's edges out
	)
	for k, values := range near {
		own, n := plane.Quantile(values, q)/(plane.Quantile(all, q)+1e-30), float32(len(values))
		law.byTone[k] = max(weakest, min(strongest, (n*plane.Sqrt(own)+prior)/(n+prior)))
	}
}

// enclosed raises each cell to the level that it meets on three sides. A highlight or a
// shadow in which the dots have vanished is as rough as the print around it.
func enclosed(presence plane.Plane) plane.Plane {
	const reach = 16 // cells. More takes a column of text between photographs for a shadow.
	ahead := func(p plane.Plane) (before, after plane.Plane) {
		before, after = plane.Like(p), plane.Like(p)
		for y := range p.Height {
			for x := range p.Width {
				plane.Row(before, y)[x], plane.Row(after, y)[x] = slices.Max(plane.Row(p, y)[max(0, x-reach):x+1]), slices.Max(plane.Row(p, y)[x:min(p.Width, x+reach+1)])
			}
		}
		return before, after
	}
	left, right := ahead(presence)
	up, down := ahead(plane.Transposed(presence))
	up, down = plane.Transposed(up), plane.Transposed(down)
	for i, l := range left.Pix {
		r, u, d := right.Pix[i], up.Pix[i], down.Pix[i]
		left.Pix[i] = max(min(l, r, max(u, d)), min(u, d, max(l, r)))
	}
	return left
}

// expected returns for each cell the strength that the law gives a fit's remainder.
func (f *Fit) expected(law strengthLaw, cell int) plane.Plane {
	if law.layer > 0 {
		strength := f.energy(cell)
		knots := plane.Plane{Width: toneKnots, Height: 1, Pix: law.byTone[:]}
		for i, v := range strength.Pix {
			strength.Pix[i] = min(1, plane.Sqrt(v/law.layer)/fadedLayer)
		}
		strength = enclosed(strength)
		for i, tone := range plane.Averaged(f.rest.Planes[0], cell).Pix {
			strength.Pix[i] = plane.Bilinear(knots, law.knot(tone), 0) * strength.Pix[i]
		}
		return strength
	}
	strength := plane.Blur(plane.Averaged(f.rest.Planes[0], cell), 0.5)
	for i, tone := range strength.Pix {
		strength.Pix[i] = max(weakest, min(strongest, law.base+law.slope*tone))
	}
	return strength
}

// Strength returns for each pixel the contrast of what is left for the patch model, over that of the survey's samples.
func (f *Fit) Strength() patches.Plane {
	law, scale := f.survey.law, f.survey.Scale
	strength, worth := f.expected(law, frame.PieceCell*scale), float32(1)
	if law.layer > 0 {
		worth = 1 + inkExcess*float32(len(f.screens))
	}
	// It cannot be stronger than all the detail there is.
	for i, v := range plane.Blur(f.rest.Detail(scale), 0.7).Pix {
		strength.Pix[i] = worth * min(strength.Pix[i], detailSlack*plane.Sqrt(v/law.detail))
	}
	return plane.Spread(strength, frame.PieceCell*scale, f.rest.Width, f.rest.Height)
}

package spectrum

import (
	"cmp"
	"math"
	"slices"

	"chilasso/internal/clean/frame"
	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/patches"
)

const (
	// steepest is the gradient, over the typical one, beyond which gradients are cut. Less hides the picture's edges
	// better, and gives a strong overlay false harmonics.
	steepest = 2
	// PeakBlur is a blur, in bins, that steadies the spectrum. More finds drifting overlays, and merges the peaks of coarse ones.
	PeakBlur = 0.9
	// floorCell is the side, in bins, of the cells whose medians make the floor. It must be far wider than a peak.
	floorCell = 20
	// lowestFloor is the least floor, as a share of its mean. Where a soft picture has no detail, the faintest artefact would stand highest.
	lowestFloor = 0.03
	// OverFloor and overRay are how many times a peak stands above the floor, and above the low bins on its own ray, or it is only a part of a ridge.
	OverFloor, overRay = 6, 11
	// The periods that are looked for, in pixels; and the fewest repeats that make a pattern.
	shortestPeriod, longestPeriod, fewestRepeats = 2, 110, 4
	// mostPeaks bounds the work of explaining them.
	mostPeaks = 120
)

// whitened returns a component with the picture's broad tones and strong edges taken out.
func whitened(s *frame.Frame, c int) plane.Plane {
	d := plane.GradientOf(s.Planes[c])
	if s.Known.Pix != nil {
		d = d.Times(s.Known)
	}
	squares := d.Dot(d)
	// A blank page has no typical gradient, so one on the rougher side stands in.
	limit := steepest * steepest * max(plane.Quantile(squares.Pix, 0.5), plane.Quantile(squares.Pix, 0.9)/16, frame.NoiseFloor*frame.NoiseFloor)
	for i, v := range squares.Pix {
		if v > limit {
			cut := plane.Sqrt(limit / v)
			d[0].Pix[i] *= cut
			d[1].Pix[i] *= cut
		}
	}
	return d.Adjoint()
}

// taper is one inside, and falls to zero over a share of each end.
func taper(n int, share float64) []float32 {
	t := make([]float32, n)
	for i := range t {
		t[i] = float32(math.Pow(math.Sin(math.Pi/2*min(1, (float64(min(i, n-1-i))+0.5)/(share*float64(n)))), 2))
	}
	plane.Scale(t, 1/plane.Sqrt(plane.MeanSquare(t)))
	return t
}

// Periodogram returns the power of a plane whose edges are tapered, scaled so that white noise has its variance.
func Periodogram(p plane.Plane, share float64) plane.Plane {
	padded := patches.NewPlane(fft.Size(p.Width), fft.Size(p.Height))
	across, grown := taper(p.Width, share), plane.Sqrt(float32(len(padded.Pix))/float32(len(p.Pix)))
	for y, w := range taper(p.Height, share) {
		to := plane.Row(padded, y)
		for x, v := range plane.Row(p, y) {
			to[x] = v * w * grown * across[x]
		}
	}
	return fft.New(padded.Width, padded.Height).Power(padded)
}

// FrequencyOf returns the frequency of a bin of a periodogram.
func FrequencyOf(power plane.Plane, x, y int) Vec {
	return Vec{fft.Frequency(x, power.Width), fft.Frequency(y, power.Height)}
}

// stiffnesses returns the stiffness of each bin of a periodogram.
func stiffnesses(width, height int) plane.Plane {
	out, across := patches.NewPlane(width, height), make([]float32, width)
	for x := range across {
		across[x] = float32(Stiffness(Vec{fft.Frequency(x, width), 0}))
	}
	for y := range height {
		down := float32(Stiffness(Vec{0, fft.Frequency(y, height)}))
		for x, v := range across {
			plane.Row(out, y)[x] = v + down
		}
	}
	return out
}

// BinAt returns the value of a periodogram at the bin nearest a frequency.
func BinAt(power plane.Plane, f Vec) float32 {
	return power.Pix[plane.Wrap(int(math.Round(f.Y*float64(power.Height))), power.Height)*power.Width+plane.Wrap(int(math.Round(f.X*float64(power.Width))), power.Width)]
}

// floorOf returns the local median of a periodogram.
func floorOf(power plane.Plane) plane.Plane {
	medians := patches.NewPlane((power.Width+floorCell-1)/floorCell, (power.Height+floorCell-1)/floorCell)
	var cell []float32
	for i := range medians.Pix {
		cell = cell[:0]
		for y := -4; y < floorCell+4; y += 3 {
			from := plane.Row(power, plane.Wrap(i/medians.Width*floorCell+y, power.Height))
			for x := -4; x < floorCell+4; x += 3 {
				cell = append(cell, from[plane.Wrap(i%medians.Width*floorCell+x, power.Width)])
			}
		}
		slices.Sort(cell)
		medians.Pix[i] = cell[len(cell)/2]
	}
	return plane.Spread(medians, floorCell, power.Width, power.Height)
}

// Spectrum shows how far each frequency stands above those around it.
type Spectrum struct {
	Whitened []plane.Plane // of each component
	Ratios   []plane.Plane // likewise
	Ratio    plane.Plane   // the largest of them
	Bin      float64       // the frequency step
	Lowest   float64       // the lowest frequency that repeats often enough
}

// Of returns the spectrum of a frame.
func Of(s *frame.Frame) *Spectrum {
	short := float64(min(s.Width, s.Height))
	sp := &Spectrum{Bin: 1 / short, Lowest: max(1.0/longestPeriod, fewestRepeats/short)}
	for c := range s.Planes {
		w := whitened(s, c)
		ratio := plane.BlurAxes(Periodogram(w, 0.2), PeakBlur, PeakBlur, plane.Wrap)
		floor, stiff := floorOf(ratio), stiffnesses(ratio.Width, ratio.Height)
		var slopePower float32
		for i, v := range floor.Pix {
			slopePower += v / (stiff.Pix[i] + 1e-3) / float32(len(floor.Pix))
		}
		for i, v := range floor.Pix {
			ratio.Pix[i] /= v + lowestFloor*slopePower*stiff.Pix[i] + frame.NoiseFloor*frame.NoiseFloor/4
		}
		sp.Whitened, sp.Ratios = append(sp.Whitened, w), append(sp.Ratios, ratio)
	}
	sp.Ratio = plane.Clone(sp.Ratios[0])
	for _, ratio := range sp.Ratios[1:] {
		for i, v := range ratio.Pix {
			sp.Ratio.Pix[i] = max(sp.Ratio.Pix[i], v)
		}
	}
	return sp
}

// Peak is a frequency that stands out.
type Peak struct {
	F     Vec
	Ratio float64
}

// Peaks returns the peaks of one half of the spectrum that stand at least so high, the highest first.
func (sp *Spectrum) Peaks(least float32) (all []Peak) {
	r := sp.Ratio
	for y := range r.Height/2 + 1 {
		for x, v := range plane.Row(r, y) {
			if v < least {
				continue
			}
			f := FrequencyOf(r, x, y)
			if top := sp.HighestNear(f, 2.5*sp.Bin); float32(top.Ratio) == v && f.Length() >= sp.Lowest && v > least*overRay/OverFloor*sp.ray(f) {
				all = append(all, top)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b Peak) int { return cmp.Compare(b.Ratio, a.Ratio) })
	kept := all[:0]
	for _, p := range all {
		if len(kept) < mostPeaks && !slices.ContainsFunc(kept, func(q Peak) bool { return p.F.apart(q.F) < 2*sp.Bin }) {
			kept = append(kept, p)
		}
	}
	return kept
}

// ray returns a low value of the bins around a frequency that have its direction.
func (sp *Spectrum) ray(f Vec) float32 {
	var values []float32
	for step := -floorCell; step <= floorCell; step++ {
		if at := f.Length() + float64(step)*sp.Bin; at > f.Length()/2 {
			values = append(values, BinAt(sp.Ratio, f.Unit().Times(at)))
		}
	}
	return plane.Quantile(values, 0.25)
}

// HighestNear returns the highest bin within reach of a frequency, with its place refined between the bins.
func (sp *Spectrum) HighestNear(f Vec, reach float64) Peak {
	r := sp.Ratio
	at := func(x, y int) float64 { return float64(r.Pix[plane.Wrap(y, r.Height)*r.Width+plane.Wrap(x, r.Width)]) }
	w, h := float64(r.Width), float64(r.Height)
	best, bx, by := -1.0, 0, 0
	for y := int(math.Round((f.Y - reach) * h)); y <= int(math.Round((f.Y+reach)*h)); y++ {
		for x := int(math.Round((f.X - reach) * w)); x <= int(math.Round((f.X+reach)*w)); x++ {
			if v := at(x, y); v > best {
				best, bx, by = v, x, y
			}
		}
	}
	vertex := func(before, after float64) float64 { // of the Gaussian through three bins
		a, b := math.Log((best+1e-9)/(before+1e-9)), math.Log((best+1e-9)/(after+1e-9))
		if a < 0 || b < 0 || a+b == 0 {
			return 0
		}
		return (a - b) / (2 * (a + b))
	}
	return Peak{Vec{(float64(bx) + vertex(at(bx-1, by), at(bx+1, by))) / w, (float64(by) + vertex(at(bx, by-1), at(bx, by+1))) / h}, best}
}

// Component returns the one in which a frequency stands out most.
func (sp *Spectrum) Component(f Vec) (best int) {
	for c, ratio := range sp.Ratios {
		if BinAt(ratio, f) > 2*BinAt(sp.Ratios[best], f) {
			best = c
		}
	}
	return best
}

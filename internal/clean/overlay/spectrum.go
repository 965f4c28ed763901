package overlay

import (
	"cmp"
	"math"
	"slices"

	"chilasso/internal/plane"
	"chilasso/internal/plane/fft"
	"chilasso/patches"
)

const (
	// steepest is the slope, over the typical one, beyond which slopes are cut. Less hides the picture's edges
	// better, and gives a strong overlay false harmonics.
	steepest = 2
	// peakBlur, in bins, steadies the spectrum. More finds drifting overlays, and merges the peaks of coarse ones.
	peakBlur = 0.9
	// floorCell is the side, in bins, of the cells whose medians make the floor. It must be far wider than a peak.
	floorCell = 20
	// lowestFloor is the least floor, as a share of its mean. Where a soft picture has no detail, the faintest artefact would stand highest.
	lowestFloor = 0.03
	// A peak stands so many times above the floor, and above the low bins on its own ray, or it is only a part of a ridge.
	overFloor, overRay = 6, 11
	// The periods that are looked for, in pixels; and the fewest repeats that make a pattern.
	shortestPeriod, longestPeriod, fewestRepeats = 2, 110, 4
	// mostPeaks bounds the work of explaining them.
	mostPeaks = 120
)

// whitened returns a component with the picture's broad tones and strong edges taken out.
func (s *sheet) whitened(c int) Plane {
	d := slopesOf(s.y[c])
	if s.known.Pix != nil {
		d = d.times(s.known)
	}
	squares := d.dot(d)
	// A blank page has no typical slope, so one on the rougher side stands in.
	limit := steepest * steepest * max(quantile(squares.Pix, 0.5), quantile(squares.Pix, 0.9)/16, quietest*quietest)
	for i, v := range squares.Pix {
		if v > limit {
			cut := sqrt(limit / v)
			d[0].Pix[i] *= cut
			d[1].Pix[i] *= cut
		}
	}
	return d.gathered()
}

// taper is one inside, and falls to zero over a share of each end.
func taper(n int, share float64) []float32 {
	t := make([]float32, n)
	for i := range t {
		t[i] = float32(math.Pow(math.Sin(math.Pi/2*min(1, (float64(min(i, n-1-i))+0.5)/(share*float64(n)))), 2))
	}
	scale(t, 1/sqrt(meanSquare(t)))
	return t
}

// periodogram returns the power of a plane whose edges are tapered, scaled so that white noise has its variance.
func periodogram(p Plane, share float64) Plane {
	padded := patches.NewPlane(fft.Size(p.Width), fft.Size(p.Height))
	across, grown := taper(p.Width, share), sqrt(float32(len(padded.Pix))/float32(len(p.Pix)))
	for y, w := range taper(p.Height, share) {
		to := row(padded, y)
		for x, v := range row(p, y) {
			to[x] = v * w * grown * across[x]
		}
	}
	return fft.New(padded.Width, padded.Height).Power(padded)
}

// frequencyOf returns the frequency of a bin of a periodogram.
func frequencyOf(power Plane, x, y int) vec {
	return vec{fft.Frequency(x, power.Width), fft.Frequency(y, power.Height)}
}

// stiffnesses returns the stiffness of each bin of a periodogram.
func stiffnesses(width, height int) Plane {
	out, across := patches.NewPlane(width, height), make([]float32, width)
	for x := range across {
		across[x] = float32(stiffness(vec{fft.Frequency(x, width), 0}))
	}
	for y := range height {
		down := float32(stiffness(vec{0, fft.Frequency(y, height)}))
		for x, v := range across {
			row(out, y)[x] = v + down
		}
	}
	return out
}

// binAt returns the value of a periodogram at the bin nearest a frequency.
func binAt(power Plane, f vec) float32 {
	return power.Pix[wrap(int(math.Round(f.y*float64(power.Height))), power.Height)*power.Width+wrap(int(math.Round(f.x*float64(power.Width))), power.Width)]
}

// floorOf returns the local median of a periodogram.
func floorOf(power Plane) Plane {
	medians := patches.NewPlane((power.Width+floorCell-1)/floorCell, (power.Height+floorCell-1)/floorCell)
	var cell []float32
	for i := range medians.Pix {
		cell = cell[:0]
		for y := -4; y < floorCell+4; y += 3 {
			from := row(power, wrap(i/medians.Width*floorCell+y, power.Height))
			for x := -4; x < floorCell+4; x += 3 {
				cell = append(cell, from[wrap(i%medians.Width*floorCell+x, power.Width)])
			}
		}
		slices.Sort(cell)
		medians.Pix[i] = cell[len(cell)/2]
	}
	return spread(medians, floorCell, power.Width, power.Height)
}

// spectrum shows how far each frequency stands above those around it.
type spectrum struct {
	whitened []Plane // of each component
	ratios   []Plane // likewise
	ratio    Plane   // the largest of them
	bin      float64 // the frequency step
	lowest   float64 // the lowest frequency that repeats often enough
}

func (s *sheet) spectrum() *spectrum {
	short := float64(min(s.width, s.height))
	sp := &spectrum{bin: 1 / short, lowest: max(1.0/longestPeriod, fewestRepeats/short)}
	for c := range s.y {
		w := s.whitened(c)
		ratio := blurred(periodogram(w, 0.2), peakBlur, peakBlur, wrap)
		floor, stiff := floorOf(ratio), stiffnesses(ratio.Width, ratio.Height)
		var slopePower float32
		for i, v := range floor.Pix {
			slopePower += v / (stiff.Pix[i] + 1e-3) / float32(len(floor.Pix))
		}
		for i, v := range floor.Pix {
			ratio.Pix[i] /= v + lowestFloor*slopePower*stiff.Pix[i] + quietest*quietest/4
		}
		sp.whitened, sp.ratios = append(sp.whitened, w), append(sp.ratios, ratio)
	}
	sp.ratio = plane.Clone(sp.ratios[0])
	for _, ratio := range sp.ratios[1:] {
		for i, v := range ratio.Pix {
			sp.ratio.Pix[i] = max(sp.ratio.Pix[i], v)
		}
	}
	return sp
}

// peak is a frequency that stands out.
type peak struct {
	f     vec
	ratio float64
}

// peaks returns the peaks of one half of the spectrum that stand at least so high, the highest first.
func (sp *spectrum) peaks(least float32) (all []peak) {
	r := sp.ratio
	for y := range r.Height/2 + 1 {
		for x, v := range row(r, y) {
			if v < least {
				continue
			}
			f := frequencyOf(r, x, y)
			if top := sp.highestNear(f, 2.5*sp.bin); float32(top.ratio) == v && f.length() >= sp.lowest && v > least*overRay/overFloor*sp.ray(f) {
				all = append(all, top)
			}
		}
	}
	slices.SortStableFunc(all, func(a, b peak) int { return cmp.Compare(b.ratio, a.ratio) })
	kept := all[:0]
	for _, p := range all {
		if len(kept) < mostPeaks && !slices.ContainsFunc(kept, func(q peak) bool { return p.f.apart(q.f) < 2*sp.bin }) {
			kept = append(kept, p)
		}
	}
	return kept
}

// ray returns a low value of the bins around a frequency that have its direction.
func (sp *spectrum) ray(f vec) float32 {
	var values []float32
	for step := -floorCell; step <= floorCell; step++ {
		if at := f.length() + float64(step)*sp.bin; at > f.length()/2 {
			values = append(values, binAt(sp.ratio, f.unit().times(at)))
		}
	}
	return quantile(values, 0.25)
}

// highestNear returns the highest bin within reach of a frequency, with its place refined between the bins.
func (sp *spectrum) highestNear(f vec, reach float64) peak {
	r := sp.ratio
	at := func(x, y int) float64 { return float64(r.Pix[wrap(y, r.Height)*r.Width+wrap(x, r.Width)]) }
	w, h := float64(r.Width), float64(r.Height)
	best, bx, by := -1.0, 0, 0
	for y := int(math.Round((f.y - reach) * h)); y <= int(math.Round((f.y+reach)*h)); y++ {
		for x := int(math.Round((f.x - reach) * w)); x <= int(math.Round((f.x+reach)*w)); x++ {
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
	return peak{vec{(float64(bx) + vertex(at(bx-1, by), at(bx+1, by))) / w, (float64(by) + vertex(at(bx, by-1), at(bx, by+1))) / h}, best}
}

// component returns the one in which a frequency stands out most.
func (sp *spectrum) component(f vec) (best int) {
	for c, ratio := range sp.ratios {
		if binAt(ratio, f) > 2*binAt(sp.ratios[best], f) {
			best = c
		}
	}
	return best
}
